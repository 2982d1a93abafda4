import math
import random

import numpy as np
import pynini
import pytest
from random_fsts import (
    WORDS,
    best_cost,
    composed,
    loops,
    make_fst,
    random_arcs,
    random_cascade,
    random_finals,
    relation,
    sentence,
)

from cascade import Cascade, Component, DataError, train_lm
from cascade._engine.beam import Beam
from cascade._engine.words import WordDecoder

EXACT = Beam(math.inf, 1)


@pytest.mark.parametrize("failures", [False, True])
@pytest.mark.parametrize("size", [1, 2, 3, 5])
def test_an_infinite_beam_finds_pyninis_shortest_path(size, failures):
    found = 0
    for seed in range(60):
        rng = random.Random(seed)
        components, plain = random_cascade(rng, size, failures=failures)
        model = Cascade(components)
        for length in (1, 2, 4):
            words = rng.choices(WORDS, k=length)
            expected = best_cost([sentence(words), *plain])
            if expected == math.inf:
                with pytest.raises(DataError, match="no path"):
                    model.decode(" ".join(words), beam=math.inf)
                continue
            found += 1
            best = model.decode(" ".join(words), beam=math.inf)
            assert best.cost == pytest.approx(expected, abs=1e-4)
            output = sentence(best.text.split())
            assert best_cost([sentence(words), *plain, output]) == pytest.approx(expected, abs=1e-4)
            assert model.decode(" ".join(words), beam=0.5).cost >= expected - 1e-4
    assert found > 30


@pytest.mark.parametrize("seed", range(12))
def test_dropping_dominated_histories_loses_no_best_path(seed, tmp_path):
    rng = random.Random(seed)
    words = list("abcdefg")
    options = [(a, b, 4 * rng.random()) for a in words for b in rng.sample(words, 4)]
    components = [Component("options", loops(*options))]
    for name, order, weight in ("long", 4, 1), ("short", 2, rng.choice([0.5, -0.5])):
        text = [" ".join(rng.choices(words, range(7, 0, -1), k=6)) for _ in range(40)]
        train_lm(text, tmp_path / name, order=order, tokenized=True)
        components.append(Component.from_lm(name, tmp_path / name, weight))
    model = Cascade(components)
    for _ in range(5):
        line = " ".join(rng.choices(words, k=7))
        [of_all_paths] = model.decode(line, beam=math.inf, nbest=1)
        assert model.decode(line, beam=math.inf).cost == pytest.approx(of_all_paths.cost, abs=1e-4)


def test_a_lattice_can_be_the_input():
    found = 0
    for seed in range(100):
        rng = random.Random(seed)
        components, plain = random_cascade(rng, 2, failures=True)
        lattice = make_fst(random_arcs(rng, 5, acyclic=True), random_finals(rng, 5), WORDS, WORDS)
        path = WordDecoder(components).decode(Component("input", lattice), EXACT)
        weights = [1, *(each.weights[each.name] for each in components)]
        cost = np.dot(weights, path.features) if path else math.inf
        assert cost == pytest.approx(best_cost([lattice, *plain]), abs=1e-4)
        found += bool(path)
    assert found > 50


def test_a_cyclic_input_is_refused():
    cycle = Component("input", loops(("a", "a", 1)))
    with pytest.raises(DataError, match="cycle"):
        WordDecoder([Component("copy", loops(("a", "a", 0)))]).decode(cycle, EXACT)


def lattice_fst(lattice, weights):
    sources, targets, labels, features = lattice.arcs()
    assert (sources < targets).all() and (np.diff(sources) >= 0).all()
    words = [lattice.symbols[label] for label in labels]
    arcs = list(zip(sources, targets, words, words, features[:, 1:] @ weights, strict=True))
    return make_fst(arcs, {int(targets.max()): 0}, WORDS, WORDS)


@pytest.mark.parametrize("width", [math.inf, 1.5])
def test_the_lattice_has_every_output_within_its_width(width):
    found = 0
    for seed in range(150):
        rng = random.Random(seed)
        components, plain = random_cascade(rng, 2, acyclic=True, epsilons=0.4)
        words = rng.choices(WORDS, k=rng.randint(1, 2))
        expected = {out: c for (_, out), c in relation(composed([sentence(words), *plain])).items()}
        lattice = WordDecoder(components).lattice(words, EXACT, width)
        assert bool(lattice) == bool(expected)
        if lattice:
            found += 1
            fst = lattice_fst(lattice, [each.weights[each.name] for each in components])
            limit = min(expected.values()) + width - 1e-3
            ours = {out: c for (_, out), c in relation(fst).items() if c < limit}
            assert ours == pytest.approx({out: c for out, c in expected.items() if c < limit})
    assert found > 50


def test_cutting_epsilon_cycles_out_of_a_lattice_keeps_the_best_path():
    for seed in range(100):
        rng = random.Random(seed)
        components, plain = random_cascade(rng, 3, epsilons=0.4)
        lattice = WordDecoder(components).lattice(["a", "b"], EXACT, 4)
        weights = [each.weights[each.name] for each in components]
        cost = best_cost([lattice_fst(lattice, weights)]) if lattice else math.inf
        assert cost == pytest.approx(best_cost([sentence(["a", "b"]), *plain]), abs=1e-4)


def test_pushed_weights_let_a_narrow_beam_see_the_cheap_word():
    # Both spellings look alike until the word is written, and then `x` costs 10.
    spelling = make_fst(
        [
            (0, 1, "a", "<eps>", 0),
            (0, 2, "a", "<eps>", 2),
            (1, 0, "b", "x", 0),
            (2, 0, "b", "y", 0),
        ],
        {0: 0, 1: 9, 2: 9},
    )
    grammar = make_fst([(0, 1, "x", "x", 10), (0, 1, "y", "y", 1)], {1: 0})
    model = Cascade([Component("spelling", spelling), Component("grammar", grammar)])
    assert model.decode("a b", beam=1).features == {"spelling": 2, "grammar": 1}


def test_more_states_than_fit_in_64_bits():
    ring = make_fst([(q, (q + 1) % 300, "a", "a", 1) for q in range(300)], {7: 0.5})
    model = Cascade(Component(f"ring{i}", ring) for i in range(20))
    assert model.decode("a " * 307).cost == 20 * 307.5


def test_an_unknown_word_is_copied_through_components_that_lack_it():
    first = loops(("a", "b", 1), ("<unk>", "<unk>", 2))
    second = loops(("b", "c", 0), ("zebra", "Zebra", 4), ("<unk>", "<unk>", 8))
    model = Cascade([Component("first", first), Component("second", second)])
    best = model.decode("a zebra <eps> <phi> <unk>")
    assert best.text == "c Zebra <eps> <phi> <unk>"
    assert best.unknown == ("<eps>", "<phi>", "<unk>")
    assert best.features == {"first": 9, "second": 28}


def test_lookahead_does_not_rule_out_a_copied_word():
    first = make_fst([(0, 1, "a", "<eps>", 0), (1, 2, "<unk>", "<unk>", 0)], {2: 0})
    second = make_fst([(0, 1, "zebra", "Zebra", 1)], {1: 0})
    model = Cascade([Component("first", first), Component("second", second)])
    assert model.decode("a zebra").text == "Zebra"


def test_a_negative_cycle_is_an_error_and_not_a_hang():
    fst = make_fst([(0, 0, "a", "a", 0), (0, 1, "<eps>", "a", -1), (1, 0, "<eps>", "a", 0)], {0: 0})
    with pytest.raises(DataError, match="cycle"):
        Cascade([Component("gain", fst)]).decode("a")


def test_components_with_no_symbol_in_common_are_named():
    model = Cascade(
        [Component("one", loops(("a", "b", 0))), Component("two", loops(("c", "d", 0)))]
    )
    with pytest.raises(DataError, match=r"'two' reads none .* 'one' writes"):
        model.decode("a")


@pytest.mark.parametrize(
    ("fst", "message"),
    [
        (pynini.accep("[1][2][3000]"), "no symbol table"),
        (pynini.Fst(), "is empty"),
        (pynini.accep("a", arc_type="log"), "log arcs"),
        ("a", "not a pynini FST"),
        (loops(("<phi>", "<eps>", 0)), "cycle of <phi> arcs"),
        (loops(("<phi>", "a", 0)), "writes a symbol"),
        (loops(("a", "a", 0)).set_input_symbols(pynini.SymbolTable()), "label 1"),
    ],
)
def test_an_unusable_fst_is_refused(fst, message):
    with pytest.raises(DataError, match=message):
        Component("mine", fst)


def test_sparse_labels_are_taken_as_they_are():
    symbols = pynini.SymbolTable()
    symbols.add_symbol("a", 97)
    symbols.add_symbol("b", 98)
    fst = pynini.cross("a", "b").closure().set_input_symbols(symbols).set_output_symbols(symbols)
    assert Cascade([Component("bytes", fst)]).decode("a a").text == "b b"


def test_a_long_chain_into_an_ambiguous_component_does_not_multiply():
    chain = [(0, 1, "a", "a", 0)] + [(q, q + 1, "<eps>", "a", 0) for q in range(1, 60)]
    either = loops(("a", "x", 1), ("a", "y", 2))
    model = Cascade([Component("chain", make_fst(chain, {60: 0})), Component("either", either)])
    assert model.decode("a", beam=math.inf).text.split() == ["x"] * 60
