"""Recordings: SPHERE files that shorten has compressed, and the headers of plain files."""

import io
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import soundfile

import cascade
from tools.fuzz.target import Files, Uses
from tools.fuzz.targets.decoding import released

_BLOCK = 40
_HEADER = b"""NIST_1A
    256
channel_count -i 2
sample_count -i %d
sample_rate -i 16000
sample_coding -s26 pcm,embedded-shorten-v2.00
end_head
""" % (3 * _BLOCK)


def _rice(low_bits: int, *values: int) -> str:
    return "".join("0" * (v >> low_bits) + f"{1 << low_bits | v % 2**low_bits:b}" for v in values)


def _shortened(sample_type: int) -> bytes:
    """A shift, and then a block of each kind: four polynomials, a linear predictor and zeros."""
    bits = "".join(_rice(2, 6) + _rice(6, each) for each in (sample_type, 2, _BLOCK, 3, 4, 0))
    bits += _rice(2, 6, 1)
    for command in 0, 1, 2, 3, 7:
        weights = _rice(2, 2) + _rice(6, 30, 9) if command == 7 else ""
        bits += _rice(2, command) + _rice(3, 1) + weights + _rice(2, *[2, 1, 1, 2] * (_BLOCK // 4))
    bits += _rice(2, 8, 4)
    bits += "0" * (-len(bits) % 8)
    return _HEADER.ljust(256) + b"ajkg\2" + int(bits, 2).to_bytes(len(bits) // 8)


def samples(_: Path) -> Iterator[Files]:
    yield from ({"audio": _shortened(sample_type)} for sample_type in (5, 8, 0))
    for format, subtype in ("WAV", "PCM_24"), ("NIST", "PCM_16"):
        soundfile.write(
            file := io.BytesIO(), np.sin(np.arange(500)) / 2, 8000, subtype, format=format
        )
        yield {"audio": file.getvalue()}


def uses(folder: Path) -> Uses:
    yield partial(released("recognizer").decode, cascade.Audio(folder / "audio"))
