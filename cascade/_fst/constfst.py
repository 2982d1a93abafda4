"""OpenFst's `ConstFst` format. The engine maps its aligned form without a copy."""

import struct
from collections.abc import Sequence
from functools import cached_property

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


class SymbolTable(tuple[str, ...]):
    """Symbols that many graphs have, and that are serialised only once."""

    @cached_property
    def data(self) -> bytes:
        return _symbol_table(list(self))


def serialize(
    start: int,
    states: NDArray[np.void],
    arcs: NDArray[np.void],
    input_symbols: Sequence[str],
    output_symbols: Sequence[str],
) -> bytes:
    header = struct.pack("<i", _FST_MAGIC) + _string("const") + _string("standard")
    header += struct.pack("<iiQ", _ALIGNED_VERSION, _HAS_SYMBOLS_AND_IS_ALIGNED, _EXPANDED)
    header += struct.pack("<qqq", start, len(states), len(arcs))
    header += _symbol_table(input_symbols) + _symbol_table(output_symbols)
    return b"".join(
        [
            header,
            bytes(-len(header) % _ALIGNMENT),
            states.data,
            bytes(-states.nbytes % _ALIGNMENT),
            arcs.data,
        ]
    )


def arrays_of(data: bytes) -> tuple[NDArray[np.void], NDArray[np.void]]:
    """The states and arcs that OpenFst wrote, unaligned, for an FST with no symbol tables."""
    counts = 4 + len(_string("const") + _string("standard")) + struct.calcsize("<iiQq")
    num_states, num_arcs = struct.unpack_from("<qq", data, counts)
    states = np.frombuffer(data, STATE, num_states, counts + 16)
    return states, np.frombuffer(data, ARC, num_arcs, counts + 16 + states.nbytes)


def _symbol_table(symbols: Sequence[str]) -> bytes:
    """A binary symbol table in which `symbols[i]` has label i."""
    if isinstance(symbols, SymbolTable):
        return symbols.data
    head = struct.pack("<i", _SYMBOLS_MAGIC) + _string("symbols")
    entries = (
        _string(symbol) + label.to_bytes(8, "little") for label, symbol in enumerate(symbols)
    )
    return head + struct.pack("<qq", len(symbols), len(symbols)) + b"".join(entries)


def _string(text: str) -> bytes:
    data = text.encode()
    return len(data).to_bytes(4, "little") + data
