"""Kaldi's text archives: a key, a line for each arc and final state, and a blank line, repeated.

A Lattice has arcs `source target transition-id word graph,acoustic`, and a CompactLattice has
`source target word graph,acoustic,transition-ids`. Words are numbers, or else spelled out.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import groupby, islice
from typing import NamedTuple

from cascade._io.errors import DataError
from cascade._io.kinds import KALDI_WEIGHT
from cascade._model.lattice.kaldi import FINAL, KaldiArc, Words, from_kaldi, is_number
from cascade._model.lattice.lattice import Lattice, Unreadable, attempt
from cascade._model.lattice.sorting import MOST_ARCS, check_size

_WEIGHT = re.compile(KALDI_WEIGHT)
_LAYOUT = "write `source target word graph,acoustic,` and a blank line after each lattice"


class _Block(NamedTuple):
    """A lattice's lines, as far as one past the most."""

    key: str
    number: int  # of the key's line
    lines: list[str]


def parse_kaldi_text(
    lines: Iterable[str], name: str, words: Callable[[], Words], frame_shift: float
) -> Iterator[Lattice | Unreadable]:
    """`words` is called only if the archive has numbers for words. The lines are read twice."""
    word_of = words().word if _is_numbered(_blocks(lines)) else str

    def lattice(block: _Block) -> Lattice:
        if _is_weighted_arc(block.key):
            raise DataError(f"line {block.number} is an arc; put the lattice's key above it")
        arcs = _arcs(block)
        return from_kaldi(block.key, arcs, arcs[0].source if arcs else 0, word_of, frame_shift)

    for block in _blocks(lines):
        yield attempt(partial(lattice, block), block.key, f"{name}, lattice {block.key[:60]!r}")


def kaldi_text(key: str, arcs: Sequence[KaldiArc]) -> str:
    """A CompactLattice. Transition id 1 stands for each frame."""
    lines = [
        f"{source}\t{target}\t{label}\t{graph:.9g},{acoustic:.9g},{'_'.join('1' * frames)}"
        for source, target, label, graph, acoustic, frames in arcs
    ]
    final = max((arc.target for arc in arcs), default=0)
    return "\n".join([f"{key} ", *lines, str(final), "", ""])


def _blocks(lines: Iterable[str]) -> Iterator[_Block]:
    for is_filled, group in groupby(enumerate(lines, 1), lambda each: bool(each[1].strip())):
        if is_filled:
            number, key = next(group)
            yield _Block(key.strip(), number, [line for _, line in islice(group, MOST_ARCS + 1)])


def _is_weighted_arc(line: str) -> bool:
    fields = line.split()
    return len(fields) > 3 and bool(_WEIGHT.fullmatch(fields[-1]))


def _is_numbered(blocks: Iterable[_Block]) -> bool:
    """Whether there is no <eps> and most labels are numbers. One damaged label cannot decide."""
    labels: list[str] = []
    for block in blocks:
        with suppress(DataError):
            labels += [arc.label for arc in _arcs(block) if arc.label]
        if "<eps>" in labels or len(labels) > 1000:
            break
    return "<eps>" not in labels and 2 * sum(map(is_number, labels)) > len(labels)


def _arcs(block: _Block) -> list[KaldiArc]:
    check_size(len(block.lines), "arcs")
    arcs = []
    for number, line in enumerate(block.lines, block.number + 1):
        try:
            arcs.append(_arc(line.split()))
        except ValueError:
            found = line.strip()[:40]
            raise DataError(f"line {number} has {found!r}; {_LAYOUT}") from None
    return arcs


def _arc(fields: list[str]) -> KaldiArc:
    """Kaldi leaves out a weight of 0. Three fields end in a word, however it is spelled."""
    weight = _WEIGHT.fullmatch(fields[-1]) if len(fields) != 3 else None
    graph, acoustic, alignment = weight.groups() if weight else ("0", "0", None)
    costs = float(graph), float(acoustic)
    frames = alignment.count("_") + 1 if alignment else 0
    match fields[:-1] if weight else fields:
        case [state]:
            return KaldiArc(_whole(state), FINAL, "", *costs, frames)
        case [source, target, word] if alignment is not None or not weight:
            return KaldiArc(_whole(source), _whole(target), word, *costs, frames)
        case [source, target, transition, word] if alignment is None:
            return KaldiArc(_whole(source), _whole(target), word, *costs, _whole(transition) > 0)
    raise ValueError


def _whole(field: str) -> int:
    if not is_number(field):
        raise ValueError
    return int(field)
