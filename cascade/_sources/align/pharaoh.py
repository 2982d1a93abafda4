"""Alignments as Moses, fast_align and eflomal write them: `0-0 1-2` on each line."""

import re
from array import array
from collections.abc import Sequence
from itertools import chain
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cascade._engine.fst.corpus import offsets_of
from cascade._io.errors import DataError
from cascade._io.text import Text, check_parallel, name_of, stream_lines
from cascade._sources.align.alignments import Alignments

Lengths: TypeAlias = Sequence[int] | NDArray[np.integer]

_LINK = re.compile(r"([0-9]{1,9})-([0-9]{1,9})")


def read_pharaoh(
    text: Text, source_lengths: Lengths, target_lengths: Lengths, *, encoding: str | None = None
) -> Alignments:
    """Read the links of sentence pairs with these numbers of words. Repeated links count once."""
    name = name_of(text, "the alignment")
    links, sizes = array("i"), []
    for number, line in enumerate(stream_lines(text, encoding), 1):
        own = _parse(line, f"{name}, line {number}")
        links.extend(chain.from_iterable(own))
        sizes.append(len(own))
    while len(sizes) > len(source_lengths) and not sizes[-1]:
        sizes.pop()
    check_parallel({name: sizes, "the source": source_lengths, "the target": target_lengths})
    alignments = Alignments(np.asarray(links, np.int32).reshape(-1, 2), offsets_of(sizes))
    _check_positions(alignments, np.column_stack([source_lengths, target_lengths]), name)
    return alignments


def _parse(line: str, place: str) -> list[tuple[int, int]]:
    links = set()
    for field in line.split():
        match = _LINK.fullmatch(field)
        if not match:
            raise DataError(
                f"{place}: {field[:40]!r} is not a link; write source-target positions, "
                "as in 0-0 1-2"
            )
        links.add((int(match[1]), int(match[2])))
    return sorted(links)


def _check_positions(alignments: Alignments, lengths: NDArray[np.integer], name: str) -> None:
    links = alignments.links
    limits = np.repeat(lengths, np.diff(alignments.offsets), axis=0)
    outside = np.flatnonzero((links >= limits).any(axis=1))
    if outside.size:
        first = outside[0]
        (i, j), (sources, targets) = links[first], limits[first]
        line = np.searchsorted(alignments.offsets, first, "right")
        raise DataError(
            f"{name}, line {line}: link {i}-{j} is outside a pair of {sources} "
            f"source and {targets} target words; {_likely_fix(links, limits)}"
        )


def _likely_fix(links: NDArray[np.int32], limits: NDArray[np.integer]) -> str:
    """Names the mistake whose repair would bring every link of the file within its limits."""
    swapped = links[:, ::-1]
    for repaired, fix in (
        (links - 1, "positions seem to count from 1, so subtract 1 from each"),
        (swapped, "the direction seems swapped, so write the source position first"),
        (swapped - 1, "links seem swapped and counted from 1, so write source-target from 0"),
    ):
        if ((repaired >= 0) & (repaired < limits)).all():
            return fix
    return "align the same text, tokenised in the same way"
