"""Finds where parallel texts are out of step, from the lengths of their lines.

A sentence and its translation are long or short together (Gale and Church 1993). Where they are
not, but each would be with the line so many further on, a line has been lost or added.
"""

import numpy as np
from numpy.typing import NDArray

from cascade._io.progress import log

_WINDOW = 100  # lines, over which a correlation's standard error is 0.1
_SHIFTS = sorted(set(range(-20, 21)) - {0}, key=abs)
_UNRELATED, _RELATED = 0.3, 0.55
_LEAST_LINES = 300  # to say that no shift makes texts parallel
_LEAST_SPREAD = 0.1  # of the lengths' logarithms; a text sorted by length has none


def warn_if_out_of_step(names: tuple[str, str], lengths: NDArray[np.int32]) -> None:
    """`lengths` has a column for each of the two texts."""
    first, second = np.log1p(lengths.T, dtype=np.float32)
    size = min(_WINDOW, len(first))
    starts = [*range(0, len(first) - size, size), len(first) - size] if size >= _WINDOW / 2 else []
    unrelated = 0
    for start in starts:
        window = slice(start, start + size)
        if not _correlation(first, second, window, 0) < _UNRELATED:
            continue
        unrelated += 1
        if unrelated > _LEAST_LINES:  # enough have been tried
            continue
        shift = max(_SHIFTS, key=lambda k: np.nan_to_num(_correlation(first, second, window, k)))
        if _correlation(first, second, window, shift) > _RELATED:
            line = _parting(first, second, slice(max(start - 2 * size, 0), window.stop), shift) + 1
            log.warning(
                f"{names[0]} and {names[1]} seem out of step from about line {line}: after it, a "
                f"line's translation is {abs(shift)} {'further on' if shift > 0 else 'earlier'}; "
                "look there for a line that was lost, added or split"
            )
            return
    if len(first) >= _LEAST_LINES and unrelated > 0.8 * len(starts):
        log.warning(
            f"{names[0]} and {names[1]} seem out of step from line 1: the lengths of their lines "
            "are unrelated; check that they match line by line"
        )


def _paired(
    first: NDArray[np.float32], second: NDArray[np.float32], window: slice, shift: int
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    places = np.arange(window.start, window.stop) + shift
    return first[window], second.take(places, mode="clip")


def _correlation(
    first: NDArray[np.float32], second: NDArray[np.float32], window: slice, shift: int
) -> float:
    """NaN where the lengths hardly vary."""
    a, b = _paired(first, second, window, shift)
    spreads = a.std(), b.std()
    if min(spreads) < _LEAST_SPREAD:
        return np.nan
    return float((a - a.mean()) @ (b - b.mean()) / (len(a) * spreads[0] * spreads[1]))


def _parting(
    first: NDArray[np.float32], second: NDArray[np.float32], window: slice, shift: int
) -> int:
    """The line from which the shift fits the lengths best."""
    gaps = [np.subtract(*_paired(first, second, window, each)) for each in (0, shift)]
    straight, shifted = (abs(each - gaps[0].mean()) for each in gaps)
    return int(window.start + np.argmin(np.cumsum([0, *(straight - shifted)])))
