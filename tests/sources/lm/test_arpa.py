import math
import random

import numpy as np
import pytest
from model_files import ARPA

import cascade
from cascade._engine.fst.corpus import Corpus
from cascade._io.errors import DataError
from cascade._sources.lm import estimate, lm_graph, perplexity, read_lm, sentence_costs, write_arpa


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "lm").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_lm(tmp_path / "lm", **options)

    return read


def log10s(model, *sentences):
    return [-cost / math.log(10) for cost in sentence_costs(model, sentences)]


@pytest.mark.parametrize("word", ["a\u00a0b", "\u2028", "<eps>", "\\<phi>", "#0", "-1", "\\end\\"])
def test_odd_words_are_words(read, word):
    model = read(ARPA.replace("café", word))
    assert log10s(model, [word]) == pytest.approx([-2.25])
    assert lm_graph(model).to_pynini().input_symbols().num_symbols() == 4


@pytest.mark.parametrize("twin", ["cafe\u0301", "\ufeffcafé"])
def test_words_that_opening_a_text_would_merge_stay_apart(read, twin):
    model = read(ARPA.replace("<unk>", twin))
    assert len(set(model.symbols)) == 4
    assert log10s(model, ["café"]) == pytest.approx([-2.25])


def test_a_line_may_lie_across_blocks_and_the_preamble_may_hold_anything(read, monkeypatch):
    monkeypatch.setattr("cascade._sources.lm.reading._BLOCK_BYTES", 7)
    model = read(b"\nStarts at \\data\\, caf\xe9\n" + ARPA.encode().rstrip())
    assert log10s(model, ["café"], ["café", "café", "?"]) == pytest.approx([-2.25, -4.25])


@pytest.mark.filterwarnings("error")
def test_a_perplexity_beyond_any_float_is_infinite(read):
    assert perplexity(read(ARPA.replace("-0.75", "-9999")), [["café"]]).with_oovs == math.inf


def test_training_does_not_replace_its_text(tmp_path):
    (text := tmp_path / "text").write_text("a b\n")
    with pytest.raises(cascade.FileError, match="is an input too"):
        cascade.train_lm(text, text)


@pytest.mark.parametrize("name", ["lm.arpa", "lm.arpa.gz"])
@pytest.mark.parametrize("order", [1, 3, 9])
def test_written_models_come_back_unchanged(tmp_path, name, order):
    rng = random.Random(order)
    words = ["é", "a\u00a0b", "<s>", "<unk>", "<UNK>", "<eps>", "\\<eps>", "<phi>", "#"]
    model = estimate(Corpus.of(rng.choices(words, k=5) for _ in range(50)), order)
    first, second = tmp_path / name, tmp_path / f"again-{name}"
    write_arpa(model, first)
    copy = read_lm(first)
    assert (copy.order, copy.symbols) == (order, model.symbols)
    for array in "words", "costs", "backoffs", "first_child":
        assert np.array_equal(getattr(copy, array), getattr(model, array))
    write_arpa(copy, second)
    assert first.read_bytes() == second.read_bytes()
    assert first.read_bytes().startswith(b"\x1f\x8b\x08\0\0\0\0\0") == name.endswith(".gz")


def test_a_word_with_a_space_cannot_be_written(tmp_path):
    with pytest.raises(DataError, match="'a b'"):
        write_arpa(estimate(Corpus.of([["a b"]]), 1), tmp_path / "lm")
    assert not list(tmp_path.iterdir())
