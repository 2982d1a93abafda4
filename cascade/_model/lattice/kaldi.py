"""What Kaldi's text and binary archives share: the meaning of their lattices, and words.txt."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.text import read_lines
from cascade._model.lattice.arcs import Arcs
from cascade._model.lattice.fillers import spoken
from cascade._model.lattice.lattice import Lattice
from cascade._model.lattice.sorting import Link, sorted_arcs

FINAL = -1
FRAME_SHIFT = 0.01
_MOST_FRAMES = 200_000_000

# An archive has no place for it. Kaldi's recipes write lattices that suit this one.
_ACOUSTIC_SCALE = 0.1
_WEIGHTS = {"acoustic": _ACOUSTIC_SCALE, "source_lm": 1.0}


class KaldiArc(NamedTuple):
    """A final weight is an arc to `FINAL`. `frames` counts transition ids."""

    source: int
    target: int
    label: str
    graph: float
    acoustic: float
    frames: int


@dataclass(frozen=True)
class Words:
    """A words.txt."""

    name: str
    by_number: Mapping[str, str]

    @classmethod
    def read(cls, path: StrPath, encoding: str | None) -> "Words":
        words: dict[str, str] = {}
        for line, text in enumerate(read_lines(path, encoding), 1):
            if not (fields := text.split()):
                continue
            if len(fields) != 2 or not is_number(fields[1]):
                raise DataError(f"{path}, line {line}: not a word and its number; give a words.txt")
            if words.setdefault(str(int(fields[1])), fields[0]) != fields[0]:
                raise DataError(f"{path}, line {line}: two words have this number; keep one")
        return cls(str(path), words)

    def word(self, label: str) -> str:
        if label == "0":
            return ""
        if label not in self.by_number:
            raise DataError(f"{self.name} lacks word {label}; give the words.txt of this graph")
        return self.by_number[label]


def is_number(label: str) -> bool:
    return label.isascii() and label.isdigit() and len(label) < 10


def from_kaldi(
    id: str, arcs: Sequence[KaldiArc], start: int, word_of: Callable[[str], str], frame_shift: float
) -> Lattice:
    """Kaldi writes a lattice of no states where it has no result. That is an empty one."""
    labels = dict.fromkeys(arc.label for arc in arcs)
    words = {label: spoken(word_of(label)) for label in labels if label}
    links: list[Link] = [
        (source, target, words.get(label, ""), (acoustic, graph, frames))
        for source, target, label, graph, acoustic, frames in arcs
    ]
    finals, final = [link for link in links if link[1] == FINAL], FINAL if links else start
    if len(finals) == 1 and not any(finals[0][3]):
        final = finals[0][0]
    found = sorted_arcs(links, start, final, 3)
    frames = _frames(found, found.features[:, 2].tolist())
    times = None if frames is None else frame_shift * frames
    return Lattice._of(replace(found, features=found.features[:, :2], times=times), _WEIGHTS, id)


def to_kaldi(lattice: Lattice, labels: Sequence[str], frame_shift: float) -> list[KaldiArc]:
    """Arcs whose costs at the usual acoustic scale are the lattice's, without the final weight."""
    arcs = lattice._arcs
    acoustic, graph = lattice._acoustic_and_rest().T
    acoustic = acoustic * (lattice.weights.get("acoustic", 0) / _ACOUSTIC_SCALE)
    times = np.zeros(arcs.num_states) if arcs.times is None else arcs.times
    with np.errstate(over="ignore"):
        frames = np.rint(times / frame_shift).clip(-2 * _MOST_FRAMES, 2 * _MOST_FRAMES).astype(int)
    frames[0] = 0  # Kaldi's lattices start there
    lengths = np.maximum(frames[arcs.targets] - frames[arcs.sources], 0)
    if lengths.sum() > _MOST_FRAMES:
        raise DataError(
            f"its arcs last over {_MOST_FRAMES:,} frames in all, and Kaldi writes each frame; "
            "prune it, or check its times"
        )
    rows = zip(arcs.links(), graph.tolist(), acoustic.tolist(), lengths.tolist(), strict=True)
    return [
        KaldiArc(source, target, labels[label], *rest) for (source, target, label), *rest in rows
    ]


def check_frame_shift(frame_shift: float) -> None:
    if not 1e-4 <= frame_shift < math.inf:
        raise DataError(f"the frame shift is {frame_shift}; give seconds, such as 0.01")


def _frames(arcs: Arcs, lengths: Sequence[float]) -> NDArray[np.float64] | None:
    """The frame of each state, if there are alignments and all paths to a state agree."""
    frames = {0: 0.0}
    for (source, target, _), length in zip(arcs.links(), lengths, strict=True):
        if frames.setdefault(target, frames[source] + length) != frames[source] + length:
            return None
    return np.array([frames[state] for state in range(len(frames))]) if any(lengths) else None
