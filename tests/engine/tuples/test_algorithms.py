"""Each algorithm against brute force."""

import math
from dataclasses import replace
from functools import reduce

import numpy as np
import pynini
import pytest
from engine.tuples.random_fsts import SYMBOLS, all_paths, build, least_by, random_fst, weight_of

from cascade import Component, DataError
from cascade.semirings import TupleFst

SEEDS = range(30)


def sentence(words, symbols=SYMBOLS):
    labels = [symbols.index(word) for word in words]
    arcs = [(q, q + 1, label, label, [0]) for q, label in enumerate(labels)]
    return build(arcs, {len(arcs): [0]}, {"input": 1}, symbols)


def is_deterministic(fst):
    columns = fst._columns
    keys = list(zip(columns.sources, columns.ilabels, columns.olabels, strict=True))
    return len(set(keys)) == len(keys) and (columns.ilabels | columns.olabels).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_compose_has_one_path_for_each_matching_pair(seed):
    left, right = random_fst(seed, "xy", arcs=10), random_fst(seed + 100, "uvw", arcs=10)
    rights = all_paths(right)
    expected = [
        ((a.weight[0] + b.weight[0], *a.weight[1:], *b.weight[1:]), a.input, b.output)
        for a in all_paths(left)
        for b in rights
        if a.output == b.input
    ]
    composed = left.compose(right)
    assert composed.weights == left.weights | right.weights
    assert [path[:3] for path in all_paths(composed)] == sorted(expected)


def test_compose_adds_features_of_one_name():
    left = build([(0, 1, 1, 2, [1, 2])], {1: [0, 1]}, {"x": 1, "y": 2})
    right = build([(0, 1, 2, 3, [10, 20])], {1: [0, 0]}, {"y": 2, "z": -1})
    (path,) = left.compose(right).nbest(2)
    assert (path.features, path.cost) == ({"x": 1, "y": 13, "z": 20}, 7)
    with pytest.raises(DataError, match="'y' has the weight"):
        left.compose(right.with_weights({"y": 3}))
    with pytest.raises(DataError, match="max_arcs"):
        left.compose(right, max_arcs=0)


def test_compose_backs_off_and_copies_unknown_words():
    arcs = [(0, 1, 1, 1, [1]), (0, 0, 3, 3, [8]), (1, 1, 1, 1, [5]), (1, 0, 2, 0, [0.5])]
    model = build(arcs, {0: [2]}, {"lm": 1}, ["<eps>", "a", "<phi>", "<unk>"])
    words = ("a", "a", "zebra", "a")
    (path,) = sentence(words, ["<eps>", "zebra", "a"]).compose(model).nbest(9, unique=False)
    assert (path.output, path.features["lm"]) == (words, 1 + 5 + 0.5 + 8 + 1 + 0.5 + 2)
    with pytest.raises(DataError, match="<phi>"):
        model.nbest(1)


@pytest.mark.parametrize("seed", SEEDS)
def test_rmepsilon(seed):
    fst = random_fst(seed, acceptor=seed % 2, arcs=18)
    result = fst.rmepsilon()
    assert (result._columns.ilabels | result._columns.olabels).all()
    assert least_by("pairs", all_paths(result)) == least_by("pairs", all_paths(fst))


@pytest.mark.parametrize("seed", SEEDS)
def test_rmepsilon_with_cycles(seed):
    fst = random_fst(seed, acceptor=True, cyclic=True)
    expected = [weight_of(path) for path in fst.nbest(20)]
    assert [weight_of(path) for path in fst.rmepsilon().nbest(20)] == expected


@pytest.mark.parametrize("seed", SEEDS)
def test_determinize(seed):
    fst = random_fst(seed, acceptor=seed % 2, arcs=18)
    result = fst.determinize()
    assert is_deterministic(result)
    assert least_by("pairs", all_paths(result)) == least_by("pairs", all_paths(fst))


def test_determinize_merges_twin_cycles_and_diagnoses_others():
    def twins(loop):
        arcs = [(0, 1, 1, 1, [1, 0]), (0, 2, 1, 1, [0, 2])]
        arcs += [(1, 1, 2, 2, [0.3, 0.1]), (2, 2, 2, 2, loop)]
        return build(arcs, {1: [0, 0], 2: [0, 0]}, {"x": 0.7, "y": 0.7})

    assert twins([np.float32(0.3), np.float32(0.1)]).determinize().num_states <= 3
    with pytest.raises(DataError, match="drift apart"):
        twins([0.1, 0.3]).determinize(max_arcs=1000)


@pytest.mark.parametrize("seed", range(10))
def test_features_after_determinisation_equal_a_second_alignment(seed):
    """pynini aligns each string again in the tropical semiring, and then scores each step."""
    rng = np.random.default_rng(seed)
    weights = {"input": 1.0, "tm": 0.6, "lm": -0.3}
    plain = {}
    for i, name in enumerate(weights):
        shape = random_fst(3 * seed + i, "x", states=4, arcs=12)._columns
        shape = replace(shape, features=rng.normal(size=(12, 1)))
        plain[name] = TupleFst._of(shape, {name: 1}).to_pynini()
    a, b, c = (TupleFst.from_pynini(name, plain[name], weights[name]) for name in weights)
    found = a.compose(b).compose(c).project("output").determinize().nbest(20, unique=False)
    scaled = [each.to_pynini() for each in (a, b, c)]
    assert found

    def best(*fsts):
        return pynini.shortestpath(reduce(pynini.compose, fsts))

    def free(path, side):
        return pynini.arcmap(pynini.project(path, side), map_type="rmweight")

    for path in found:
        # Work back from the output: the best whole path fixes each tape in turn.
        tape = sentence(path.output).to_pynini()
        for i, name in reversed(list(enumerate(weights))):
            before = [reduce(pynini.compose, scaled[:i]).copy().project("output")] if i else []
            previous = free(best(*before, scaled[i], tape), "input")
            step = best(previous, scaled[i], tape)
            cost = float(pynini.shortestdistance(step, reverse=True)[step.start()])
            assert path.features[name] == pytest.approx(cost / weights[name], abs=1e-4)
            tape = previous


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("beam", [0, 1.5, math.inf])
def test_prune_keeps_just_the_arcs_of_paths_within_the_beam(seed, beam):
    fst = random_fst(seed)
    names = ["<eps>", *map(str, range(fst.num_arcs))]
    labels = np.arange(1, len(names), dtype=np.int32)
    fst = TupleFst._of(replace(fst._columns, ilabels=labels, input_symbols=names), fst.weights)
    paths = all_paths(fst)
    within = [path for path in paths if path.weight[0] <= paths[0].weight[0] + beam]
    pruned = fst.prune(beam)
    kept = sorted(names[label] for label in pruned._columns.ilabels)
    assert kept == sorted({arc for path in within for arc in path.input})
    assert all_paths(pruned)[: len(within)] == within


@pytest.mark.parametrize("seed", range(10))
def test_new_weights_and_the_tropical_projection(seed):
    fst = random_fst(seed).with_weights({"x": -2, "y": 0, "z": 0.25})
    paths = fst.to_pynini().connect().paths()
    assert sorted(map(float, paths.weights())) == [path.weight[0] for path in all_paths(fst)]


def test_a_component_with_several_features():
    fst = random_fst(1)
    component = Component._of("table", fst._columns.to_graph(), fst.weights)
    assert all_paths(TupleFst(component)) == all_paths(fst) != []


def test_an_fst_with_no_path_passes_through_everything():
    empty = sentence("ab").compose(sentence("ba"))
    result = empty.compose(empty).rmepsilon().determinize().prune(1)
    assert (result.num_arcs, result.nbest(3), result.to_pynini().num_states()) == (0, [], 1)


def test_refusals():
    cycle = build([(0, 1, 0, 0, [1]), (1, 0, 0, 0, [-2])], {1: [0]}, {"x": 1})
    for operation in cycle.rmepsilon, cycle.determinize, lambda: cycle.prune(1):
        with pytest.raises(DataError, match="negative cost"):
            operation()
    fst = sentence("abc")
    for operation, message in [
        (lambda: fst.rmepsilon(max_arcs=2), "max_arcs"),
        (lambda: fst.prune(math.nan), "beam"),
        (lambda: fst.project("both"), "side"),
        (lambda: fst.with_weights({"y": 1}), "no weight 'y'"),
        (lambda: fst.with_weights({"input": math.inf}), "finite"),
        (lambda: fst.compose(fst.to_pynini()), "takes a TupleFst"),
        (lambda: fst.compose(sentence("z", ["<eps>", "z"])), "none of the symbols"),
        (lambda: TupleFst(fst.to_pynini()), "from_pynini"),
    ]:
        with pytest.raises(DataError, match=message):
            operation()
