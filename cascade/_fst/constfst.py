"""Writes OpenFst's aligned `ConstFst` format, which the engine maps without a copy."""

import struct
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

ARC = np.dtype([("ilabel", "<i4"), ("olabel", "<i4"), ("weight", "<f4"), ("target", "<i4")])
STATE = np.dtype(
    [
        ("final", "<f4"),
        ("first_arc", "<u4"),
        ("arcs", "<u4"),
        ("input_epsilons", "<u4"),
        ("output_epsilons", "<u4"),
    ]
)

_FST_MAGIC = 2125659606
_SYMBOLS_MAGIC = 2125658996
_ALIGNED_VERSION = 1
_HAS_SYMBOLS_AND_IS_ALIGNED = 0b111
_EXPANDED = 1  # the only property that is claimed; OpenFst works out the others when it needs them
_ALIGNMENT = 16


def symbol_table(symbols: Sequence[str]) -> bytes:
    """A binary symbol table in which `symbols[i]` has label i."""
    head = struct.pack("<i", _SYMBOLS_MAGIC) + _string("symbols")
    entries = (
        _string(symbol) + label.to_bytes(8, "little") for label, symbol in enumerate(symbols)
    )
    return head + struct.pack("<qq", len(symbols), len(symbols)) + b"".join(entries)


def serialize(
    start: int,
    states: NDArray[np.void],
    arcs: NDArray[np.void],
    input_table: bytes,
    output_table: bytes,
) -> bytes:
    header = struct.pack("<i", _FST_MAGIC) + _string("const") + _string("standard")
    header += struct.pack("<iiQ", _ALIGNED_VERSION, _HAS_SYMBOLS_AND_IS_ALIGNED, _EXPANDED)
    header += struct.pack("<qqq", start, len(states), len(arcs)) + input_table + output_table
    return b"".join(
        [
            header,
            bytes(-len(header) % _ALIGNMENT),
            states.data,
            bytes(-states.nbytes % _ALIGNMENT),
            arcs.data,
        ]
    )


def _string(text: str) -> bytes:
    data = text.encode()
    return len(data).to_bytes(4, "little") + data
