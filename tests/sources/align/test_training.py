import random
from pathlib import Path

import pytest
from pocketsphinx import get_model_path

from cascade._engine.fst.corpus import Corpus
from cascade._io.errors import DataError
from cascade._sources.align import align, read_pharaoh, training


def corpus(*lines):
    return Corpus.of(line.split() for line in lines)


def synthetic(lengths):
    """A cipher with Zipfian words, some swapped with a neighbour, and an inserted particle."""
    rng = random.Random(0)
    sources, targets, truth = [], [], []
    for length in lengths:
        words = rng.choices(range(200), [1 / (rank + 5) for rank in range(200)], k=length)
        order = list(range(length))
        for i in range(0, length - 1, 2):
            if words[i] % 5 == 0:
                order[i : i + 2] = i + 1, i
        if rng.random() < 0.3:
            order.insert(rng.randrange(length), None)
        sources.append([f"s{word}" for word in words])
        targets.append(["particle" if i is None else f"t{words[i]}" for i in order])
        truth.append([(i, j) for j, i in enumerate(order) if i is not None])
    return Corpus.of(sources), Corpus.of(targets), truth


def f_measure(found, truth):
    pairs = list(zip(found, truth, strict=True))
    return 2 * sum(len(set(a) & set(b)) for a, b in pairs) / sum(len(a + b) for a, b in pairs)


@pytest.mark.parametrize("method", ["grow-diag-final-and", "intersection", "posterior"])
def test_a_known_alignment_is_recovered(method):
    source, target, truth = synthetic([*range(3, 23)] * 20)
    found = list(align(source, target, symmetrization=method))
    assert f_measure(found, truth) > 0.97
    assert all(links == sorted(set(links)) for links in found)


def test_a_sentence_of_a_thousand_words_is_aligned():
    source, target, truth = synthetic([1000] + [10] * 400)
    assert f_measure(align(source, target).part(slice(0, 1)), truth[:1]) > 0.97


def test_jobs_change_no_bit(monkeypatch):
    monkeypatch.setattr(training, "SHARD_CELLS", 10_000)
    source, target, _ = synthetic([*range(3, 23)] * 20)
    train, models = training._train, []

    def recording(shards, iterations):
        models.append((jumps := train(shards, iterations), shards.lexicon.of_shard(3).tobytes()))
        return jumps

    monkeypatch.setattr(training, "_train", recording)
    assert list(align(source, target, jobs=1)) == list(align(source, target, jobs=5))
    assert models[0] == models[1]


def test_many_shards_give_the_links_of_one(monkeypatch):
    source, target, _ = synthetic([*range(3, 23)] * 20)
    whole = list(align(source, target))
    monkeypatch.setattr(training, "SHARD_CELLS", 5000)
    assert f_measure(align(source, target), whole) > 0.9995


def test_three_pairs_are_enough():
    source = corpus("the house", "the book", "a book")
    target = corpus("das Haus", "das Buch", "ein Buch")
    assert list(align(source, target)) == [[(0, 0), (1, 1)]] * 3


def test_words_seen_once_follow_the_diagonal():
    assert list(align(corpus("a b c d"), corpus("w x y z"))) == [[(i, i) for i in range(4)]]


def test_like_spellings_outweigh_the_diagonal():
    found = align(corpus("Lisbon Madrid"), corpus("madrid lisboa"))
    assert list(found) == [[(0, 1), (1, 0)]]


def test_empty_sentences_have_no_links():
    found = align(corpus("", "a b", "c", "", "a"), corpus("z", "x y", "", "", "x"))
    assert list(found) == [[], [(0, 0), (1, 1)], [], [], [(0, 0)]]
    assert list(align(corpus("", "a"), corpus("x", ""))) == [[], []]
    assert align(corpus(), corpus()).links.shape == (0, 2)


def test_a_whole_document_on_one_line_is_skipped_with_a_warning(caplog):
    assert list(align(corpus("a", "a " * 3000), corpus("x", "x " * 3000))) == [[(0, 0)], []]
    assert "too long to align: 1, the first being pair 2" in caplog.text


@pytest.mark.parametrize(
    ("target", "options", "message"),
    [
        (["x", "y"], {}, "has 1 lines but the target has 2"),
        (["x"], {"jobs": 0}, "at least 1"),
        (["x"], {"symmetrization": "union"}, "choose from grow-diag-final-and"),
    ],
)
def test_wrong_arguments_are_refused(target, options, message):
    with pytest.raises(DataError, match=message):
        align(corpus("a"), corpus(*target), **options)


def test_letters_find_their_phones():
    lines = Path(get_model_path("en-us/cmudict-en-us.dict")).read_text().splitlines()[::10]
    entries = [line.split() for line in lines if "(" not in line]
    entries += [["knit", "N", "IH", "T"], ["phones", "F", "OW", "N", "Z"]]
    found = align(Corpus.of(e[0] for e in entries), Corpus.of(e[1:] for e in entries))
    *_, knit, phones = found
    assert set(knit) - {(0, 0)} == {(1, 0), (2, 1), (3, 2)}
    assert {(0, 0), (2, 1), (3, 2), (5, 3)} <= set(phones)


def test_links_on_real_text_are_close_to_eflomals(shared):
    folder = shared / "moses" / "train1k"
    source, target = (
        corpus(*(folder / f"train1k.{language}").read_text("utf-8").splitlines())
        for language in ("en", "de")
    )
    lengths = ([len(sentence) for sentence in side] for side in (source, target))
    eflomal = read_pharaoh(folder / "train1k.align", *lengths)
    assert f_measure(align(source, target), eflomal) > 0.87
