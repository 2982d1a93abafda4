"""Kaldi's text archives: a key, a line for each arc and final state, and a blank line, repeated.

A Lattice has arcs `source target transition-id word graph,acoustic`, and a CompactLattice has
`source target word graph,acoustic,transition-ids`. Words are numbers, or else spelled out.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import groupby
from typing import TypeAlias

from cascade._errors import DataError
from cascade._lattice.kaldi import FINAL, KaldiArc, Words, from_kaldi, is_number
from cascade._lattice.lattice import Lattice, Unreadable, attempt

_Block: TypeAlias = list[tuple[int, str]]  # a lattice's lines, with their numbers

_COST = r"[-+]?(?:[0-9.]+(?:e[-+]?[0-9]+)?|inf|infinity|nan|badnumber)"
_WEIGHT = re.compile(rf"({_COST}),({_COST})(?:,([0-9_]*))?", re.IGNORECASE)
_LONG = 20  # lines; the final states of a longer lattice may lie beyond the head of the file
_LAYOUT = "write `source target word graph,acoustic,` and a blank line after each lattice"


def recognizes(head: str) -> bool:
    """Keys with only arcs and final states under them, up to a lattice that has weights."""
    with suppress(DataError):
        for block in _blocks(head.splitlines()):
            has_final = any(arc.target == FINAL for arc in _arcs(block))
            if any(_is_weighted_arc(line) for _, line in block[1:]):
                return has_final or len(block) > _LONG
    return False


def parse_kaldi_text(
    lines: Iterable[str], name: str, words: Callable[[], Words], frame_shift: float
) -> Iterator[Lattice | Unreadable]:
    """`words` is called only if the archive has numbers for words. The lines are read twice."""
    word_of = words().word if _is_numbered(_blocks(lines)) else str

    def lattice(id: str, block: _Block) -> Lattice:
        if _is_weighted_arc(id):
            raise DataError(f"line {block[0][0]} is an arc; put the lattice's key above it")
        arcs = _arcs(block)
        return from_kaldi(id, arcs, arcs[0].source if arcs else 0, word_of, frame_shift)

    for block in _blocks(lines):
        id = block[0][1].strip()
        yield attempt(partial(lattice, id, block), id, f"{name}, lattice {id[:60]!r}")


def kaldi_text(key: str, arcs: Sequence[KaldiArc]) -> str:
    """A CompactLattice. Transition id 1 stands for each frame."""
    lines = [
        f"{source}\t{target}\t{label}\t{graph:.9g},{acoustic:.9g},{'_'.join('1' * frames)}"
        for source, target, label, graph, acoustic, frames in arcs
    ]
    final = max((arc.target for arc in arcs), default=0)
    return "\n".join([f"{key} ", *lines, str(final), "", ""])


def _blocks(lines: Iterable[str]) -> Iterator[_Block]:
    groups = groupby(enumerate(lines, 1), lambda numbered: bool(numbered[1].strip()))
    return (list(group) for is_filled, group in groups if is_filled)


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
    arcs = []
    for number, line in block[1:]:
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
