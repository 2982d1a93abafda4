import pytest
from engine.tuples.random_fsts import all_paths, build, least_by, random_fst, weight_of

from cascade import DataError


@pytest.mark.parametrize("seed", range(60))
def test_distinct_strings_equal_brute_force(seed):
    fst = random_fst(seed, states=7, arcs=22)
    expected = least_by("output", all_paths(fst))
    found = fst.nbest(10_000)
    assert {path.output: weight_of(path) for path in found} == expected
    assert [weight_of(path) for path in found] == sorted(expected.values())
    assert fst.nbest(3) == found[:3]


@pytest.mark.parametrize("seed", range(30))
def test_all_derivations_equal_brute_force(seed):
    fst = random_fst(seed)
    found = [(weight_of(path), path.input, path.output) for path in fst.nbest(10_000, unique=False)]
    expected = [path[:3] for path in all_paths(fst)]
    assert sorted(found) == expected
    assert [path[0] for path in found] == [path[0] for path in expected]


@pytest.mark.parametrize("seed", range(30))
def test_cycles_with_negative_arcs(seed):
    fst = random_fst(seed, cyclic=True, states=4, arcs=8)
    found = fst.nbest(4)
    longest = max(map(len, fst._best_arcs(4)), default=0) + 2
    expected = sorted(least_by("output", all_paths(fst, longest)).values())
    assert [weight_of(path) for path in found] == expected[:4]


def test_arc_indices_are_those_given():
    arcs = [(1, 2, 3, 3, [0]), (0, 1, 1, 1, [5]), (0, 1, 2, 2, [1]), (0, 1, 1, 1, [2])]
    found = build(arcs, {2: [0]}, {"x": 1})._best_arcs(5)
    assert [path.tolist() for path in found] == [[2, 0], [3, 0]]


def test_two_strings_among_countless_derivations():
    arcs = [(q, q + 1, 0, 0, [i / 64]) for q in range(300) for i in range(4)]
    arcs += [(300, 301, 1, 1, [0]), (300, 301, 2, 2, [1000])]
    found = build(arcs, {301: [0]}, {"x": 1}).nbest(5)
    assert [(path.output, path.cost) for path in found] == [(("a",), 0), (("b",), 1000)]


def test_countless_ties_and_free_cycles():
    arcs = [(q, q + 1, label, label, [0]) for q in range(200) for label in range(3)]
    arcs += [(q, q, label, label, [0]) for q in range(200) for label in (0, 3)]
    assert len({path.output for path in build(arcs, {200: [0]}, {"x": 1}).nbest(50)}) == 50


def test_rounding_does_not_make_a_free_cycle_negative():
    arcs = [(0, 1, 1, 1, [1]), (1, 2, 1, 1, [1]), (2, 0, 1, 1, [-2])]
    for scale in 0.1, 0.3, 0.7, -0.1, 1 / 3:
        assert len(build(arcs, {0: [0]}, {"x": scale}).nbest(3)) == 3


def test_a_negative_cycle_is_refused_only_on_a_complete_path():
    arcs = [(0, 1, 1, 1, [1]), (1, 2, 2, 2, [1]), (2, 1, 0, 0, [-1.001])]
    assert [path.output for path in build(arcs, {0: [0]}, {"x": 1}).nbest(2)] == [()]
    with pytest.raises(DataError, match="negative cost"):
        build(arcs, {2: [0]}, {"x": 1}).nbest(1)


def test_bad_columns_and_counts_are_refused():
    with pytest.raises(DataError, match="not there"):
        build([(0, -1, 1, 1, [0])], {0: [0]}, {"x": 1}).nbest(1)
    with pytest.raises(DataError, match="label"):
        build([(0, 1, 1, 9, [0])], {1: [0]}, {"x": 1})
    with pytest.raises(DataError, match="NaN"):
        build([(0, 1, 1, 1, [float("nan")])], {1: [0]}, {"x": 0}).nbest(1)
    with pytest.raises(DataError, match="whole number"):
        random_fst(0).nbest(-1)
    assert random_fst(0).nbest(0) == []
