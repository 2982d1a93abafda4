"""Finds the top of a broad hill of the score. A sharp summit is partly chance."""

import numpy as np

from cascade._parallel.threads import check_stopped
from cascade._tasks.tuning.pool import Pool, Vector
from cascade._tasks.tuning.space import Space

# A candidate at the edge of the beam starts out e^-12 times as likely as the best.
_NATS_PER_BEAM = 12
_STEPS = 40
_FIRST_STEP = 0.03  # in the units of the space
_STIFFNESS = 10  # of the pull back to the start, in points of the score for each unit
_MOMENTUM, _MEMORY = 0.8, 0.95


def smoothed(pool: Pool, space: Space, start: Vector, beam: float) -> Vector | None:
    """Climb the expected score by Adam, in ever shorter steps. None if the weights collapse."""
    sharpness = _NATS_PER_BEAM / beam
    weights, mean, square = start, 0 * start, 0 * start
    for step in range(_STEPS):
        check_stopped()
        gradient = sharpness * space.units * pool.native.gradient(sharpness * weights)
        gradient -= _STIFFNESS * (weights - start) / np.where(space.units > 0, space.units, 1)
        mean = _MOMENTUM * mean + (1 - _MOMENTUM) * gradient
        square = _MEMORY * square + (1 - _MEMORY) * gradient**2
        size = np.sqrt(square / (1 - _MEMORY ** (step + 1))) + 1e-9
        weights = weights + _FIRST_STEP * (1 - step / _STEPS) * space.units * mean / size
    return space.rescaled(weights)
