"""Finds where each array lies in a file of weights: safetensors, or PyTorch's zip archive."""

import json
import math
import pickle
import struct
import zipfile
from collections import OrderedDict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from onnx import TensorProto

from cascade._io.errors import DataError
from cascade._sources.acoustic.network.runtime import Mapped

# By safetensors' names and PyTorch's: the type in ONNX, and its bytes. Others are no weights.
_TYPES = {
    **dict.fromkeys(["F32", "FloatStorage"], (TensorProto.FLOAT, 4)),
    **dict.fromkeys(["F16", "HalfStorage"], (TensorProto.FLOAT16, 2)),
    **dict.fromkeys(["BF16", "BFloat16Storage"], (TensorProto.BFLOAT16, 2)),
    **dict.fromkeys(["F64", "DoubleStorage"], (TensorProto.DOUBLE, 8)),
}
_LENGTH_BYTES = 8  # a safetensors file begins with the length of its header
_ZIP_HEADER = struct.Struct("<26xHH")  # ends in the lengths of the two fields that follow it


@dataclass(frozen=True)
class Stored:
    name: str
    type: int
    shape: tuple[int, ...]
    offset: int
    length: int


def stored_arrays(path: Path, data: Mapped, name: str) -> list[Stored]:
    """`data` is the file's content."""
    try:
        found = list(_in_archive(path, data) if path.suffix == ".bin" else _in_safetensors(data))
        if not all(0 <= each.offset <= each.offset + each.length <= len(data) for each in found):
            raise ValueError
    except Exception:  # a damaged pickle can raise anything
        raise DataError(
            f"{name} is cut short, or holds more than plain weights; download it again, or save "
            "the network as safetensors"
        ) from None
    return found


def _stored(name: str, type: str, shape: Any, start: int, skipped: int = 0) -> Stored:
    kind, size = _TYPES[type]
    shape = tuple(map(int, shape))
    return Stored(str(name), kind, shape, int(start + size * skipped), size * math.prod(shape))


def _in_safetensors(data: Mapped) -> Iterator[Stored]:
    start = _LENGTH_BYTES + int.from_bytes(data[:_LENGTH_BYTES], "little")
    if start > len(data):
        raise ValueError
    for name, entry in json.loads(data[_LENGTH_BYTES:start]).items():
        if name != "__metadata__" and entry["dtype"] in _TYPES:
            yield _stored(name, entry["dtype"], entry["shape"], start + entry["data_offsets"][0])


class _Index(pickle.Unpickler):
    """Reads the names and places of the arrays. It imports nothing, so no code can run."""

    def find_class(self, module: str, name: str) -> Any:
        if (module, name) == ("collections", "OrderedDict"):
            return OrderedDict
        if (module, name) == ("torch._utils", "_rebuild_tensor_v2"):
            return lambda *fields: fields[:4]
        if module == "torch" and name.endswith("Storage"):
            return name
        raise pickle.UnpicklingError

    def persistent_load(self, storage: Any) -> Any:
        return storage[1:3]


def _in_archive(path: Path, data: Mapped) -> Iterator[Stored]:
    with zipfile.ZipFile(path) as archive:
        members = {each.filename.partition("/")[2]: each for each in archive.infolist()}
        with archive.open(members["data.pkl"]) as file:
            arrays = _Index(file).load()
    for name, ((type, key), skipped, shape, strides) in arrays.items():
        if type not in _TYPES:
            continue
        member = members[f"data/{key}"]
        are_dense = (n == 1 or strides[k] == math.prod(shape[k + 1 :]) for k, n in enumerate(shape))
        if member.compress_type != zipfile.ZIP_STORED or not all(are_dense):
            raise ValueError
        fields = sum(_ZIP_HEADER.unpack_from(data, member.header_offset))
        yield _stored(name, type, shape, member.header_offset + _ZIP_HEADER.size + fields, skipped)
