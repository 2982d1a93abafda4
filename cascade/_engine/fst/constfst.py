"""OpenFst's `ConstFst` format. The engine maps its aligned form without a copy."""

from __future__ import annotations

import io
import struct
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from cascade._native import _engine

# As NumPy takes the type of a record.
ARC = [("ilabel", "<i4"), ("olabel", "<i4"), ("weight", "<f4"), ("target", "<i4")]
STATE = [
    ("final", "<f4"),
    ("first_arc", "<u4"),
    ("arcs", "<u4"),
    ("input_epsilons", "<u4"),
    ("output_epsilons", "<u4"),
]

Piece: TypeAlias = bytes | memoryview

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
        return symbol_table(list(self))


def serialize(
    start: int,
    states: NDArray[np.void],
    arcs: NDArray[np.void],
    input_symbols: Sequence[str],
    output_symbols: Sequence[str],
) -> bytes:
    tables = symbol_table(input_symbols), symbol_table(output_symbols)
    return b"".join(pieces(start, len(states), len(arcs), tables, [states.data], [arcs.data]))


def bytes_of(fst: _engine.Fst) -> bytes:
    file = io.BytesIO()
    fst.write(file.write)
    return file.getvalue()


def pieces(
    start: int,
    num_states: int,
    num_arcs: int,
    tables: Iterable[Piece],
    states: Iterable[Piece],
    arcs: Iterable[Piece],
) -> Iterator[Piece]:
    """The file, from the bytes of both symbol tables, of the states and of the arcs."""
    header = struct.pack("<i", _FST_MAGIC) + _string("const") + _string("standard")
    header += struct.pack("<iiQ", _ALIGNED_VERSION, _HAS_SYMBOLS_AND_IS_ALIGNED, _EXPANDED)
    header += struct.pack("<qqq", start, num_states, num_arcs)
    for section in chain([header], tables), states:
        size = 0
        for piece in section:
            size += memoryview(piece).nbytes
            yield piece
        yield bytes(-size % _ALIGNMENT)
    yield from arcs


def arrays_of(data: bytes) -> tuple[NDArray[np.void], NDArray[np.void]]:
    """The states and arcs that OpenFst wrote, unaligned, for an FST with no symbol tables."""
    import numpy as np

    counts = 4 + len(_string("const") + _string("standard")) + struct.calcsize("<iiQq")
    num_states, num_arcs = struct.unpack_from("<qq", data, counts)
    states = np.frombuffer(data, STATE, num_states, counts + 16)
    return states, np.frombuffer(data, ARC, num_arcs, counts + 16 + states.nbytes)


def symbol_table(symbols: Sequence[str], more: int = 0) -> bytes:
    """A binary symbol table in which `symbols[i]` has label i. The caller adds `more` entries."""
    if isinstance(symbols, SymbolTable):
        return symbols.data
    head = struct.pack("<i", _SYMBOLS_MAGIC) + _string("symbols")
    entries = (
        _string(symbol) + label.to_bytes(8, "little") for label, symbol in enumerate(symbols)
    )
    return head + struct.pack("<qq", len(symbols) + more, len(symbols) + more) + b"".join(entries)


def _string(text: str) -> bytes:
    data = text.encode()
    return len(data).to_bytes(4, "little") + data
