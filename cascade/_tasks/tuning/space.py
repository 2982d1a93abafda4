"""Which weights may move, how far a step takes them, and what holds their scale."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from cascade._io.errors import DataError
from cascade._model.cascade import Cascade
from cascade._tasks.tuning.pool import Vector

# These settle matters of their own, and say nothing of the scale of the other weights.
ALWAYS_FROZEN = ("unknown_words", "recaser")

_MOST_GROWTH = 10


def frozen_features(model: Cascade, freeze: Iterable[str]) -> frozenset[str]:
    """`freeze` names features, or components for all of their features."""
    known = {each.name: list(each.weights) for each in model} | {
        name: [name] for name in model.weights
    }
    frozen = set(ALWAYS_FROZEN)
    for name in [freeze] if isinstance(freeze, str) else freeze:
        if name not in known:
            raise DataError(f"there is no weight {name!r} to freeze; there are {', '.join(known)}")
        frozen.update(known[name])
    if not model.languages:  # its beam is measured against the acoustic costs
        frozen.update(name for each in model if each._acoustic for name in each.weights)
    if frozen.issuperset(model.weights):
        raise DataError("every weight is frozen, so there is nothing to tune; freeze fewer")
    return frozenset(frozen)


@dataclass(frozen=True)
class Space:
    """The beam is a cost, so the weights must keep their scale: the sum of their magnitudes.

    Where frozen weights hold the scale, rescaling the others would change the answers. Those are
    then only kept from growing without bound.
    """

    units: Vector  # of each weight, a change that matters about as much as any other; 0 if frozen
    scale: float
    anchored: bool

    @classmethod
    def of(cls, start: Mapping[str, float], frozen: frozenset[str], spreads: Vector) -> Self:
        free = (spreads > 0) & [name not in frozen for name in start]
        counted = (spreads > 0) & [name not in ALWAYS_FROZEN for name in start]
        sizes = np.abs(list(start.values())) * counted
        if not sizes.any():
            sizes = free.astype(np.float64)
        units = np.zeros(len(start))
        units[free] = np.linalg.norm(sizes * spreads) / spreads[free]
        return cls(units, float(sizes.sum()), bool(sizes[~free].any()))

    def axes(self) -> list[Vector]:
        return list(np.diag(self.units)[self.units > 0])

    def random_direction(self, random: np.random.Generator) -> Vector:
        direction = random.standard_normal(len(self.units)) * (self.units > 0)
        return self.units * direction / float(np.linalg.norm(direction))

    def rescaled(self, weights: Vector) -> Vector | None:
        """None if the weights have collapsed."""
        free = self.units > 0
        size = np.abs(weights[free]).sum()
        if self.anchored and size <= _MOST_GROWTH * self.scale:
            return weights
        if size < 1e-3 * self.scale:
            return None
        wanted = _MOST_GROWTH * self.scale if self.anchored else self.scale
        return np.where(free, weights * (wanted / size), weights)
