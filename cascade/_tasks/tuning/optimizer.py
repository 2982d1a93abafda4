"""Och's optimiser: exact line searches over a pool, from several starting points."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cascade._io.progress import log
from cascade._parallel.threads import check_stopped, map_in_order
from cascade._tasks.tuning.pool import Pool, Vector
from cascade._tasks.tuning.smoothing import smoothed
from cascade._tasks.tuning.space import Space

# Distances are in the units of the space, where the weights themselves have length 1.
_REACH = 0.2
_FAR = 8.0
_SCATTER = 0.2
_NARROWEST = 1e-4  # an interval that the decoder's rounding would not miss

_RESTARTS = 8

# Differences of score, in percent.
_NEGLIGIBLE = 0.01
_NOISE = 0.5


@dataclass(frozen=True)
class Point:
    weights: Vector
    score: float


def optimize(
    pool: Pool,
    space: Space,
    start: Vector,
    origin: Vector,
    beam: float,
    seed: Sequence[int],
    jobs: int,
) -> Point:
    """Climb over the lattices, and then from around that summit over the candidates met so far.

    `origin` has the weights that the model came with.
    """
    if not space.axes():
        log.warning("no weight that is free to move makes a difference on this input")
        return _point(pool, start)
    first, *others = np.random.default_rng(seed).spawn(1 + _RESTARTS)
    summit = _Climber(pool, space, first, on_lattices=True).climb(_point(pool, start))

    def restart(random: np.random.Generator) -> Vector:
        scattered = space.rescaled(summit + _SCATTER * space.random_direction(random))
        weights = start if scattered is None else scattered
        point = Point(weights, pool.native.score(weights))
        return _Climber(pool, space, random, on_lattices=False).round(point, _REACH).weights

    summits = [summit, *map_in_order(restart, others, jobs)]
    return _steadiest(pool, space, origin, [_point(pool, each) for each in summits], beam)


def optimize_quickly(
    pool: Pool, space: Space, origin: Vector, beam: float, random: np.random.Generator
) -> Vector:
    """One climb over the candidates that earlier runs of `optimize` have gathered."""
    summit = _Climber(pool, space, random, on_lattices=False).climb(_point(pool, origin))
    return _steadiest(pool, space, origin, [_point(pool, summit)], beam).weights


def best_step(steps: Vector, scores: Vector) -> float:
    """A step into the best interval of a line search, and on a tie into the nearest."""
    lows, highs = steps[:-1], steps[1:]
    scores = np.where(highs - lows < _NARROWEST, -np.inf, scores)
    best = np.flatnonzero(scores == scores.max())
    nearest = best[np.maximum(lows[best], -highs[best]).argmin()]
    low, high = lows[nearest], highs[nearest]
    if low < -_NARROWEST and high > _NARROWEST:
        return 0.0
    margin = min((high - low) / 2, _REACH)
    return float(np.clip(0, low + margin, high - margin))


def _point(pool: Pool, weights: Vector) -> Point:
    """Scored over the whole lattices, which may hold a cheaper path than any met so far."""
    pool.native.add_envelopes(weights, 0 * weights, 1)
    return Point(weights, pool.native.score(weights))


def _steadiest(
    pool: Pool, space: Space, origin: Vector, summits: Sequence[Point], beam: float
) -> Point:
    """On new text the highest summit does worse than a smoother point that is nearly as high."""
    best = max(summits, key=lambda each: each.score)
    offsets = [each.weights - best.weights for each in summits if each.score > best.score - _NOISE]

    def choices() -> Iterator[Vector | None]:
        yield smoothed(pool, space, origin, beam)
        mean = space.rescaled(best.weights + np.mean(offsets, axis=0))
        if mean is not None:
            yield smoothed(pool, space, mean, beam)
        yield mean

    points = (_point(pool, each) for each in choices() if each is not None)
    return next((each for each in points if each.score > best.score - _NOISE), best)


@dataclass(frozen=True)
class _Climber:
    pool: Pool
    space: Space
    random: np.random.Generator
    on_lattices: bool

    def climb(self, point: Point) -> Vector:
        """Short steps stay where the candidates are known; long ones leave a plateau."""
        while True:
            before = point
            point = self.round(point, _REACH)
            if point.score - before.score < _NEGLIGIBLE:
                point = self.round(point, _FAR)
            if point.score - before.score < _NOISE:
                return point.weights

    def round(self, point: Point, reach: float) -> Point:
        """Along every axis in a random order, with a random direction after each."""
        for axis in self.random.permutation(self.space.axes()):
            point = self._search(point, axis, reach)
            point = self._search(point, self.space.random_direction(self.random), reach)
        return point

    def _search(self, point: Point, direction: Vector, reach: float) -> Point:
        check_stopped()
        pool = self.pool.native
        if self.on_lattices:
            pool.add_envelopes(point.weights, direction, reach)
        step = best_step(*pool.line_search(point.weights, direction, reach))
        weights = self.space.rescaled(point.weights + step * direction) if step else None
        if weights is None:
            return point
        # Frozen weights are not rescaled with the rest, which can move the answers.
        score = pool.score(weights)
        return Point(weights, score) if score >= point.score else point
