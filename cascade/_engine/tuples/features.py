"""The names of features, and their weights."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from cascade._engine import component
from cascade._io.errors import DataError


def checked_weights(weights: Mapping[str, float]) -> dict[str, float]:
    if not isinstance(weights, Mapping) or not weights:
        raise DataError(f"the weights are {weights!r}; give a number for each feature's name")
    return component.checked_weights(weights)


def scales_of(weights: Mapping[str, float], uncounted: Sequence[str]) -> list[float]:
    return [0.0 if name in uncounted else weight for name, weight in weights.items()]


def merged(left: Mapping[str, float], right: Mapping[str, float]) -> dict[str, float]:
    for name, weight in left.items():
        if right.get(name, weight) != weight:
            raise DataError(
                f"the feature {name!r} has the weight {weight} on the left and {right[name]} on "
                "the right; make them equal with with_weights, or use two names"
            )
    return {**left, **right}


def placement(old: Sequence[str], new: Sequence[str]) -> NDArray[np.float64]:
    """The matrix that adds each old feature to the new one of its name."""
    for name in old:
        if name not in new:
            raise DataError(f"the weights lack the feature {name!r}; name every one")
    return np.array([[a == b for b in new] for a in old], np.float64)
