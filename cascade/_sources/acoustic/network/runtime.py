"""Runs a network on ONNX Runtime, and keeps its files."""

import json
import mmap
import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from itertools import count, takewhile
from pathlib import Path
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cascade._io.errors import DataError
from cascade._io.files import read_bytes, reporting
from cascade._io.mapping import MappedFile, check_unchanged
from cascade._io.replacing import replacing
from cascade._parallel.spill.memory import release_freed, write_without_holding
from cascade._sources.acoustic.network.front_end import FrontEnd
from cascade._sources.acoustic.streams import Samples

Mapped: TypeAlias = bytes | mmap.mmap

GRAPH, SETTINGS = "network.onnx", "network.json"

_TYPES: dict[str, type[np.generic]] = {
    "float": np.float32,
    "float16": np.float16,
    "int32": np.int32,
    "int64": np.int64,
}
_FATAL = 4  # the only messages that ONNX Runtime may print itself


def data_name(number: int) -> str:
    """Of a file of weights, counted from 1."""
    return f"network-{number}.data"


def mapped(path: Path) -> Mapped:
    """It stays readable when the file is removed or replaced."""
    with reporting(path, "read"), path.open("rb") as file:
        if not os.fstat(file.fileno()).st_size:
            raise DataError(f"{path} is empty: it is cut short; copy or download it again")
        return MappedFile(file)


class OnnxNetwork:
    """A function from samples to frames × scores. Each call takes one thread."""

    def __init__(self, graph: Mapped, data: Sequence[Mapped], front_end: FrontEnd, place: str):
        self._graph, self._data, self.front_end, self._place = graph, data, front_end, place
        self._session: Any = None
        self._lock = threading.Lock()

    @classmethod
    def read(cls, folder: Path) -> Self:
        try:
            front_end = FrontEnd(**json.loads(read_bytes(folder / SETTINGS)))
        except (RecursionError, TypeError, ValueError):
            raise DataError(f"{folder / SETTINGS} is damaged; copy the model again") from None
        files = takewhile(Path.exists, (folder / data_name(k) for k in count(1)))
        return cls(mapped(folder / GRAPH), list(map(mapped, files)), front_end, str(folder / GRAPH))

    def save(self, folder: Path) -> None:
        check_unchanged(self._graph, *self._data)
        files = {SETTINGS: json.dumps(asdict(self.front_end)).encode(), GRAPH: self._graph}
        for name, data in (files | {data_name(k): d for k, d in enumerate(self._data, 1)}).items():
            with replacing(folder / name) as file:
                write_without_holding(file, data)

    def __reduce__(self) -> tuple[Any, ...]:
        data = [each[:] for each in self._data]
        return type(self), (self._graph[:], data, self.front_end, self._place)

    def __call__(self, samples: Samples) -> NDArray[np.floating]:
        session, features = self._opened(), self.front_end(samples)[None]
        first, *others = session.get_inputs()
        values = {first.name: features.astype(_type_of(first), copy=False)}
        for each in others:  # a length, or a mask
            length = features.shape[self.front_end.time_axis]
            value = np.ones((1, length)) if len(each.shape) == 2 else np.array([length])
            values[each.name] = value.astype(_type_of(each))
        with self._reporting("cannot score the audio"):
            results = session.run(None, values)
        for result in results:
            if np.ndim(result) == 3:
                scores: NDArray[np.floating] = result[0]
                return scores
        raise DataError(
            f"{self._place}: no output is a batch of frames × tokens; give a CTC export"
        )

    def close(self) -> None:
        """Give its memory back until the next call."""
        self._session = None
        release_freed()

    def _opened(self) -> Any:
        with self._lock:
            if self._session is None:
                check_unchanged(self._graph, *self._data)
                with self._reporting("ONNX Runtime cannot open it"):
                    self._session = self._open()
            return self._session

    def _open(self) -> Any:
        import onnxruntime

        onnxruntime.disable_telemetry_events()
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.log_severity_level = _FATAL
        options.enable_mem_pattern = False  # no two recordings have the same length
        # Weights that the graph names come from memory, or from nowhere.
        options.add_session_config_entry(
            "session.model_external_initializers_file_folder_path", os.devnull
        )
        if self._data:
            names = [data_name(k + 1) for k in range(len(self._data))]
            sizes = list(map(len, self._data))
            options.add_external_initializers_from_files_in_memory(names, self._data, sizes)
        providers = ["CPUExecutionProvider"]
        session = onnxruntime.InferenceSession(
            self._graph[:], options, providers, enable_fallback=0
        )
        session._model_bytes = None  # it would keep a second copy of the weights
        for each in self._graph, *self._data:
            if isinstance(each, mmap.mmap):
                each.madvise(mmap.MADV_DONTNEED)
        release_freed()
        return session

    @contextmanager
    def _reporting(self, fault: str) -> Iterator[None]:
        try:
            yield
        except MemoryError:
            raise
        except Exception as error:  # ONNX Runtime's errors have no base class of their own
            cause = " ".join(str(error).split())[:300]
            raise DataError(f"{self._place}: {fault} ({cause}); fetch the network again") from None


def _type_of(value: Any) -> type[np.generic]:
    return _TYPES.get(value.type.removeprefix("tensor(").removesuffix(")"), np.bool_)
