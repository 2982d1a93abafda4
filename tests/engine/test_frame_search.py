import math
import random

import numpy as np
import pytest
from random_fsts import (
    best_cost,
    make_fst,
    random_cascade,
    random_pair,
    scaled,
    sentence,
)
from random_speech import SENONES, frames_fst, random_hmms

from cascade import Component, DataError
from cascade._engine.beam import Beam
from cascade._engine.frames import FrameDecoder

EXACT = Beam(math.inf, 1)


@pytest.mark.parametrize("static", [1, 3])
@pytest.mark.parametrize("most_states", [3, 7, None])
def test_an_infinite_beam_finds_pyninis_shortest_path(most_states, static):
    found = 0
    for seed in range(40):
        rng = random.Random(seed)
        h = random_hmms(rng, most_states) if most_states else random_pair(rng, inputs=SENONES)[1]
        components, plain = random_cascade(rng, 3, failures=seed % 2)
        components.insert(0, Component("acoustic", h, 0.5))
        scores = np.random.default_rng(seed).uniform(-1, 4, (9, 4)).astype(np.float32)
        expected = best_cost([scaled(frames_fst(scores), 0.5), scaled(h, 0.5), *plain])
        if expected == math.inf:
            continue
        found += 1
        path = FrameDecoder(components, static).decode([scores[:4], scores[4:]], EXACT)
        weights = [each.weights[each.name] for each in components]
        assert np.dot(weights, path.features) == pytest.approx(expected, abs=1e-3)

        # The acoustic share is that of a plain alignment of the HMMs on the path.
        if most_states:
            assert path.features[0] == pytest.approx(
                alignment_cost(scores, h, path, components, plain), abs=1e-3
            )
    assert found > 10


def alignment_cost(scores, h, path, components, plain):
    """The best total with the path's tapes fixed, less the path's other features, unweighted."""
    fsts = [scaled(frames_fst(scores), 0.5), scaled(h, 0.5)]
    for i, fst in enumerate(plain, 1):
        fsts += [fst, sentence(path.tape(i))]
    others = sum(path.features[i] * components[i].weights[components[i].name] for i in (1, 2, 3))
    return (best_cost(fsts) - others) / 0.5


def two_words():
    h = [(0, 1, "s1", "a", 0), (1, 1, "s1", "<eps>", 0), (1, 0, "<eps>", "<eps>", 0)]
    h += [(0, 2, "s2", "b", 0), (2, 2, "s2", "<eps>", 0), (2, 0, "<eps>", "<eps>", 0)]
    grammar = make_fst([(0, 1, "a", "a", 1), (1, 2, "b", "b", 2)], {2: 0})
    hmms = Component("acoustic", make_fst(h, {0: 0}, ["s1", "s2"]))
    return FrameDecoder([hmms, Component("grammar", grammar)], 1)


def test_speech_that_breaks_off_gives_the_best_partial_path():
    path = two_words().decode([np.array([[0.5, 99]] * 3, np.float32)], Beam(10, 100))
    assert (path.tape(1), path.features) == (["a"], [1.5, 1])


def test_scores_of_the_wrong_width_are_refused():
    with pytest.raises(DataError, match="3 columns, but H reads 2"):
        two_words().decode([np.zeros((1, 3), np.float32)], EXACT)


@pytest.mark.parametrize("most_states", [3, None])
def test_other_components_after_the_lexicon_give_what_a_new_decoder_gives(most_states):
    found = 0
    for seed in range(40):
        rng = random.Random(seed)
        h = random_hmms(rng, most_states) if most_states else random_pair(rng, inputs=SENONES)[1]
        old = [Component("acoustic", h, 0.5), *random_cascade(rng, 3, failures=seed % 2)[0]]
        lazy = random_cascade(rng, 1 + seed % 2, failures=True)[0]
        scores = [np.random.default_rng(seed).uniform(-1, 4, (9, 4)).astype(np.float32)]
        expected = FrameDecoder(old[:3] + lazy, 3).decode(scores, EXACT)
        path = FrameDecoder(old, 3).with_lazy(lazy).decode(scores, EXACT)
        assert (path and path.features) == pytest.approx(expected and expected.features)
        found += path is not None
    assert found > 10
