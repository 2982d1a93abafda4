"""What the decoders share. Each has a generator `blocks(source)`, whose first block is empty."""

import os
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Block: TypeAlias = NDArray[np.float32]
"""Frames × channels, with full scale at 1."""

BLOCK_SAMPLES = 1 << 16  # of all channels


class Unreadable(Exception):
    """A decoder cannot go on. The message is the cause."""


@dataclass
class Source:
    """The bytes of a recording, and what its decoder finds out about it."""

    descriptor: int
    name: str
    start: int  # not 0 inside an archive
    size: int
    rate: int = 0
    is_cut_short: bool = False
    is_damaged: bool = False

    def read(self, place: int, size: int) -> bytes:
        return os.pread(self.descriptor, size, self.start + place) if place < self.size else b""

    def number(self, place: int, size: int, order: Literal["little", "big"] = "big") -> int:
        return int.from_bytes(self.read(place, size), order)

    def opened(self, rate: int) -> Block:
        """A decoder's first block."""
        self.rate = rate
        return np.zeros((0, 1), np.float32)
