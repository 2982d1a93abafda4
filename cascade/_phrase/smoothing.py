"""p(phrase | the other phrase) from the counts of phrase pairs (Foster, Kuhn and Johnson 2006)."""

from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from cascade._errors import DataError
from cascade._lm.estimation import FALLBACK_DISCOUNTS, estimate_discounts
from cascade._phrase.table import Numbers

PhraseSmoothing: TypeAlias = Literal["kneser-ney", "good-turing", "none"]

_Reals: TypeAlias = NDArray[np.float64]

_RELIABLE_COUNT = 10  # Good-Turing leaves counts alone from here on


def check_smoothing(smoothing: PhraseSmoothing) -> None:
    if smoothing not in get_args(PhraseSmoothing):
        choices = ", ".join(get_args(PhraseSmoothing))
        raise DataError(f"phrase smoothing {smoothing!r} is unknown; choose from {choices}")


def conditional(
    counts: Numbers, made: Numbers, given: Numbers, smoothing: PhraseSmoothing = "none"
) -> _Reals:
    """p(made | given) for each pair."""
    match smoothing:
        case "none":
            kept = counts.astype(np.float64)
        case "good-turing":
            kept = _good_turing(counts)
        case "kneser-ney":
            kept = _kneser_ney(counts, made, given)
    return kept / np.bincount(given, counts)[given]


def _good_turing(counts: Numbers) -> _Reals:
    """c* = (c + 1) n(c + 1) / n(c), wherever the counts of counts make that a discount."""
    n = np.bincount(counts, minlength=_RELIABLE_COUNT + 1)
    adjusted = np.arange(len(n), dtype=np.float64)
    for c in range(1, _RELIABLE_COUNT):
        if 0 < (c + 1) * n[c + 1] < c * n[c]:
            adjusted[c] = (c + 1) * n[c + 1] / n[c]
    return adjusted[counts]


def _kneser_ney(counts: Numbers, made: Numbers, given: Numbers) -> _Reals:
    """c* = c - D(c) + ΣD(given, ·) n(·, made) / n(·, ·), where n counts distinct pairs."""
    by_count = estimate_discounts(np.asarray(counts, np.int32)) or FALLBACK_DISCOUNTS
    discounts = np.array([0, *by_count])[np.minimum(counts, 3)]
    continuation = np.bincount(made)[made] / len(counts)
    kept: _Reals = counts - discounts + np.bincount(given, discounts)[given] * continuation
    return kept
