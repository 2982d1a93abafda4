"""Rewording a lattice is rewording each of its paths."""

import random

import numpy as np
import pytest

from cascade._engine.fst.symbols import REJECTED
from cascade._model.lattice.arcs import Arcs
from cascade._model.wording import Wording


def paths(arcs, state=0):
    if state == arcs.num_states - 1:
        yield [], 0.0
    for (source, target, label), row in zip(arcs.links(), arcs.features, strict=True):
        for words, cost in paths(arcs, target) if source == state else ():
            yield [arcs.words[label]] * bool(label) + words, cost + float(row[0])


def test_the_leftmost_and_then_the_longest_match_is_taken():
    wording = Wording({"a": "A", "a b c": "ABC", "b": "B1 B2", "c a": "C A!"})
    assert wording.words(["a", "b", "A", "b", "c", "c", "a"]) == ["A", "B1", "B2", "ABC", "C", "A!"]


@pytest.mark.parametrize("seed", range(60))
def test_a_lattice_has_its_paths_reworded_at_their_costs(seed):
    rng, words = random.Random(seed), ["a", "a", "b", "b", "", "c d", *[REJECTED] * (seed % 3 == 0)]
    links = [(q, q + 1) for q in range(6)] + [sorted(rng.sample(range(7), 2)) for _ in range(6)]
    arcs = Arcs.of(
        [(*each, rng.choice(words), [rng.randint(0, 99)]) for each in links], 1, range(7)
    )
    keys = [" ".join(rng.choices("ab", k=rng.randint(1, 3))) for _ in range(3)]
    wording = Wording({key: " ".join(rng.choices("XYZ", k=rng.randint(1, 3))) for key in keys})

    expected = sorted((wording.words(path), cost) for path, cost in paths(arcs))
    rejected = [each for each in expected if each[0] == ["<unk>"]]
    reworded = wording.arcs(arcs, {"cost": 1})
    others = [each for each in expected if each not in rejected]
    assert sorted(paths(reworded)) == sorted(rejected[:1] + others)
    assert np.all(reworded.times[reworded.sources] <= reworded.times[reworded.targets])
    assert reworded.times[[0, -1]].tolist() == [0, 6]
