"""The loop for a CTC topology."""

import math
import random

import numpy as np
import pytest
from random_fsts import WORDS, best_cost, loops, make_fst, random_cascade, scaled
from random_speech import SENONES, frames_fst, lattice_best, total

from cascade import Component, DataError
from cascade._engine.beam import Beam
from cascade._engine.frames import FrameDecoder
from cascade._sources.acoustic.ctc import ctc_graph
from cascade._sources.acoustic.tokens import Tokens

EXACT = Beam(math.inf, 1)
H = Component._of("h", ctc_graph(Tokens(["_", *WORDS], 0, None)), {"h": 0.5})
# The usual form of the topology, which has an arc between every two tokens.
PLAIN_H = make_fst(
    [
        (q, k, SENONES[k], "<eps>" if k in (0, q) else WORDS[k - 1], 0)
        for q in range(4)
        for k in range(4)
    ],
    dict.fromkeys(range(4), 0),
    SENONES,
    WORDS,
)


def peaked_scores(seed, frames):
    """With a last column for H's failure label."""
    rng = np.random.default_rng(seed)
    scores = rng.uniform(0, 4, (frames, 5)).astype(np.float32)
    scores[:, :4] += 9 * (seed % 2) * (rng.integers(4, size=(frames, 1)) != np.arange(4))
    scores[:, 4] = 0
    return scores


@pytest.mark.parametrize("static", [2, 3, 4])
def test_an_infinite_beam_finds_pyninis_shortest_path(static):
    found = 0
    for seed in range(120):
        components, plain = random_cascade(random.Random(seed), 3, failures=seed % 3 == 0)
        components, scores = [H, *components], peaked_scores(seed, 7)
        expected = best_cost([scaled(frames_fst(scores[:, :4]), 0.5), PLAIN_H, *plain])
        if expected == math.inf:
            continue
        found += 1
        decoder = FrameDecoder(components, static)
        assert decoder.loop == "ctc"
        path = decoder.decode([scores[:3], scores[3:]], EXACT)
        assert total(path, components) == pytest.approx(expected, abs=1e-3)
        lattice = decoder.lattice([scores], EXACT, 0.5, [])
        assert lattice_best(lattice, components) == pytest.approx(expected, abs=0.02)
    assert found > 40


@pytest.mark.parametrize("width", [2, 4, 8])
def test_a_pruned_result_is_the_same_in_pieces_in_a_lattice_and_after_a_look(width):
    found, beam = 0, Beam(width, 8)
    for seed in range(120):
        components = [H, *random_cascade(random.Random(seed), 2, failures=seed % 3 == 0)[0]]
        decoder, scores = FrameDecoder(components, 2), peaked_scores(seed, 30)
        with decoder._searched([scores], beam, None) as search:
            if not (whole := search.best_complete()):
                continue
        found += 1
        with decoder._searched([], beam, 1.0) as search:
            for frame in scores:
                search.advance(frame[None])
                search.best_complete()
            costs = [total(search.best_complete(), components)]
            costs.append(lattice_best(search.good_paths([]), components))
        assert costs == pytest.approx([total(whole, components)] * 2, abs=0.02)
    assert found > 40


def test_components_for_one_request_give_what_a_new_decoder_gives():
    found = 0
    for seed in range(60):
        rng = random.Random(seed)
        before, lexicon, old, new = random_cascade(rng, 4, failures=seed % 2)[0]
        lazy, scores = [old, new][seed % 2 :], [peaked_scores(seed, 7)]
        expected = FrameDecoder([H, before, lexicon, *lazy], 3).decode(scores, EXACT)
        shared = FrameDecoder([H, lexicon, old], 2).with_lazy(lazy, before_lexicon=[before])
        path = shared.decode(scores, EXACT)
        assert (path and path.features) == pytest.approx(expected and expected.features, abs=1e-3)
        found += path is not None
    assert found > 20


def test_an_unlikely_token_is_taken_where_the_grammar_allows_no_other():
    lexicon = Component("l", loops(*((word, word.upper(), 0) for word in WORDS)))
    grammar = Component("g", make_fst([(0, 1, "A", "A", 0), (1, 2, "C", "C", 0)], {2: 0}, "ABC"))
    scores = np.array([[90, 0, 90, 90, 0], [90, 90, 0, 60, 0]], np.float32)
    path = FrameDecoder([H, lexicon, grammar], 2).decode([scores], Beam(5, 10))
    assert path.tape(2) == ["A", "C"]


def test_a_negative_cycle_is_refused():
    arcs = [(0, 1, "a", "a", 1), (1, 2, "<eps>", "<eps>", -1), (2, 1, "<eps>", "<eps>", 0.5)]
    decoder = FrameDecoder([H, Component("l", make_fst(arcs, {1: 0}))], 2)
    with pytest.raises(DataError, match="costs less than nothing"):
        decoder.decode([peaked_scores(0, 2)], EXACT)
