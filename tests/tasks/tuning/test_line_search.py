"""The native statistics against sacreBLEU and jiwer, and the line search against brute force."""

from itertools import combinations, pairwise

import numpy as np
import pytest

from cascade import DataError
from cascade._model.alternatives import WordLattice
from cascade._model.text_policy import TextPolicy
from cascade._native import _mert
from cascade._tasks.scoring import metric_named
from cascade._tasks.tuning.objective import Objective
from cascade._tasks.tuning.optimizer import best_step
from cascade._tasks.tuning.pool import Candidates, Pool

METRICS = ["bleu", "chrf", "wer"]
WORDS = ["a", "b", "ab", "ß", "|||"]
FEATURES = 3


def words(rng, least, most):
    return [WORDS[i] for i in rng.integers(len(WORDS), size=rng.integers(least, most + 1))]


def new_pool(rng, metric, segments):
    sets = [
        [" ".join(words(rng, 0, 9)) for _ in range(segments)] for _ in range(rng.integers(1, 4))
    ]
    pool = Pool(Objective.of(metric, sets, True), FEATURES, TextPolicy(), "xx")
    return pool, list(zip(*sets, strict=True))


def features(rng, rows):
    """The first column is whole numbers, so that there are parallel lines along its axis."""
    values = rng.normal(size=(rows, FEATURES)).astype(np.float32)
    values[:, 0] = values[:, 0].round()
    return values


def random_list(rng):
    size = rng.integers(1, 9)
    return Candidates([words(rng, 0, 9) for _ in range(size)], features(rng, size))


def random_lattice(rng):
    last = rng.integers(1, 6)
    extra = [sorted(rng.choice(last + 1, 2, replace=False)) for _ in range(rng.integers(7))]
    arcs = np.array(sorted([*map(list, pairwise(range(last + 1))), *extra]), np.int32)
    phrases = [words(rng, 0, 3) for _ in arcs]
    labels = rng.permutation(len(arcs)).astype(np.int32)
    return WordLattice(*arcs.T.copy(), labels, phrases, features(rng, len(arcs)), ())


def paths(lattice, state=0):
    if state == lattice.targets.max():
        yield []
    for arc in np.flatnonzero(lattice.sources == state):
        yield from ([arc, *rest] for rest in paths(lattice, lattice.targets[arc]))


def test_the_gradient_is_that_of_the_expected_word_errors():
    rng = np.random.default_rng(0)
    pool, _ = new_pool(rng, "wer", 6)
    for segment in range(6):
        pool.add(segment, random_list(rng))

    def expected_score(weights):
        totals = 0
        for segment in range(6):
            shares = np.exp(-pool.native.features(segment) @ weights)
            totals += shares @ pool.native.statistics(segment) / shares.sum()
        errors, words = totals
        return -100 * errors / words

    weights = rng.normal(size=FEATURES)
    steps = 1e-4 * np.eye(FEATURES)
    slopes = [(expected_score(weights + h) - expected_score(weights - h)) / 2e-4 for h in steps]
    assert pool.native.gradient(weights) == pytest.approx(slopes, rel=1e-2)


def as_list(found):
    if isinstance(found, Candidates):
        return found
    every = list(paths(found))
    tokens = [[word for k in found.labels[path] for word in found.phrases[k]] for path in every]
    return Candidates(tokens, np.array([found.features[path].sum(axis=0) for path in every]))


@pytest.mark.parametrize("metric", METRICS)
def test_statistics_equal_those_of_the_scorer(metric):
    rng = np.random.default_rng(0)
    measure = metric_named(metric, tokenized=True)
    for _ in range(150):
        pool, (references,) = new_pool(rng, metric, 1)
        candidates = random_list(rng)
        pool.add(0, candidates)
        expected = measure.statistics([" ".join(each) for each in candidates.tokens], references)
        assert pool.native.statistics(0).tolist() == expected


@pytest.mark.parametrize("make", [random_list, random_lattice])
@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("seed", range(12))
def test_line_search_equals_brute_force(make, metric, seed):
    rng = np.random.default_rng(seed)
    measure = metric_named(metric, tokenized=True)
    pool, references = new_pool(rng, metric, 4)
    found = [make(rng) for _ in references]
    origin = rng.normal(size=FEATURES)
    direction = rng.normal(size=FEATURES) if seed % 3 else np.eye(FEATURES)[0]
    reach = [0.5, 100.0][seed % 2]
    for segment, each in enumerate(found):
        pool.add(segment, each)
    pool.native.add_envelopes(origin, direction, reach)
    steps, scores = pool.native.line_search(origin, direction, reach)

    lists = list(map(as_list, found))
    statistics = [
        np.array(measure.statistics([" ".join(tokens) for tokens in each.tokens], wanted))
        for each, wanted in zip(lists, references, strict=True)
    ]
    crossings = {
        (b - a) @ origin / slope
        for each in lists
        for a, b in combinations(each.features, 2)
        if (slope := (a - b) @ direction)
    }
    edges = sorted({-reach, reach, *(step for step in crossings if abs(step) < reach)})
    assert (steps[0], steps[-1]) == (-reach, reach)
    for step in ((low + high) / 2 for low, high in pairwise(edges) if high - low > 1e-3):
        weights = origin + step * direction
        chosen = [(each.features @ weights).argmin() for each in lists]
        totals = sum(rows[row] for rows, row in zip(statistics, chosen, strict=True))
        expected = measure.value(totals.tolist()) * (1 if metric in ("bleu", "chrf") else -1)
        assert scores[np.searchsorted(steps, step) - 1] == pytest.approx(expected)
        assert pool.native.score(weights) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(10))
def test_excess_costs_equal_brute_force(seed):
    rng = np.random.default_rng(seed)
    lattice, weights = random_lattice(rng), rng.normal(size=FEATURES)
    costs = {tuple(path): (lattice.features[path] @ weights).sum() for path in paths(lattice)}
    through = [
        min(c for path, c in costs.items() if arc in path) for arc in range(len(lattice.labels))
    ]
    excess = _mert.excess_costs(lattice.sources, lattice.targets, lattice.features, weights)
    assert excess == pytest.approx(np.array(through) - min(costs.values()))


@pytest.mark.parametrize(
    ("steps", "scores", "expected"),
    [
        ([-1, -0.5, 0.1, 1], [1, 2, 1], 0),  # already in the best interval
        ([-1, 0.1, 0.3, 1], [1, 2, 1], 0.2),
        ([-1, -0.9, 0.1, 0.2, 1], [2, 1, 2, 1], 0.15),  # the nearer of two
        ([-1, 0, 0.2, 1], [1, 2, 1], 0.1),  # away from a tie
        ([-1, 0.5, 0.500001, 1], [2, 9, 1], 0),  # a sliver does not count
    ],
)
def test_step(steps, scores, expected):
    assert best_step(np.array(steps, float), np.array(scores, float)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("sources", "targets", "labels"),
    [
        ([0, 1], [1, 1], [0, 0]),
        ([1, 0], [2, 1], [0, 0]),
        ([-1, 0], [0, 1], [0, 0]),
        ([0, 1], [1, 2], [0, 1]),
        ([0, 1], [1, 2], [0, -1]),
        ([0, 1], [1], [0, 0]),
    ],
)
def test_a_malformed_lattice_is_refused(sources, targets, labels):
    rng = np.random.default_rng(0)
    columns = (np.array(each, np.int32) for each in (sources, targets, labels))
    with pytest.raises(DataError, match="lattice"):
        new_pool(rng, "bleu", 1)[0].add(0, WordLattice(*columns, [["a"]], features(rng, 2), ()))
