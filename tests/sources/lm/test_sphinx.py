import contextlib
import math
import random

import pocketsphinx
import pytest

from cascade._engine.fst.corpus import Corpus
from cascade._io.errors import DataError
from cascade._sources.lm import estimate, lm_graph, read_lm, sentence_costs, write_arpa


def assert_scores_are_pocketsphinxs(path, sentences=()):
    model, peer = read_lm(path), pocketsphinx.NGramModel.readfile(str(path))
    assert model.order == peer.size()
    rng = random.Random(0)
    words = [symbol for symbol in model.symbols if not symbol.startswith("<")]
    sentences = [*sentences, *(rng.choices(words, k=rng.randrange(6)) for _ in range(300))]
    for sentence, cost in zip(sentences, sentence_costs(model, sentences), strict=True):
        newest_first = ["</s>", *sentence[::-1], "<s>"]
        units = [peer.prob(newest_first[i : i + model.order]) for i in range(len(sentence) + 1)]
        # PocketSphinx rounds each word's score to a whole unit.
        assert -cost / math.log(1.0001) == pytest.approx(sum(units), abs=1.1 * len(units))


def test_the_general_english_model():
    text = ["i don't know what you are talking about", "one of the most important things in life"]
    path = pocketsphinx.get_model_path("en-us/en-us.lm.bin")
    assert_scores_are_pocketsphinxs(path, [line.split() for line in text])


def test_debians_models(sphinx_testdata):
    turtle = [["go", "forward", "ten", "meters"]]
    assert_scores_are_pocketsphinxs(sphinx_testdata / "turtle.lm.bin", turtle)
    assert_scores_are_pocketsphinxs(sphinx_testdata / "tidigits/lm/tidigits.lm.bin")


@pytest.mark.parametrize("order", [1, 2, 3, 4, 5])
def test_pocketsphinx_converts_our_arpa_and_we_read_it_back(order, tmp_path):
    rng = random.Random(order)
    text = [rng.choices("abcdé", k=rng.randrange(9)) for _ in range(100)]
    model = estimate(Corpus.of(text[:50]), order)
    write_arpa(model, tmp_path / "lm.arpa")
    peer = pocketsphinx.NGramModel.readfile(str(tmp_path / "lm.arpa"))
    peer.write(str(tmp_path / "lm.bin"), pocketsphinx.NGramModel.str_to_type("bin"))
    assert (tmp_path / "lm.bin").read_bytes().startswith(b"Trie")
    costs = sentence_costs(read_lm(tmp_path / "lm.bin"), text)
    assert costs == pytest.approx(sentence_costs(model, text), abs=1e-2)


def test_damage_is_refused_or_harmless(sphinx_testdata, tmp_path):
    data, path = (sphinx_testdata / "turtle.lm.bin").read_bytes(), tmp_path / "lm"
    for size in 19, 20, 25, 1000, len(data) - 2000, len(data) - 1:
        path.write_bytes(data[:size])
        with pytest.raises(DataError, match="cut short"):
            read_lm(path)
    rng = random.Random(0)
    for place in [*range(19, 36), *rng.sample(range(len(data) - 3500, len(data)), 200)]:
        path.write_bytes(data[:place] + rng.randbytes(1) + data[place + 1 :])
        with contextlib.suppress(DataError):
            lm_graph(read_lm(path))
