"""The forward-backward algorithm, in the log and the tropical semiring."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cascade._model.lattice.arcs import Arcs

Floats: TypeAlias = NDArray[np.float64]
Plus: TypeAlias = Callable[[float, float], float]


def arc_posteriors(arcs: Arcs, costs: Floats) -> Floats:
    """The share of the paths through each arc in the probability of all paths."""
    return np.exp(-np.maximum(_excess(arcs, costs, _log_plus), 0))


def within(arcs: Arcs, costs: Floats, width: float) -> NDArray[np.intp]:
    """The arcs on a path that costs at most `width` more than the best."""
    rounding = 1e-12 * np.abs(costs).sum()
    return np.flatnonzero(_excess(arcs, costs, min) <= width + rounding)


def pushed(arcs: Arcs, costs: Floats) -> Floats:
    """Costs that rank the paths alike, and whose probabilities sum to 1 at each state."""
    beta = _backward(arcs, costs, _log_plus)
    return np.maximum(costs + beta[arcs.targets] - beta[arcs.sources], 0)


def _excess(arcs: Arcs, costs: Floats, plus: Plus) -> Floats:
    """α(source) ⊗ cost ⊗ β(target) ⊘ β(start)."""
    alpha, beta = _forward(arcs, costs, plus), _backward(arcs, costs, plus)
    excess: Floats = alpha[arcs.sources] + costs + beta[arcs.targets] - beta[0]
    return excess


def _forward(arcs: Arcs, costs: Floats, plus: Plus) -> Floats:
    alpha = [0.0] + [math.inf] * (arcs.num_states - 1)
    for (source, target, _), cost in zip(arcs.links(), costs.tolist(), strict=True):
        alpha[target] = plus(alpha[target], alpha[source] + cost)
    return np.array(alpha)


def _backward(arcs: Arcs, costs: Floats, plus: Plus) -> Floats:
    beta = [math.inf] * (arcs.num_states - 1) + [0.0]
    for (source, target, _), cost in zip(arcs.links()[::-1], costs[::-1].tolist(), strict=True):
        beta[source] = plus(beta[source], cost + beta[target])
    return np.array(beta)


def _log_plus(a: float, b: float) -> float:
    return min(a, b) - math.log1p(math.exp(-abs(a - b)))
