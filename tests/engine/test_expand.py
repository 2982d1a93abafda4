import math
import os
import random
import subprocess
from pathlib import Path

import pynini
import pytest
from random_fsts import (
    WORDS,
    composed,
    loops,
    make_fst,
    random_cascade,
    random_pair,
    relation,
    table,
)

from cascade import Cascade, Component, DataError


def paths(fst):
    if fst.start() < 0:
        return 0
    ones = pynini.arcmap(pynini.arcmap(fst, map_type="rmweight"), map_type="to_log64")
    return round(math.exp(-float(pynini.shortestdistance(ones, reverse=True)[ones.start()])))


@pytest.mark.parametrize("size", [2, 3, 4])
def test_expansion_has_each_path_of_the_plain_composition_once(size):
    found = 0
    for seed in range(60):
        components, plain = random_cascade(random.Random(seed), size, acyclic=True, epsilons=0.35)
        ours, theirs = Cascade(components).expand(), composed(plain)
        assert paths(ours) == paths(theirs)
        if 0 < paths(theirs) < 5000:
            found += 1
            assert relation(ours) == pytest.approx(relation(theirs), abs=1e-4)
    assert found > 10


def test_expansion_spells_failure_arcs_out():
    three_words = [(i, i + 1, word, word, 0) for i in range(3) for word in WORDS]
    limit = make_fst(three_words, dict.fromkeys(range(4), 0), WORDS, WORDS)
    for seed in range(40):
        components, plain = random_cascade(random.Random(seed), 2, failures=True, epsilons=0)
        ours = Cascade(components).expand()
        pairs = [(label, table(WORDS).find(word)) for label, word in ours.input_symbols()]
        ours.relabel_pairs(ipairs=[pair for pair in pairs if pair[1] > 0])
        ours.set_input_symbols(table(WORDS))
        expected = relation(composed([limit, *plain]))
        assert relation(composed([limit, ours])) == pytest.approx(expected, abs=1e-4)


def openfst_lookahead(left, right, folder):
    left.copy().set_output_symbols(None).write(folder / "left.fst")
    right.copy().set_input_symbols(None).write(folder / "right.fst")
    script = """
        fstconvert --fst_type=olabel_lookahead --save_relabel_opairs=pairs left.fst look.fst
        fstrelabel --relabel_ipairs=pairs right.fst | fstarcsort | fstcompose look.fst - out.fst
    """
    plugins = ":".join(map(str, Path("/usr/lib").glob("*/fst/*")))
    environment = {**os.environ, "LD_LIBRARY_PATH": plugins}
    subprocess.run(["sh", "-ec", script], env=environment, cwd=folder, check=True, timeout=60)
    return pynini.Fst.read(folder / "out.fst")


def test_expansion_is_equivalent_to_openfsts_lookahead_composition(openfst_tools, tmp_path):
    found = 0
    for seed in range(20):
        rng = random.Random(seed)
        (left, plain_left), (right, plain_right) = (random_pair(rng, acyclic=True) for _ in "lr")
        if len({arc.olabel for q in plain_left.states() for arc in plain_left.arcs(q)} - {0}) < 3:
            continue  # fstrelabel leaves the labels that the left lacks to collide with others
        expected = relation(openfst_lookahead(plain_left, plain_right, tmp_path))
        ours = Cascade([Component("left", left), Component("right", right)]).expand()
        assert relation(ours) == pytest.approx(expected, abs=1e-2)  # OpenFst quantises weights
        found += bool(expected)
    assert found > 8


def test_weights_are_pushed_towards_the_start():
    spelling = make_fst([(0, 1, "a", "<eps>", 0), (1, 2, "b", "x", 0), (1, 2, "c", "y", 0)], {2: 0})
    grammar = make_fst([(0, 1, "x", "x", 3), (0, 1, "y", "y", 5)], {1: 0})
    fst = Cascade([Component("spelling", spelling), Component("grammar", grammar)]).expand()
    assert [float(arc.weight) for q in fst.states() for arc in fst.arcs(q)] == [3, 0, 2]


def test_a_part_of_a_cascade_can_be_expanded_within_a_budget():
    pairs = {"one": ("a", "b", 1), "two": ("b", "c", 2), "three": ("c", "d", 4)}
    model = Cascade(Component(name, loops(pair)) for name, pair in pairs.items())
    assert model.expand("two", "three").print().split() == ["0", "0", "b", "d", "6", "0"]
    with pytest.raises(DataError, match="more than 0 arcs"):
        model.expand(max_arcs=0)
