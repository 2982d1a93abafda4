import gzip
import math
import random
from collections import Counter

import numpy as np
import pytest

import cascade
from cascade._native import _phrase
from cascade._sources.phrase import extraction, smoothing, stream
from cascade._sources.phrase.counts import Counts

PLAIN = {"tokenized": True, "phrase_smoothing": "none", "pruning": False, "expansion": False}


def entries(text):
    rows = [[field.strip() for field in line.split("|||")] for line in text.splitlines()]
    table = {(f, e): [float(score) for score in scores.split()] for f, e, scores, *_ in rows}
    assert len(table) == len(rows)
    return table


@pytest.fixture(autouse=True)
def _unrounded(monkeypatch):
    """The estimates are checked before they are rounded for the model's file."""
    monkeypatch.setattr(stream, "_SCORE_STEPS", 2**20)
    monkeypatch.setattr(stream, "_ORIENTATION_STEPS", 2**20)


def test_rounding_moves_a_cost_by_half_a_step_at_most(table_of, monkeypatch):
    text = ["a", "a", "a b"], ["x", "y", "x z"], ["0-0", "0-0", "0-0 1-1"]
    exact = table_of(*text)
    monkeypatch.undo()
    moved = [np.log(np.divide(scores, exact[pair])) for pair, scores in table_of(*text).items()]
    assert 1e-4 < np.abs(moved).max() <= 1 / 512 + 1e-5


@pytest.fixture(params=[1, 7], ids=["whole", "sharded"])
def table_of(request, tmp_path, monkeypatch):
    monkeypatch.setattr(extraction, "count_shards", lambda *_: request.param)

    def train(source, target, links, **options):
        model = cascade.train_phrase(
            source, {"x": target}, alignments={"x": links}, **PLAIN | options
        )
        cascade.write_phrase_table(model, tmp_path / "table")
        return entries((tmp_path / "table").read_text(encoding="utf-8"))

    return train


def test_the_unsmoothed_table_equals_moses(shared, table_of):
    stem = shared / "moses/train1k/train1k"
    ours = table_of(f"{stem}.en", f"{stem}.de", f"{stem}.align")
    with gzip.open(f"{stem}.phrase-table.gz", "rt", encoding="utf-8") as file:
        theirs = entries(file.read())
    assert ours.keys() == theirs.keys()
    ours, theirs = np.array([ours[pair] for pair in theirs]), np.array(list(theirs.values()))
    np.testing.assert_allclose(ours[:, ::2], theirs[:, ::2], rtol=2e-5)
    # Moses rounds its word probabilities to seven decimals.
    np.testing.assert_allclose(ours[:, 1::2], theirs[:, 1::2], rtol=5e-4)


def test_orientations_are_counted_at_the_corners():
    """The red car, 30 times, is `el coche rojo`."""
    text = ["the red car"] * 30, {"es": ["el coche rojo"] * 30}
    links = {"es": ["0-0 1-2 2-1"] * 30}
    model = cascade.train_phrase(*text, alignments=links, max_phrase_length=1, tokenized=True)
    table = model["phrase_table"]
    graph, names = table._graph, list(table.weights)
    words = np.array(graph.native.input_symbols())[graph.arcs["ilabel"]].tolist()
    for word, before, after in [
        ("the", "monotone", "discontinuous"),
        ("car", "discontinuous", "swap"),
        ("red", "swap", "discontinuous"),
    ]:
        p = dict(zip(names, np.exp(-graph.features[words.index(word)]), strict=True))
        assert p[f"previous_{before}"] > 0.98 and p[f"next_{after}"] > 0.98
        assert sum(p[name] for name in names[-6:]) == pytest.approx(2)
    found = model.decode("the red car")
    assert (found.text, found.features["distortion"]) == ("el coche rojo", 3)


def consistent_pairs(source, target, links, longest):
    def spans(words):
        return [
            range(begin, end)
            for begin in range(len(words))
            for end in range(begin + 1, min(begin + longest, len(words)) + 1)
        ]

    for f in spans(source):
        for e in spans(target):
            if any(i in f for i, _ in links) and all((i in f) == (j in e) for i, j in links):
                yield " ".join(source[f.start : f.stop]), " ".join(target[e.start : e.stop])


@pytest.mark.parametrize("seed", range(10))
def test_extraction_equals_the_definition(seed, table_of):
    rng = random.Random(seed)
    longest, counts, lines = rng.randint(1, 5), Counter(), [("a", "x", "0-0")]
    counts["a", "x"] += 1
    for _ in range(15):
        source = rng.choices(["a", "b", "a_b", "\\", "<unk>"], k=rng.randint(1, 7))
        target = rng.choices(["x", "_", "<eps>", "\\<s>"], k=rng.randint(1, 7))
        links = {
            (rng.randrange(len(source)), rng.randrange(len(target)))
            for _ in range(rng.randint(0, 5))
        }
        counts.update(consistent_pairs(source, target, links, longest))
        lines.append((" ".join(source), " ".join(target), " ".join(f"{i}-{j}" for i, j in links)))
    table = table_of(*zip(*lines, strict=True), max_phrase_length=longest)
    assert table.keys() == counts.keys()
    for (f, e), count in counts.items():
        inverse = count / sum(n for pair, n in counts.items() if pair[1] == e)
        direct = count / sum(n for pair, n in counts.items() if pair[0] == f)
        assert table[f, e][::2] == pytest.approx([inverse, direct], rel=1e-4)


def test_expansion_adds_the_best_link_of_a_word_that_is_never_alone(table_of):
    text = ["ice cream now", "ice cream"], ["eis", "eis"], ["0-0 1-0", "0-0 1-0"]
    plain, expanded = table_of(*text), table_of(*text, expansion=True)
    assert expanded.keys() - plain.keys() == {("ice", "eis"), ("cream", "eis")}
    assert expanded["ice", "eis"] == pytest.approx([1e-3, 0.5, 1e-3, 1], rel=1e-4)


def test_pruning_drops_long_pairs_seen_once_and_changes_no_score(table_of):
    source = ["a b c d e", "a b c d e", "a b c d e", "a b c d f"]
    target = ["1 2 3 4 5", "1 2 3 4 5", "1 2 3 4 6", "1 2 3 4 7"]
    text = source, target, ["0-0 1-1 2-2 3-3 4-4"] * 4
    whole, pruned = table_of(*text), table_of(*text, pruning=True)
    assert whole.keys() - pruned.keys() == {(source[2], target[2]), (source[3], target[3])}
    assert all(whole[pair] == scores for pair, scores in pruned.items())


def conditional(counts, made, given, method):
    def sums(phrases):
        rows = np.zeros((len(counts), 8), int)
        rows[:, 0], rows[:, 5:] = counts, np.minimum(counts, 3)[:, None] == [1, 2, 3]
        return Counts(np.array([rows[phrases == each].sum(axis=0) for each in phrases]))

    spectrum = np.bincount(np.minimum(counts, 11), minlength=12)
    return smoothing.conditional(Counts(counts[:, None]), sums(made), sums(given), spectrum, method)


def test_good_turing_discounts_by_the_counts_of_counts():
    counts = np.array([1] * 8 + [2] * 2 + [3, 12])
    p = conditional(counts, np.arange(12), np.zeros(12, int), "good-turing")
    assert p * counts.sum() == pytest.approx([0.5] * 8 + [1.5] * 2 + [3, 12])


@pytest.mark.parametrize("largest", [1, 50])
def test_kneser_ney_sums_to_one_where_every_pair_is_seen(largest):
    made, given = np.divmod(np.arange(2000), 50)
    counts = np.minimum(np.random.default_rng(0).zipf(2, 2000), largest)
    p = conditional(counts, made, given, "kneser-ney")
    assert np.bincount(given, p) == pytest.approx(1)


def test_kneser_ney_distrusts_a_lone_pair_most():
    counts, made, given = np.array([1, 9]), np.array([0, 1]), np.array([0, 1])
    p = conditional(counts, made, given, "kneser-ney")
    assert p == pytest.approx([(0.5 + 0.5 / 2) / 1, (7.5 + 1.5 / 2) / 9])
    assert math.prod(conditional(counts, made, given, "none")) == 1


@pytest.mark.parametrize(
    ("links", "offsets"),
    [([[2, 0]], [0, 1]), ([[0, -1]], [0, 1]), ([[1, 0], [0, 0]], [0, 2]), ([[0, 0]], [0, 2])],
)
def test_the_extractor_checks_its_indices(links, offsets):
    sentence = np.zeros(2, np.int32), np.array([0, 2])
    with pytest.raises(cascade.DataError):
        _phrase.extracted_size(
            (*sentence, *sentence, np.array(links, np.int32), np.array(offsets)), 7
        )


@pytest.mark.parametrize("values", [[1], [0, 0, 0], [-1] * 6, [1 << 7 | 5, 0, 0, 0, 0, 0]])
def test_the_counters_check_their_records(values):
    run = np.array(values, np.int32)
    with pytest.raises(cascade.DataError):
        _phrase.count_by_source(run, 4, 1)
    with pytest.raises(cascade.DataError):
        _phrase.count_by_target(run, np.array([0, len(run)]))
