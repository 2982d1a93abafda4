"""A graph's features as a .npy file, which is mapped without importing NumPy."""

import mmap
import re

from cascade._io.errors import DataError

# All that `numpy.save` writes before rows of single-precision numbers.
_HEADER = re.compile(
    rb"\x93NUMPY\x01\x00..\{'descr': '<f4', 'fortran_order': False, "
    rb"'shape': \((\d{1,12}), (\d{1,6})\), \} *\n",
    re.DOTALL,
)


def feature_rows(data: bytes | mmap.mmap, columns: int, name: str) -> memoryview:
    header = _HEADER.match(data)
    rows = int(header[1]) if header else 0
    if not (header and rows and header.end() % 16 == 0):
        raise DataError(f"{name} is damaged; copy or train the model again")
    if int(header[2]) != columns or len(data) - header.end() != 4 * rows * columns:
        raise DataError(
            f"{name} does not hold the {columns} features that the model names: it is cut short "
            "or was replaced; copy or train the model again"
        )
    view: memoryview = memoryview(data)[header.end() :].cast("f", (rows, columns))  # type: ignore[assignment]
    return view
