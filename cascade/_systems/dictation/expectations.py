"""How often a lattice of translations expects each n-gram."""

from collections import defaultdict
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from cascade._engine.fst.indexing import Floats
from cascade._engine.fst.symbols import END, START
from cascade._model.lattice.arcs import Arcs
from cascade._model.lattice.distances import pushed

Ngram: TypeAlias = tuple[str, ...]

ORDER = 3


def expected_ngrams(
    arcs: Arcs, phrases: Sequence[Sequence[str]], costs: Floats, least: float
) -> dict[Ngram, float]:
    """Up to ORDER, with <s> and </s>. An arc writes `phrases[label]`.

    A history that reaches an arc with a probability below `least` goes no further.
    """
    counts: defaultdict[Ngram, float] = defaultdict(float)
    reached: list[dict[Ngram, float]] = [defaultdict(float) for _ in range(arcs.num_states)]
    reached[0][(START,) * (ORDER - 1)] = 1.0
    for (source, target, label), p in zip(
        arcs.links(), np.exp(-pushed(arcs, costs)).tolist(), strict=True
    ):
        for history, before in reached[source].items():
            if (mass := before * p) >= least:
                for word in phrases[label]:
                    counts[(*history, word)] += mass
                    history = (*history[1:], word)
                reached[target][history] += mass
    for history, mass in reached[-1].items():
        counts[(*history, END)] += mass
    for ngram, count in list(counts.items()):
        for first in range(1, ORDER):
            counts[ngram[first:]] += count
    return {ngram: count for ngram, count in counts.items() if ngram[:2] != (START, START)}
