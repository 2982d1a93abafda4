"""What is done with any model or lattice that a parser has accepted."""

import math
from collections.abc import Iterable
from functools import cache, partial
from pathlib import Path

import numpy as np

import cascade
from cascade import Audio, Cascade, Dictation, Frames, Hypothesis, Lattice
from tools.fuzz.target import Uses

RELEASED = Path(__file__).parents[3] / "tests" / "released" / "2f53c07"
"""Tiny models of every kind, whose words the samples share."""

SENTENCES = "Ab ba cab", "ca xyz Ab"


@cache
def released(kind: str) -> Cascade:
    return cascade.load(RELEASED / kind)


def tones() -> Audio:
    pitches = np.repeat([0.3, 2.1, 1.2, 0.7], 1200)
    return Audio.from_samples(0.3 * np.sin(pitches.cumsum()), 16000)


def frames(width: int) -> Frames:
    return Frames(3 * np.sin(np.arange(12.0 * width) ** 2).reshape(12, width), id="u")


def searches(model: Cascade, inputs: Iterable[str | Audio | Frames | Lattice | Dictation]) -> Uses:
    """The beams choose among the engine's loops."""
    for each in inputs:
        for beam in None, 50, math.inf:
            yield partial(_check_costs, model.decode_all([each], beam=beam))
        yield partial(_check_nbest, model, each)
        if not isinstance(each, Dictation):
            yield partial(_check_lattice, model, each)


def _check_costs(found: Iterable[Hypothesis | cascade.LatticePath]) -> None:
    assert not any(math.isnan(each.cost) for each in found), "a cost is NaN"


def _check_nbest(model: Cascade, input: str | Audio | Frames | Lattice | Dictation) -> None:
    _check_costs(model.decode(input, nbest=3))


def _check_lattice(model: Cascade, input: str | Audio | Frames | Lattice) -> None:
    _check_costs(model.lattice(input).nbest(2))
