"""Cross-validation over the pool: what tuning gains on text that it has not seen, and so how far
to move from the starting weights.

Let a step bring a real gain S, and a gain N that only fits the tuning set's chance. The set shows
S + N, and new text S - N, since what fits one sample's chance is a loss on others. Near its top
the score is a parabola, so a share a of the step gains 2aS - a²(S + N) on new text, and the best
share is S / (S + N). That takes one noisy figure. Trying each share on the folds takes several,
and picks mostly their noise.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cascade._parallel.threads import map_in_order
from cascade._tasks.tuning.objective import Objective
from cascade._tasks.tuning.optimizer import optimize, optimize_quickly
from cascade._tasks.tuning.pool import Pool, Vector
from cascade._tasks.tuning.space import Space

FOLDS = 5
FEWEST_IN_A_FOLD = 4

_SHARES = np.array([0, 0.25, 0.5, 0.75, 1])
_RUNS_IN_A_FOLD = 4
_STUCK = 1.5  # points below the tuned weights, on the same segments
_RESAMPLES = 200
_SIGNIFICANT = 1.96  # standard errors
# The chance of two samples lies between a gain on this text and that on another of its size.
_MARGIN = _SIGNIFICANT * 2**0.5


@dataclass(frozen=True)
class Step:
    """A `share` of the way from the start, and the gain that is expected of it, in points."""

    share: float
    weights: Vector
    gain: float
    margin: float


def steps(
    pool: Pool,
    objective: Objective,
    space: Space,
    origin: Vector,
    tuned: Vector,
    lines: Sequence[int],
    *,
    folds: int,
    beam: float,
    seed: int,
    jobs: int,
) -> tuple[Step, Step]:
    """The step to take, and the whole step to the `tuned` weights."""
    # Neighbouring lines share a speaker or a subject, which new text will not.
    runs = np.searchsorted(lines, np.arange(len(pool))) * folds * _RUNS_IN_A_FOLD // len(lines)

    def validated(fold: int) -> tuple[Vector, float, Vector]:
        seen, unseen = pool.only(runs % folds != fold), pool.only(runs % folds == fold)
        weights = optimize_quickly(seen, space, origin, beam, np.random.default_rng([seed, fold]))
        if seen.native.score(weights) < seen.native.score(tuned) - _STUCK:
            weights = optimize(seen, space, weights, origin, beam, [seed, fold], 1).weights
        fitted = seen.native.score(weights) - seen.native.score(origin)
        way = [_towards(space, origin, weights, share) for share in _SHARES]
        for each in way:
            unseen.native.add_envelopes(each, 0 * each, 1)
        return weights, fitted, np.array([unseen.native.chosen(each) for each in way])

    found, fitted, rows = zip(*map_in_order(validated, range(folds), jobs), strict=True)
    scores, samples = _scores(objective, np.concatenate(rows, axis=1), seed)
    gains, best = scores - scores[0], scores.argmax()
    wanted = (1 + gains[-1] / max(np.mean(fitted), 1e-9)) / 2
    # Where the folds are sure, they overrule the parabola.
    margins = _MARGIN * (samples - samples[:, :1]).std(axis=0)
    wanted = 1 if gains[-1] > margins[-1] else wanted
    errors = (samples - samples[:, [best]]).std(axis=0)
    is_plausible = gains[best] - gains <= _SIGNIFICANT * errors
    chosen = int(np.where(is_plausible, abs(_SHARES - np.clip(wanted, 0, 1)), np.inf).argmin())

    def step(k: int) -> Step:
        # Where chance has a part in the weights, the mean of several runs has less of it.
        mean = np.mean([tuned, *found], axis=0)
        weights = tuned if _SHARES[k] == 1 else _towards(space, origin, mean, _SHARES[k])
        return Step(float(_SHARES[k]), weights, float(gains[k]), float(margins[k]))

    return step(chosen), step(-1)


def _towards(space: Space, origin: Vector, weights: Vector, share: float) -> Vector:
    between = np.where(space.units > 0, origin + share * (weights - origin), origin)
    rescaled = space.rescaled(between) if share else None
    return origin if rescaled is None else rescaled


def _scores(objective: Objective, rows: Vector, seed: int) -> tuple[Vector, Vector]:
    """Of each share's rows of statistics: on all segments, and on each bootstrap sample of them."""
    size, random = rows.shape[1], np.random.default_rng(seed)
    counts = [np.ones(size), *random.multinomial(size, np.full(size, 1 / size), _RESAMPLES)]
    # Unlike a product by BLAS, this adds in one order on any number of threads.
    totals = np.einsum("cs,ask->cak", np.array(counts), rows)
    scores = np.array([list(map(objective.value, sample)) for sample in totals.tolist()])
    return scores[0], scores[1:]
