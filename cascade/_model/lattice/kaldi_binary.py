"""Kaldi's binary archives: a key, a space and an OpenFst vector FST, repeated."""

import mmap
import re
import struct
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from cascade._io.encodings import codec_of
from cascade._io.errors import DataError
from cascade._io.kinds import KALDI_KEY, LATTICE_ARCS, VECTOR_FST
from cascade._model.lattice.kaldi import FINAL, KaldiArc, Words, from_kaldi
from cascade._model.lattice.lattice import Lattice, Unreadable, attempt
from cascade._model.lattice.sorting import check_size

_KEY = re.compile(KALDI_KEY + rb"(?:\0B)?" + re.escape(VECTOR_FST))
_ARC_TYPE = re.compile(LATTICE_ARCS)
_END = re.compile(rb"\s*+\Z")
_HEADER = "<iiQqqq"  # version, flags, properties, start, states, arcs
_VERSION = 2
_SYMBOL_TABLES = 0b11  # flags
_EXPANDED_AND_MUTABLE = 0b11  # properties
_INFINITY = float("inf")


def parse_kaldi_binary(
    data: mmap.mmap, name: str, words: Words, frame_shift: float, encoding: str | None
) -> Iterator[Lattice | Unreadable]:
    position, count = 0, 0
    while not _END.match(data, position):
        count += 1
        key = _KEY.match(data, position)
        id = key[1].decode(codec_of(key[1], encoding), "replace") if key else str(count)
        place = f"{name}, lattice {id!r}"
        try:
            if key is None:
                raise DataError("no key and lattice here")
            fst = _FstReader(data, key.end())
            start, arcs = fst.read()
        except DataError as error:
            # Nothing marks the end of a damaged lattice, so later ones cannot be found.
            fix = "" if ";" in str(error) else "; write the archive again with lattice-copy"
            yield Unreadable(id, DataError(f"{place}, byte {position}: {error}{fix}"))
            return
        position = fst.position
        data.madvise(mmap.MADV_DONTNEED)  # or else what has been read stays in memory
        yield attempt(partial(from_kaldi, id, arcs, start, words.word, frame_shift), id, place)


def kaldi_binary(key: str, arcs: Sequence[KaldiArc]) -> bytes:
    """A CompactLattice. Transition id 1 stands for each frame."""
    final = max((arc.target for arc in arcs), default=0)
    leaving: list[list[bytes]] = [[] for _ in range(final + 1)]
    for source, target, label, graph, acoustic, frames in arcs:
        labels = struct.pack("<ii", int(label), int(label))
        leaving[source].append(
            labels + _weight(graph, acoustic, frames) + struct.pack("<i", target)
        )
    header = struct.pack(_HEADER, _VERSION, 0, _EXPANDED_AND_MUTABLE, 0, final + 1, 0)
    pieces = [key.encode(errors="surrogateescape"), b" ", VECTOR_FST, b"\x10\0\0\0compactlattice44"]
    pieces.append(header)
    for state, written in enumerate(leaving):
        cost = 0 if state == final else _INFINITY
        pieces += [_weight(cost, cost, 0), struct.pack("<q", len(written)), *written]
    return b"".join(pieces)


def _weight(graph: float, acoustic: float, frames: int) -> bytes:
    return struct.pack("<ffi", graph, acoustic, frames) + struct.pack("<i", 1) * frames


class _FstReader:
    """Starts at the arc type."""

    def __init__(self, data: mmap.mmap, position: int) -> None:
        arc_type = _ARC_TYPE.match(data, position)
        if not arc_type:
            raise DataError("this FST is not a lattice")
        self._data, self.position = data, arc_type.end()
        self._is_compact = bool(arc_type[2])
        self._costs = "<ff" if b"4" in arc_type.groups() else "<dd"

    def read(self) -> tuple[int, list[KaldiArc]]:
        version, flags, _, start, num_states, _ = self._take(_HEADER)
        if version != _VERSION or flags & _SYMBOL_TABLES or not FINAL <= start < num_states:
            raise DataError("the header is not as Kaldi writes it")
        check_size(num_states, "states")
        arcs: list[KaldiArc] = []
        for state in range(num_states):
            graph, acoustic, frames = self._weight()
            if graph != _INFINITY:
                arcs.append(KaldiArc(state, FINAL, "", graph, acoustic, frames))
            count = self._count("<q")
            check_size(len(arcs) + count, "arcs")
            arcs += [self._arc(state, num_states) for _ in range(count)]
        return start, arcs if start >= 0 else []

    def _arc(self, source: int, num_states: int) -> KaldiArc:
        transition, word = self._take("<ii")
        graph, acoustic, frames = self._weight()
        (target,) = self._take("<i")
        if not 0 <= target < num_states:
            raise DataError(f"an arc leads to state {target} of {num_states}")
        frames = frames if self._is_compact else int(transition != 0)
        return KaldiArc(source, target, str(word), graph, acoustic, frames)

    def _weight(self) -> tuple[float, float, int]:
        graph, acoustic = self._take(self._costs)
        frames = self._count("<i") if self._is_compact else 0
        self.position += 4 * frames
        return graph, acoustic, frames

    def _count(self, layout: str) -> int:
        (count,) = self._take(layout)
        if not 0 <= count <= len(self._data) - self.position:
            raise DataError("the lattice is cut short or damaged")
        return int(count)

    def _take(self, layout: str) -> tuple[Any, ...]:
        begin, self.position = self.position, self.position + struct.calcsize(layout)
        if self.position > len(self._data):
            raise DataError("the lattice is cut short or damaged")
        return struct.unpack_from(layout, self._data, begin)
