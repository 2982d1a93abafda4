"""The loops for C ∘ L with one deterministic G, and for one static graph."""

import copy
import math
import random
from itertools import product

import numpy as np
import pytest
from random_fsts import (
    WORDS,
    _without_failures,
    best_cost,
    cost,
    loops,
    make_fst,
    random_cascade,
    random_finals,
    random_pair,
    scaled,
)
from random_speech import SENONES, frames_fst, lattice_best, random_hmms, total

import cascade
from cascade import Cascade, Component, DataError
from cascade._engine.beam import Beam
from cascade._engine.frames import FrameDecoder
from cascade._parallel.spill.memory import resident

EXACT = Beam(math.inf, 1)


def backoff_pair(rng, outputs=None):
    """A deterministic G with failure arcs, and the same spelled out."""
    states = rng.randint(2, 6)
    arcs = [
        (
            q,
            rng.randrange(states),
            word,
            outputs[WORDS.index(word)] if outputs else rng.choice(WORDS),
            cost(rng),
        )
        for q, word in product(range(states), WORDS)
        if rng.random() < (0.4 if q else 0.9)
    ]
    finals = random_finals(rng, states)
    backoffs = {q: (rng.randrange(q), cost(rng)) for q in range(1, states) if rng.random() < 0.9}
    failing = [(q, lower, "<phi>", "<eps>", weight) for q, (lower, weight) in backoffs.items()]
    ours = make_fst(arcs + failing, finals, rng.sample([*WORDS, "<phi>"], 4), WORDS)
    return ours, make_fst(*_without_failures(arcs, finals, backoffs, False), WORDS, WORDS)


def one_frame_hmms(rng):
    arcs = [(0, q, rng.choice(SENONES), word, 0) for q, word in enumerate(WORDS, 1)]
    leaving = [(q, 0, "<eps>", "<eps>", cost(rng)) for q in (1, 2, 3)]
    return make_fst(arcs + leaving, {0: 0}, SENONES, WORDS)


def random_scores(seed, frames):
    return np.random.default_rng(seed).uniform(-1, 4, (frames, 4)).astype(np.float32)


@pytest.mark.parametrize("most_states", [1, 3, 7])
def test_a_lexicon_with_one_deterministic_grammar_is_searched_exactly(most_states):
    found = 0
    for seed in range(80):
        rng = random.Random(seed)
        h, (lexicon, plain_lexicon) = random_hmms(rng, most_states), random_pair(rng, epsilons=0.4)
        grammar, plain_grammar = backoff_pair(rng)
        components = [Component("h", h, 0.5), Component("l", lexicon), Component("g", grammar, 2)]
        scores = random_scores(seed, 9)
        plain = [frames_fst(scores / 2), scaled(h, 0.5), plain_lexicon, scaled(plain_grammar, 2)]
        if (expected := best_cost(plain)) == math.inf:
            continue
        found += 1
        decoder = FrameDecoder(components, 2)
        path = decoder.decode([scores[:4], scores[4:]], EXACT)
        assert total(path, components) == pytest.approx(expected, abs=1e-3)
        lattice = decoder.lattice([scores], EXACT, 0.5, [])
        assert lattice_best(lattice, components) == pytest.approx(expected, abs=0.02)
    assert found > 30


@pytest.mark.parametrize("size", [1, 2])
def test_the_components_after_the_grammar_are_searched_exactly_by_the_same_loop(size):
    found = 0
    for seed in range(70):
        rng = random.Random(seed)
        h, (lexicon, plain_lexicon) = random_hmms(rng, 3), random_pair(rng, epsilons=0.4)
        grammar, plain_grammar = backoff_pair(rng, rng.choices([*WORDS, "<eps>"], k=3))
        tail, plain_tail = random_cascade(rng, size, failures=seed % 2)
        components = [Component("h", h), Component("l", lexicon), Component("g", grammar), *tail]
        scores = random_scores(seed, 5)
        expected = best_cost([frames_fst(scores), h, plain_lexicon, plain_grammar, *plain_tail])
        alone = FrameDecoder(components[:3], 2)
        if expected == math.inf or alone.loop != "lookahead":
            continue
        found += 1
        decoder = alone.with_lazy(components[2:]) if seed % 3 else FrameDecoder(components, 2)
        assert decoder.loop == "lookahead"
        assert total(decoder.decode([scores], EXACT), components) == pytest.approx(
            expected, abs=1e-3
        )
        lattice = decoder.lattice([scores], EXACT, 0.5, [])
        assert lattice_best(lattice, components) == pytest.approx(expected, abs=0.02)
    assert found > 15


@pytest.mark.parametrize("pricing", [0, 1, 2])
def test_a_static_graph_is_searched_exactly(pricing):
    found = 0
    for seed in range(60):
        rng = random.Random(seed)
        h, (graph, plain) = one_frame_hmms(rng), random_pair(rng)
        prices = [
            make_fst(
                [(0, 0, w, rng.choice([*WORDS, "<eps>"]), cost(rng)) for w in WORDS[seed % 2 :]],
                {0: cost(rng)},
                WORDS,
                WORDS,
            )
            for _ in range(pricing)
        ]
        components = [Component("h", h, 0.5), Component("graph", graph)]
        components += [Component(f"price{i}", fst) for i, fst in enumerate(prices)]
        scores = random_scores(seed, 9)
        expected = best_cost([frames_fst(scores / 2), scaled(h, 0.5), plain, *prices])
        if expected == math.inf:
            continue
        found += 1
        decoder = FrameDecoder(components, 2)
        path = decoder.decode([scores[:4], scores[4:]], EXACT)
        assert total(path, components) == pytest.approx(expected, abs=1e-3)
        # An HmmSearch makes the lattice, and the decoder then goes back to its own loop.
        lattice = decoder.lattice([scores], EXACT, 0.5, [])
        assert lattice_best(lattice, components) == pytest.approx(expected, abs=0.02)
        assert decoder.decode([scores], EXACT).features == path.features
    assert found > 20


def test_a_static_graph_with_a_negative_cycle_is_refused():
    arcs = [(0, 1, "a", "a", 1), (1, 2, "<eps>", "<eps>", -1), (2, 1, "<eps>", "<eps>", 0.5)]
    h = one_frame_hmms(random.Random(0))
    decoder = FrameDecoder([Component("h", h), Component("graph", make_fst(arcs, {1: 0}))], 2)
    with pytest.raises(DataError, match="costs less than nothing"):
        decoder.decode([random_scores(0, 1)], EXACT)


def test_a_static_graph_gives_a_partial_path_and_none_where_it_reads_too_few_frames():
    graph = make_fst([(0, 1, "a", "x", 1), (1, 2, "b", "y", 2)], {2: 0})
    h = one_frame_hmms(random.Random(0))
    decoder = FrameDecoder([Component("h", h), Component("graph", graph)], 2)
    assert decoder.decode([random_scores(0, 1)], EXACT).tape(1) == ["x"]
    assert decoder.decode([random_scores(0, 4)], EXACT) is None


@pytest.mark.parametrize("is_static", [True, False])
def test_a_long_input_keeps_its_best_path_and_not_the_others(is_static):
    """Each frame's best senone is a word's own, and only that word's HMM can read it."""
    entering = [(0, q, f"s{q}", word, 0) for q, word in enumerate(WORDS, 1)]
    moving = [(q, 0, "<eps>", "<eps>", 0) for q in (1, 2, 3)]
    moving += [] if is_static else [(q, q, f"s{q}", "<eps>", 1) for q in (1, 2, 3)]
    size = 200
    arcs = [(q, (3 * q + k) % size, w, w, 0) for q in range(size) for k, w in enumerate(WORDS)]
    h = make_fst(entering + moving, {0: 0}, SENONES, WORDS)
    graph = make_fst(arcs, dict.fromkeys(range(size), 0))
    decoder = FrameDecoder([Component("h", h), Component("graph", graph)], 2)
    said = np.random.default_rng(0).integers(3, size=15_000)
    scores = 1 - np.eye(4, dtype=np.float32)[said]
    before, _ = resident()
    path = decoder.decode([scores], EXACT)
    assert path.tape(1) == [WORDS[k] for k in said]
    assert resident()[0] - before < 4 * size * len(said)  # half a back-pointer for each token


def test_lookahead_finds_the_cheapest_of_thousands_of_words():
    """In a tree with exact lookahead, the best arc of every state but the root is free."""
    rng, letters = random.Random(0), "abcdefghijklmn"
    words = ["".join(each) for each in product(letters, repeat=3)]
    nodes = {"": 0} | {w[:k]: 0 for w in words for k in (1, 2)}
    nodes = {prefix: q for q, prefix in enumerate([*nodes, "the end"])}
    tree = [(nodes[p[:-1]], q, p[-1], "<eps>", 0) for p, q in nodes.items() if 0 < len(p) < 3]
    tree += [(nodes[w[:2]], len(nodes) - 1, w[2], w, 0) for w in words]
    kept = {word: rng.uniform(1, 9) for word in rng.sample(words, 2000)}
    grammar = make_fst([(0, 1, w, w, weight) for w, weight in kept.items()], {1: 0})
    lexicon = make_fst(tree, {len(nodes) - 1: 0})
    fst = Cascade([Component("l", lexicon), Component("g", grammar)]).expand()
    least = [min((float(a.weight) for a in fst.arcs(q)), default=0) for q in fst.states()]
    assert least == pytest.approx([min(kept.values())] + [0] * (len(least) - 1), abs=1e-4)
    assert sum(arc.olabel > 0 for q in fst.states() for arc in fst.arcs(q)) == len(kept)


@pytest.mark.parametrize("beam", [Beam(13, 5000), Beam(13, 60)])
def test_lookahead_nodes_prune_as_the_general_composition_whatever_came_before(weather_asr, beam):
    parts = cascade.load(weather_asr)._stages.search
    words = parts.trunk[-1]._graph.native.output_symbols()[2:]
    copying = Component("copying", loops(*((word, word, 0) for word in words)))
    shared = FrameDecoder(parts.trunk, 3)
    general = shared.with_lazy(
        [parts.trunk[-1]._with(graph=copy.copy(parts.trunk[-1]._graph)), copying]
    )
    assert (shared.loop, general.loop) == ("lookahead", "general")
    recordings = sorted((cascade.demo_data() / "audio").iterdir())[:3]
    firsts = {}
    for path in recordings * 2:
        [scores] = map(list, parts.acoustic.utterances(cascade.Audio(path)))
        ours, expected = shared.decode(scores, beam), general.decode(scores, beam)
        assert ours.tape(2) == expected.tape(2)
        assert ours.features == pytest.approx(expected.features[:-1], abs=0.01)
        assert firsts.setdefault(path, ours.features) == ours.features
