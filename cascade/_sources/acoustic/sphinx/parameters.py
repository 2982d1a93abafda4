"""The trained parameters: Gaussians, mixture weights and transition matrices."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cascade._sources.acoustic.sphinx.binary import Cursor, ParameterFile, damaged, read_array
from cascade._sources.acoustic.sphinx.settings import Settings

_SENDUMP_UNIT = 1024 * math.log(1.0001)


@dataclass(frozen=True)
class Codebooks:
    """Means or variances: codebooks × Gaussians × dimensions, the streams side by side."""

    values: NDArray[np.float32]
    widths: list[int]


def read_codebooks(data: bytes, path: Path) -> Codebooks:
    file = ParameterFile.open(data, path)
    codebooks, streams, gaussians = file.integers(3)
    widths = file.integers(streams)
    if min(widths, default=0) <= 0:
        raise damaged(path, "a stream is empty")
    values = file.floats(codebooks, gaussians * sum(widths))
    parts = np.split(values, gaussians * np.cumsum(widths[:-1], dtype=int), axis=1)
    return Codebooks(np.dstack([part.reshape(codebooks, gaussians, -1) for part in parts]), widths)


def read_mixture_weights(data: bytes, path: Path, settings: Settings) -> NDArray[np.float32]:
    """Probabilities, streams × Gaussians × senones, from counts."""
    weights = _normalised(read_array(data, path), path)
    return _normalised(np.maximum(weights, settings.mixwfloor), path).transpose(1, 2, 0)


def read_sendump(data: bytes, path: Path, shape: tuple[int, int, int]) -> NDArray[np.float32]:
    """Probabilities, streams × Gaussians × senones, from costs of 8 bits or clusters of 4."""
    file = Cursor(data, path, big_endian=data.startswith(b"\0\0"))
    header = {}
    while line := file.counted_bytes():
        key, _, value = line.rstrip(b"\0").partition(b" ")
        header[key] = int(value) if value.isdigit() and len(value) < 10 else 0
    streams, gaussians, senones = shape
    probability = np.exp(-_SENDUMP_UNIT * np.arange(256)).astype(np.float32)
    if header.get(b"cluster_count"):
        probability = probability[file.array(np.uint8, 16)]
        sizes = [header.get(b"mixture_count", gaussians), header.get(b"model_count", senones)]
        row = senones
    else:
        rows, row = file.integers(2)  # a row may be padded beyond the last senone
        sizes = [rows, header.get(b"model_count", senones if 0 <= row - senones < 8 else row)]
    stored = (header.get(b"feature_count", streams), *sizes)
    if stored != shape or row < senones:
        raise damaged(path, f"streams × Gaussians × senones is {stored}, but the model has {shape}")
    if header.get(b"cluster_bits") == 4:
        pairs = file.array(np.uint8, streams, gaussians, (row + 1) // 2, 1)
        codes = np.concatenate([pairs & 15, pairs >> 4], axis=3).reshape(streams, gaussians, -1)
    else:
        codes = file.array(np.uint8, streams, gaussians, row)
    if codes.max() >= len(probability):
        raise damaged(path, "a cluster is out of range")
    weights: NDArray[np.float32] = probability[codes[..., :senones]]
    return weights


def read_transitions(data: bytes, path: Path, settings: Settings) -> NDArray[np.float32]:
    """Probabilities, matrices × states × (states + 1), from counts. The last column leaves."""
    matrices = _normalised(read_array(data, path), path)
    if np.tril(matrices, -1).any():
        raise damaged(path, "a transition goes backwards")
    floored = np.where(matrices > 0, np.maximum(matrices, settings.tmatfloor), 0)
    return _normalised(floored, path)


def _normalised(counts: NDArray[np.float32], path: Path) -> NDArray[np.float32]:
    if counts.min() < 0:
        raise damaged(path, "a count is negative")
    totals = counts.sum(axis=-1, keepdims=True)
    return (counts / np.where(totals > 0, totals, 1)).astype(np.float32)
