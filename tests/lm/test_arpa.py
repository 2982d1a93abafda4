import gzip
import math
import random
import unicodedata

import numpy as np
import pytest

from cascade._errors import DataError
from cascade._formats.text import read_lines
from cascade._fst.corpus import Corpus
from cascade._lm import estimate, lm_graph, read_lm, sentence_costs, write_arpa

ARPA = """\
\\data\\
ngram 1=4
ngram 2=2

\\1-grams:
-99\t<s>\t-0.5
-1\t</s>
-2\t<unk>
-0.25\tcafé\t-0.125

\\2-grams:
-0.75\t<s> café
-1.5\tcafé </s>

\\end\\
"""


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "lm").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_lm(tmp_path / "lm", **options)

    return read


def log10s(model, *sentences):
    return [-cost / math.log(10) for cost in sentence_costs(model, sentences)]


@pytest.mark.parametrize(
    "content",
    [
        ARPA,
        ARPA.rstrip(),
        ARPA.encode("utf-8-sig"),
        ARPA.encode("utf-16"),
        gzip.compress(ARPA.encode(), mtime=0),
        unicodedata.normalize("NFD", ARPA),
        ARPA.replace("\n", "\r\n"),
        ARPA.replace("\n", "\r"),
        ARPA.replace("\t", "  ").replace("=", " = "),
        ARPA.replace("<unk>", "<UNK>").replace("s>", "S>"),
        ARPA.replace("-99", "-inf").replace("-0.25", "-2.5E-1"),
        ARPA.replace("-1\t", "# a comment\n-1\t"),
        ARPA.replace("2=2", "2=2\nngram 3=0"),
        ARPA.replace("1=4", "1=5").replace("-1\t</s>", "-1 </s>\n-1 </s>"),
        b"Starts at \\data\\, caf\xe9\n" + ARPA.encode() + b"Made by a script\n",
    ],
    ids=lambda _: "",
)
def test_ordinary_oddities_change_nothing(read, content):
    assert log10s(read(content), ["café"], ["café", "café", "?"]) == pytest.approx([-2.25, -4.25])


def test_a_legacy_code_page(read):
    with pytest.raises(DataError, match=r"line 9: .*--encoding"):
        read(ARPA.encode("cp1252"))
    assert "café" in read(ARPA.encode("cp1252"), encoding="cp1252").symbols


@pytest.mark.parametrize("word", ["a\u00a0b", "\u2028", "<eps>", "\\<phi>", "#0", "-1", "\\end\\"])
def test_odd_words_are_words(read, word):
    model = read(ARPA.replace("café", word))
    assert log10s(model, [word]) == pytest.approx([-2.25])
    assert lm_graph(model).to_pynini().input_symbols().num_symbols() == 4


def test_words_that_differ_only_in_normal_form_stay_apart(read):
    model = read(ARPA.replace("<unk>", "cafe\u0301"))
    assert len(set(model.symbols)) == 4
    assert log10s(model, ["café"]) == pytest.approx([-2.25])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\\data\\", "", "not a language model"),
        ("\\data\\", "mmap lm http://kheafield.com/code", "KenLM binary"),
        ("ngram 1=4\nngram 2=2", "", "line 4: expected 'ngram 1=COUNT'"),
        ("2=2", "2=-2", "line 3: expected 'ngram 2=COUNT'"),
        ("2=2", "2=3", "line 15: the header counts 3 2-grams but 2"),
        ("ngram 2=2", "", "line 11: .* nothing longer than 1-grams"),
        ("\\2-grams:", "\\3-grams:", r"line 11: expected \\2-grams:"),
        ("\\end\\", "", "cut short"),
        ("\\end\\", "\\end\\\n\\data\\", "second model"),
        ("-0.25", "nan", "line 9: 'nan'"),
        ("-0.125", "inf", "line 9: 'inf'"),
        ("-0.25", "-0,25", "line 9: '-0,25'"),
        ("-0.25", "0.25", "line 9: '0.25' is positive"),
        ("<s> café", "<s>", "line 12: expected a log probability, a 2-gram"),
        ("<s> café", "<s> tea", "line 12: 'tea' is not among the 1-grams"),
        ("<s> café", "café </s>", "line 13: .* listed twice"),
        ("</s>", "stop", "no </s>"),
    ],
)
def test_refusals_name_the_file_and_the_cause(read, tmp_path, old, new, message):
    with pytest.raises(DataError, match=message) as refusal:
        read(ARPA.replace(old, new))
    assert str(refusal.value).startswith(str(tmp_path / "lm"))


def test_every_truncation_is_refused(read):
    data = ARPA.rstrip().encode()
    for size in range(len(data)):
        with pytest.raises(DataError):
            read(data[:size])


def test_other_toolkits_files_keep_every_listed_probability(shared):
    paths = sorted(shared.glob("formats/arpa-*/*.*"))
    assert paths
    for path in paths:
        model = read_lm(path)
        trie, numbers = model.trie(), {symbol: i for i, symbol in enumerate(model.symbols)}
        lines = [line.strip() for line in read_lines(path)]
        length = 0
        for line in filter(None, lines[lines.index("\\data\\") :]):
            if line.endswith("-grams:"):
                length += 1
            elif length and line != "\\end\\":
                log10, *words = line.replace("<UNK>", "<unk>").split()[: length + 1]
                text = np.array([numbers[word] for word in words], np.int32)
                cost = trie.word_costs(text, -1, -1)[-1]
                assert -cost / math.log(10) == pytest.approx(float(log10), abs=1e-5), path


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
