"""p(phrase | the other phrase) from the counts of phrase pairs (Foster, Kuhn and Johnson 2006)."""

from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from cascade._io.errors import DataError
from cascade._sources.lm.estimation import FALLBACK_DISCOUNTS, estimate_discounts
from cascade._sources.phrase.counts import Counts

PhraseSmoothing: TypeAlias = Literal["kneser-ney", "good-turing", "none"]

_Reals: TypeAlias = NDArray[np.float64]

_RELIABLE_COUNT = 10  # Good-Turing leaves counts alone from here on


def check_smoothing(smoothing: PhraseSmoothing) -> None:
    if smoothing not in get_args(PhraseSmoothing):
        choices = ", ".join(get_args(PhraseSmoothing))
        raise DataError(f"phrase smoothing {smoothing!r} is unknown; choose from {choices}")


def conditional(
    pairs: Counts,
    made: Counts,
    given: Counts,
    spectrum: NDArray[np.int64],
    smoothing: PhraseSmoothing,
) -> _Reals:
    """p(made | given) for each pair. `spectrum[c]` of all pairs occur c times, or for the last c
    more."""
    match smoothing:
        case "none":
            kept = pairs.occurrences.astype(np.float64)
        case "good-turing":
            kept = _good_turing(pairs.occurrences, spectrum)
        case "kneser-ney":
            kept = _kneser_ney(pairs.occurrences, made, given, spectrum)
    return kept / given.occurrences


def _good_turing(counts: NDArray[np.integer], n: NDArray[np.int64]) -> _Reals:
    """c* = (c + 1) n(c + 1) / n(c), wherever the counts of counts make that a discount."""
    adjusted = counts.astype(np.float64)
    for c in range(1, _RELIABLE_COUNT):
        if 0 < (c + 1) * n[c + 1] < c * n[c]:
            adjusted[counts == c] = (c + 1) * n[c + 1] / n[c]
    return adjusted


def _kneser_ney(
    counts: NDArray[np.integer], made: Counts, given: Counts, spectrum: NDArray[np.int64]
) -> _Reals:
    """c* = c - D(c) + ΣD(given, ·) n(·, made) / n(·, ·), where n counts distinct pairs."""
    discounts = estimate_discounts(spectrum) or FALLBACK_DISCOUNTS
    freed = sum(discount * n for discount, n in zip(discounts, given.pairs, strict=True))
    own = np.array([0, *discounts]).take(counts, mode="clip")
    kept: _Reals = counts - own + freed * (sum(made.pairs) / spectrum.sum())
    return kept
