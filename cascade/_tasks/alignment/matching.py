"""Finds where in the text the words that were heard belong, in the order of both.

A text repeats its words, and often whole phrases, so this is settled for the whole recording at
once. Edit distance alone would scatter a sentence over any long passage that was not spoken. So
only runs of words count, and a longer run takes what it can from its neighbours.
"""

from bisect import bisect
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from rapidfuzz.distance import Indel

_RUN = 3  # words in a row that do not match by chance
_LONE_RUN, _FAR = 6, 200  # the same, for a run so many words from any other


class Run(NamedTuple):
    """From these places on, so many words are the same."""

    written: int
    heard: int
    length: int


def matching_runs(written: Sequence[str], heard: Sequence[str]) -> list[Run]:
    seeds = _common(_ngrams(written), _ngrams(heard))
    runs = [Run(0, 0, 0), Run(len(written), len(heard), 0)]
    whole = {_grown(seed, written, heard) for seed in seeds}
    for run in sorted(whole, key=lambda each: (-each.length, each)):
        middle = run.heard + run.length // 2
        place = bisect(runs, middle, hi=len(runs) - 1, key=lambda each: each.heard)
        if (kept := _between(run, runs[place - 1], runs[place])).length >= _RUN:
            runs.insert(place, kept)
    inner = zip(runs, runs[1:], runs[2:], strict=False)
    runs[1:-1] = [run for a, run, b in inner if len(runs) == 3 or not _is_stray(run, a, b)]
    short = [run for a, b in pairwise(runs) for run in _in_gap(written, heard, a, b)]
    return sorted(runs[1:-1] + short)


def _ngrams(words: Sequence[str]) -> list[tuple[str, ...]]:
    return list(zip(*(words[k:] for k in range(_RUN)), strict=False))


def _common(written: Sequence[Hashable], heard: Sequence[Hashable]) -> Iterator[Run]:
    """A longest common subsequence, in linear memory."""
    numbers: dict[Hashable, int] = {}
    a, b = ([numbers.setdefault(each, len(numbers)) for each in side] for side in (written, heard))
    for block in Indel.opcodes(a, b):
        if block.tag == "equal":
            yield Run(block.src_start, block.dest_start, block.src_end - block.src_start)


def _grown(run: Run, written: Sequence[str], heard: Sequence[str]) -> Run:
    i, j, length = run
    while i and j and written[i - 1] == heard[j - 1]:
        i, j, length = i - 1, j - 1, length + 1
    most = min(len(written) - i, len(heard) - j)
    while length < most and written[i + length] == heard[j + length]:
        length += 1
    return Run(i, j, length)


def _between(run: Run, before: Run, after: Run) -> Run:
    start = max(0, before.length + max(before.written - run.written, before.heard - run.heard))
    end = min(run.length, after.written - run.written, after.heard - run.heard)
    return Run(run.written + start, run.heard + start, end - start)


def _is_stray(run: Run, before: Run, after: Run) -> bool:
    """Somewhere, a book has almost any few words."""
    gaps = run.written - before.written - before.length, after.written - run.written - run.length
    return run.length < _LONE_RUN and min(gaps) > _FAR


def _in_gap(written: Sequence[str], heard: Sequence[str], before: Run, after: Run) -> list[Run]:
    """Shorter runs, where they are a good part of all that lies between two others."""
    i, j = before.written + before.length, before.heard + before.length
    runs = list(_common(written[i : after.written], heard[j : after.heard]))
    if 3 * sum(run.length for run in runs) < max(after.written - i, after.heard - j):
        return []
    return [Run(i + run.written, j + run.heard, run.length) for run in runs]
