"""The .npz files that Cascade writes for itself. The same arrays always give the same bytes."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cascade._io.arrays import read_npz
from cascade._io.errors import DataError
from cascade._io.replacing import replacing

_DAMAGED = "is cut short or damaged; copy or train the model again"


def write_arrays(path: Path, arrays: Mapping[str, Any]) -> None:
    with replacing(path) as file:
        np.savez(file, **arrays)


@contextmanager
def saved_arrays(path: Path, fault: str = _DAMAGED) -> Iterator[dict[str, NDArray[Any]]]:
    """Whatever the block finds wrong with the arrays is reported as the file's `fault`."""
    try:
        yield read_npz(path)
    except (ArithmeticError, LookupError, TypeError, ValueError):
        raise DataError(f"{path} {fault}") from None


def require(*conditions: bool | np.bool_) -> None:
    """For the block of `saved_arrays`."""
    if not all(conditions):
        raise ValueError


def are_indices(array: NDArray[Any], length: int, end: int) -> bool:
    is_column = array.dtype == np.int64 and array.shape == (length,)
    return is_column and 0 <= array.min() <= array.max() < end


def are_probabilities(array: NDArray[Any], length: int) -> bool:
    is_column = array.dtype == np.float64 and array.shape == (length,)
    return is_column and 0 <= array.min() <= array.max() <= 1


def as_array(words: Sequence[str]) -> NDArray[np.uint8]:
    """NumPy's own strings would each be as long as the longest."""
    return np.frombuffer("\n".join(words).encode(), np.uint8)


def as_words(array: NDArray[Any]) -> list[str]:
    return array.tobytes().decode().split("\n")
