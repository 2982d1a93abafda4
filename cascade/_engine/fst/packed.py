"""The file of a large graph, which is half the size of OpenFst's. `engine/fst/file.h` has its form.

It starts with the names of its two symbol tables. Those are files beside it that are named by their
content, so a table that several graphs have is there once.
"""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property, partial
from mmap import mmap
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, NamedTuple

from cascade._engine.fst import constfst
from cascade._engine.fst.graph import Graph
from cascade._io.errors import DataError
from cascade._io.files import reporting
from cascade._io.mapping import MappedFile
from cascade._native import _engine

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

SUFFIX = ".graph"
LARGE = 1 << 20
"""In bytes. A smaller graph stays an OpenFst file, and a smaller file is not shared."""

_MAGIC = b"cascade graph 1\n"
_PREFIX = re.compile(_MAGIC + rb"([0-9a-f]{16})([0-9a-f]{16})")


class Stored(NamedTuple):
    """A file's bytes, and where they came from, if that is on this machine."""

    data: bytes | mmap
    path: Path | None = None
    status: os.stat_result | None = None

    @classmethod
    def at(cls, path: Path) -> Stored:
        with reporting(path, "read"), path.open("rb") as file:
            if not (status := os.fstat(file.fileno())).st_size:
                raise DataError(f"{path} is empty: it is cut short; copy or train the model again")
            return cls(MappedFile(file), path.absolute(), status)

    def write(self, path: Path) -> None:
        """As a hard link where that can be. Nothing writes into a model's file, so that is safe."""
        if self.path and self.status and len(self.data) >= LARGE:
            with suppress(OSError):
                os.link(self.path, path, follow_symlinks=False)
                if os.path.samestat(path.lstat(), self.status):
                    return
                path.unlink()  # the model has been replaced since it was opened
        from cascade._parallel.spill import write_without_holding

        with path.open("xb") as file:
            write_without_holding(file, self.data)


class PackedGraph(Graph):
    """Its features are in its file, where the engine finds them."""

    def __init__(
        self, files: Sequence[Stored], origin: str, checked: list[_engine.Fst] | None = None
    ) -> None:
        """`files` are the graph's own, and those of its input and output symbols."""
        self.files, self.origin, self.rows = files, origin, None
        self._checked = [] if checked is None else checked

    @property
    def data(self) -> bytes:  # type: ignore[override]
        return constfst.bytes_of(self.native)

    @property
    def buffers(self) -> list[object]:
        return [each.data for each in self.files]

    @property
    def has_features(self) -> bool:
        return self.native.num_features > 0

    @cached_property
    def features(self) -> NDArray[np.float32] | None:
        width = self.native.num_features
        return self.native.features().reshape(-1, width) if width else None

    def _viewed(self, others: tuple[_engine.Fst, ...]) -> _engine.Fst:
        own, inputs, outputs = (memoryview(each.data) for each in self.files)
        return _engine.Fst.of_packed(own, inputs, outputs, others)

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), ([Stored(bytes(each.data)) for each in self.files], self.origin)


def is_large(graph: Graph) -> bool:
    return isinstance(graph, PackedGraph) or len(graph.data) >= LARGE


def write_packed(graph: Graph, path: Path) -> None:
    """The file is new. Its symbol tables go beside it, unless they are there."""
    if isinstance(graph, PackedGraph):
        own, *tables = graph.files
        own.write(path)
        for table, name in zip(tables, table_names(own.data, path), strict=True):
            if not path.with_name(name).exists():
                table.write(path.with_name(name))
    else:
        _pack(graph, path)


def _pack(graph: Graph, path: Path) -> None:
    from cascade._parallel.spill import let_go

    def emit(file: BinaryIO, piece: bytes) -> None:
        file.write(piece)
        let_go(graph.data, graph.rows)

    drafts = path.with_suffix(".inputs"), path.with_suffix(".outputs")
    with path.open("xb") as own, drafts[0].open("x+b") as inputs, drafts[1].open("x+b") as outputs:
        try:
            writers = partial(emit, inputs), partial(emit, outputs), partial(emit, own)
            _engine.Fst.pack(memoryview(graph.data), graph.rows, *writers)
        except DataError as error:
            raise DataError(f"{graph.origin}: {error}") from None
        own.seek(0)
        own.write(_MAGIC)
        for draft, table in zip(drafts, (inputs, outputs), strict=True):
            table.seek(0)
            name = hashlib.file_digest(table, "sha256").hexdigest()[:16]
            draft.replace(path.with_name(f"{name}.symbols"))
            own.write(name.encode())


def table_names(data: bytes | mmap, path: Path) -> list[str]:
    if not (prefix := _PREFIX.match(data)):
        raise DataError(f"{path} is damaged; copy or train the model again")
    return [f"{name.decode()}.symbols" for name in prefix.groups()]
