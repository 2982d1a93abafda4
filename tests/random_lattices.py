"""Small seeded lattices, and all their paths."""

import math
import random
from dataclasses import dataclass

import numpy as np

from cascade import Lattice
from cascade._model.lattice.arcs import Arcs

WEIGHTS = {"acoustic": 0.25, "word_count": -0.5, "source_lm": 1.5}


def random_lattice(seed, words=("a", "b", "c", "d", ""), timed=True):
    rng = random.Random(seed)
    last = rng.randint(1, 7)
    pairs = [(q, rng.randint(q + 1, min(q + 2, last))) for q in range(last)]
    pairs += [(rng.randint(max(r - 3, 0), r - 1), r) for r in range(1, last + 1)]
    arcs = [(q, r, rng.choice(words), [rng.uniform(-1, 4) for _ in WEIGHTS]) for q, r in pairs]
    times = np.cumsum([0] + [rng.randint(1, 40) for _ in range(last)]) / 100
    return Lattice._of(Arcs.of(arcs, 3, times if timed else None), WEIGHTS, f"utt{seed}")


@dataclass
class Path:
    arcs: tuple
    words: tuple
    spans: tuple
    features: dict
    cost: float
    posterior: float = 0.0


def all_paths(lattice):
    """Best first."""
    arcs, weights = lattice._arcs, lattice.weights

    def walk(state):
        if state == arcs.num_states - 1:
            yield ()
        for arc in np.flatnonzero(arcs.sources == state).tolist():
            yield from ((arc, *rest) for rest in walk(arcs.targets[arc]))

    def span(arc):
        return round(arcs.times[arcs.sources[arc]], 6), round(arcs.times[arcs.targets[arc]], 6)

    paths = []
    for path in walk(0):
        spoken = [arc for arc in path if arcs.labels[arc]]
        totals = arcs.features[list(path)].astype(float).sum(axis=0)
        features = dict(zip(weights, totals, strict=True))
        words = tuple(arcs.words[arcs.labels[arc]] for arc in spoken)
        spans = () if arcs.times is None else tuple(map(span, spoken))
        cost = sum(weights[name] * features[name] for name in weights)
        paths.append(Path(path, words, spans, features, cost))
    paths.sort(key=lambda path: path.cost)
    total = sum(math.exp(paths[0].cost - path.cost) for path in paths)
    for path in paths:
        path.posterior = math.exp(paths[0].cost - path.cost) / total
    return paths
