"""Seeded random tuple FSTs, and their paths by brute force.

Features and weights are small multiples of a half, so ties are common and sums are exact.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from cascade._engine.tuples.columns import Columns
from cascade.semirings import TupleFst

SYMBOLS = ["<eps>", "a", "b", "c"]


class Path(NamedTuple):
    weight: tuple  # the cost and then the features, so that tuples compare as the semiring does
    input: tuple
    output: tuple
    pairs: tuple


def build(arcs, finals, weights, symbols=SYMBOLS):
    """`arcs` are (source, target, ilabel, olabel, features), and `finals` is {state: features}."""
    states = range(1 + max([*finals, *(max(arc[:2]) for arc in arcs)]))
    columns = Columns.of(
        sources=[arc[0] for arc in arcs],
        targets=[arc[1] for arc in arcs],
        ilabels=[arc[2] for arc in arcs],
        olabels=[arc[3] for arc in arcs],
        features=np.reshape([arc[4] for arc in arcs], (len(arcs), len(weights))),
        final=[state in finals for state in states],
        final_features=[finals.get(state, [0] * len(weights)) for state in states],
        input_symbols=symbols,
        output_symbols=symbols,
    )
    return TupleFst._of(columns, weights)


def random_fst(seed, names="xyz", *, acceptor=False, cyclic=False, states=6, arcs=14):
    """Costs have either sign. A cyclic FST's cycles each cost at least 1 an arc."""
    rng = np.random.default_rng(seed)
    scales = rng.choice([-1, 0, 0.5, 1, 1, 2], len(names))
    ends = np.sort([rng.choice(states, 2, replace=False) for _ in range(arcs)])
    features = rng.integers(-2, 3, (arcs, len(names))) / 2
    if cyclic:
        ends, scales[0] = rng.integers(0, states, (arcs, 2)), 1
        potentials = rng.integers(-3, 4, states)
        costs = rng.integers(1, 4, arcs) + potentials[ends[:, 1]] - potentials[ends[:, 0]]
        features[:, 0] += costs - features @ scales
    labels = rng.choice(4, (arcs, 2), p=[0.4, 0.3, 0.2, 0.1])
    if acceptor:
        labels[:, 1] = labels[:, 0]
    finals = {q: rng.integers(-1, 2, len(names)) for q in (rng.integers(states), states - 1)}
    rows = [(*ends[i], *labels[i], features[i]) for i in range(arcs)]
    return build(rows, finals, dict(zip(names, scales.tolist(), strict=True)))


def all_paths(fst, longest=100):
    """Every complete path of up to `longest` arcs, least first."""
    columns, scales = fst._columns, list(fst.weights.values())
    leaving = defaultdict(list)
    for arc, source in enumerate(columns.sources.tolist()):
        leaving[source].append(arc)

    def walk(state, arcs):
        if columns.final[state]:
            features = columns.features[arcs].sum(axis=0) + columns.final_features[state]
            read = [columns.input_symbols[label] for label in columns.ilabels[arcs]]
            written = [columns.output_symbols[label] for label in columns.olabels[arcs]]
            yield Path(
                (float(features @ scales), *features.tolist()),
                tuple(symbol for symbol in read if symbol != "<eps>"),
                tuple(symbol for symbol in written if symbol != "<eps>"),
                tuple(pair for pair in zip(read, written, strict=True) if {*pair} != {"<eps>"}),
            )
        if len(arcs) < longest:
            for arc in leaving[state]:
                yield from walk(int(columns.targets[arc]), [*arcs, arc])

    return sorted(walk(columns.start, []))


def least_by(field, paths):
    """The ⊕ of the paths' weights, for each value of a field."""
    return {getattr(path, field): path.weight for path in sorted(paths, reverse=True)}


def weight_of(path):
    return (path.cost, *path.features.values())
