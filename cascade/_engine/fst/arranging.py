"""Sorts columns of arcs into the arrays of an FST file."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cascade._engine.fst import constfst
from cascade._native import _arrays


def arranged(
    sources: ArrayLike,
    targets: ArrayLike,
    ilabels: ArrayLike,
    olabels: ArrayLike,
    weights: ArrayLike,
    finals: ArrayLike,
    summed: int | None,
) -> tuple[NDArray[np.void], NDArray[np.void], NDArray[np.float32] | None]:
    """The states, the sorted arcs and the features, from the columns that `Graph.build` takes."""
    sources, finals = np.asarray(sources, np.int32), np.asarray(finals, np.float32)
    weights = np.asarray(weights, np.float32)
    arcs = np.empty(len(sources), constfst.ARC)
    arcs["ilabel"], arcs["olabel"], arcs["target"] = ilabels, olabels, targets
    arcs["weight"] = sum(weights.T[:summed]) if weights.ndim == 2 else weights
    order, bounds = _arrays.sorted_groups(sources, len(finals), arcs["ilabel"], arcs["olabel"])

    states = np.empty(len(finals), constfst.STATE)
    states["final"] = finals.sum(axis=1) if finals.ndim == 2 else finals
    states["first_arc"], states["arcs"] = bounds[:-1], np.diff(bounds)
    for count, side in ("input_epsilons", "ilabel"), ("output_epsilons", "olabel"):
        states[count] = np.bincount(sources[arcs[side] == 0], minlength=len(states))

    features = None
    if weights.ndim == 2:
        features = np.zeros((len(arcs) + len(states), weights.shape[1]), np.float32)
        features[: len(arcs)] = weights.take(order, axis=0)
        if finals.ndim == 2:
            features[len(arcs) :] = np.where(np.isfinite(finals), finals, 0)
    return states, arcs.take(order), features
