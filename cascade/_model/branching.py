"""Puts together what several searches find for one input, each for languages of its own."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from heapq import nsmallest
from itertools import pairwise
from typing import TYPE_CHECKING

from cascade._model.hypothesis import Hypothesis, Segment
from cascade._model.reading import Text
from cascade._model.stage import Found

if TYPE_CHECKING:
    from cascade._model.alternatives import WordLattice
    from cascade._model.lattice.lattice import Lattice


@dataclass(frozen=True)
class Branch:
    """What one search found. The model calls its features by their names with a `prefix`."""

    found: Found
    languages: tuple[str, ...]
    prefix: str = ""

    def named(self, values: Mapping[str, float]) -> dict[str, float]:
        return {self.prefix + name: value for name, value in values.items()}

    def renamed(self, hypothesis: Hypothesis) -> Hypothesis:
        return replace(hypothesis, features=self.named(hypothesis.features))


@dataclass(frozen=True)
class Branches(Found):
    branches: Sequence[Branch]

    @property
    def weights(self) -> Mapping[str, float]:
        own = (each.named(each.found.weights) for each in self.branches)
        return {name: value for each in own for name, value in each.items()}

    def best(self) -> Hypothesis:
        return _joined([each.renamed(each.found.best()) for each in self.branches])

    def nbest(self, n: int) -> list[Hypothesis]:
        return _best_joined(
            [[*map(each.renamed, each.found.nbest(n))] for each in self.branches], n
        )

    def lattice(self, language: str | None, width: float | None) -> Lattice:
        lattice = (branch := self._of(language)).found.lattice(language, width)
        return lattice._of(lattice._arcs, branch.named(lattice.weights), lattice.id)

    def word_lattice(self, language: str | None, width: float, names: Sequence[str]) -> WordLattice:
        prefix = (branch := self._of(language)).prefix
        own = [name.removeprefix(prefix) if name.startswith(prefix) else "" for name in names]
        return replace(branch.found.word_lattice(language, width, own), names=tuple(names))

    def _of(self, language: str | None) -> Branch:
        return next(each for each in self.branches if language in each.languages)


def texts(by_branch: Sequence[Sequence[Text | None]]) -> list[Text | None]:
    """As `Search.texts`, from each branch's."""

    def joined(row: Sequence[Text | None]) -> Text | None:
        if len(found := list(filter(None, row))) < len(row):
            return None
        unknown = dict.fromkeys(word for each in found for word in each.unknown)
        return Text("\t".join(each.line for each in found), list(unknown))

    return list(map(joined, zip(*by_branch, strict=True)))


def _joined(hypotheses: Sequence[Hypothesis]) -> Hypothesis:
    """A feature that the branches share counts once in each. The source is the first's."""
    features: dict[str, float] = {}
    for each in hypotheses:
        for name, value in each.features.items():
            features[name] = features.get(name, 0.0) + value
    return replace(
        hypotheses[0],
        translations={key: text for each in hypotheses for key, text in each.translations.items()},
        cost=math.fsum(each.cost for each in hypotheses),
        features=features,
        unknown=tuple(dict.fromkeys(word for each in hypotheses for word in each.unknown)),
        segments=_segments([each.segments for each in hypotheses]),
    )


def _best_joined(lists: Sequence[Sequence[Hypothesis]], n: int) -> list[Hypothesis]:
    """The `n` cheapest ways to take one hypothesis from each list, which is sorted."""
    ways: list[tuple[float, tuple[Hypothesis, ...]]] = [(0.0, ())]
    for hypotheses in lists:
        longer = (
            (cost + each.cost, (*way, each))
            for rank, (cost, way) in enumerate(ways, 1)
            for each in hypotheses[: n // rank]
        )
        ways = nsmallest(n, longer, key=lambda way: way[0])
    return [_joined(way) for _, way in ways]


def _segments(by_branch: Sequence[Sequence[Segment]]) -> tuple[Segment, ...]:
    """The shortest stretches of the source that every branch translates in one piece. Branches
    that read different words of a lattice share only the cuts before those, and after."""
    cuts, words = zip(*map(_cuts, by_branch), strict=True)
    if not all(words):
        return ()

    def place(k: int, branch: int) -> int:
        """Where the first branch's word `k` begins in another."""
        first, own = words[0], words[branch]
        if k == len(first):
            return len(own)
        if own[:k] == first[:k] and k < len(own):
            return k
        tail = len(own) - len(first) + k
        return tail if tail > 0 and own[tail:] == first[k:] else -1

    shared = [(0, [0] * len(cuts))]
    for k in filter(None, cuts[0]):
        row = [own.get(place(k, branch), -1) for branch, own in enumerate(cuts)]
        if all(map(int.__le__, shared[-1][1], row)):
            shared.append((k, row))
    return tuple(
        Segment(
            start=start,
            source=tuple(words[0][start:end]),
            translations={
                language: tuple(word for each in own[i:j] for word in each.translations[language])
                for own, i, j in zip(by_branch, before, after, strict=True)
                for language in own[0].translations
            },
        )
        for (start, before), (end, after) in pairwise(shared)
    )


def _cuts(segments: Sequence[Segment]) -> tuple[dict[int, int], list[str]]:
    """For each number of source words that some first segments translate, and no others, how many
    segments those are. And the source's words."""
    cuts, count, end = {}, 0, 0
    for k, each in enumerate(segments, 1):
        count, end = count + len(each.source), max(end, each.start + len(each.source))
        if count == end:
            cuts[count] = k
    ordered = sorted(segments, key=lambda each: each.start)
    return cuts, [word for each in ordered for word in each.source]
