"""The branches of a joint model: for a sentence, each language's own components take the place of
J, in a search of their own."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from heapq import nsmallest
from typing import TYPE_CHECKING, Any, Self

from cascade._engine.component import Component
from cascade._io.errors import DataError
from cascade._model.hypothesis import Hypothesis, Segment
from cascade._model.search import Input, Search
from cascade._model.stage import Change, Found, Role, changed, place_of

if TYPE_CHECKING:
    from cascade._model.alternatives import WordLattice
    from cascade._model.lattice.lattice import Lattice
    from cascade._model.loading import Loader
    from cascade._model.saving import Saver

Branches = Mapping[str, tuple[Component, ...]]


@dataclass(frozen=True)
class Branched(Role):
    """Of the J that the branches stand for."""

    is_inherited = False

    def save(self, saver: Saver) -> dict[str, str]:
        return {"kind": "branched"}

    @classmethod
    def load(cls, settings: Mapping[str, str], loader: Loader) -> Self:
        return cls()


@dataclass(frozen=True)
class Branch(Role):
    """Of each component of a language's branch."""

    language: str

    def search(self) -> type[Search]:
        return BranchedSearch

    def save(self, saver: Saver) -> dict[str, str]:
        return {"kind": "branch", "language": self.language}

    @classmethod
    def load(cls, settings: Mapping[str, str], loader: Loader) -> Self:
        return cls(settings.get("language", ""))


def branches_of(search: Search) -> Branches:
    return search.branches if isinstance(search, BranchedSearch) else {}


def with_branches(search: Search, components: Sequence[Component], branches: Branches) -> Search:
    """With other components after its front. Branches go with the J that they stand for."""
    declared = (
        each if each._role == Branch(language) else each._with(role=Branch(language))
        for language, own in branches.items()
        for each in own
        if place_of(components, Branched) is not None
    )
    return search._of_changed(search.front, [*components, *declared] if components else [])


@dataclass(frozen=True, eq=False)
class BranchedSearch(Search):
    branches: Branches = field(default_factory=dict)

    @classmethod
    def _arranged(cls, components: tuple[Component, ...], **settings: Any) -> Self:
        """A component that declares no branch is in that of the one before it."""
        chains: dict[str | None, tuple[Component, ...]] = {None: ()}
        language = None
        for each in components:
            language = each._role.language if isinstance(each._role, Branch) else language
            chains[language] = (*chains.get(language, ()), each)
        branches = {key: own for key, own in chains.items() if key is not None}
        return cls(chains[None], branches=branches, **settings)

    def __post_init__(self) -> None:
        super().__post_init__()
        if place_of(self.components, Branched) is None or (*self.branches,) != self.text.languages:
            raise DataError("branches need the J that they stand for, and one for each language")

    @property
    def chains(self) -> tuple[tuple[Component, ...], ...]:
        return self.trunk, *self.branches.values()

    def mapped(self, change: Change) -> Search:
        front = Search(self.components, front=changed(self.front, change), **self.settings)
        branches = {language: changed(own, change) for language, own in self.branches.items()}
        return with_branches(front, changed(self.components, change), branches)

    def prepare(self, input: Input, beam: float | None) -> None:
        if not isinstance(input, str):
            return super().prepare(input, beam)
        for each in self._sentence_searches:
            each.prepare(input, beam)
        return None

    def query(self, line: str, tokens: Sequence[str], beam: float | None) -> Found:
        found = [each.query(line, tokens, beam) for each in self._sentence_searches]
        return _Joined(dict(zip(self.branches, found, strict=True)))

    @cached_property
    def _sentence_searches(self) -> Sequence[Search]:
        at = place_of(self.components, Branched) or 0
        before, after = self.components[:at], self.components[at + 1 :]
        return [
            Search(before + own + after, replace(self.text, languages=(language,)), self.beam)
            for language, own in self.branches.items()
        ]


@dataclass(frozen=True)
class _Joined(Found):
    found: Mapping[str, Found]  # for each language

    @property
    def weights(self) -> Mapping[str, float]:
        return {name: value for each in self.found.values() for name, value in each.weights.items()}

    def best(self) -> Hypothesis:
        return joined([each.best() for each in self.found.values()])

    def nbest(self, n: int) -> list[Hypothesis]:
        return best_joined([each.nbest(n) for each in self.found.values()], n)

    def lattice(self, language: str | None, width: float | None) -> Lattice:
        return self.found[language or ""].lattice(language, width)

    def word_lattice(self, language: str | None, width: float, names: Sequence[str]) -> WordLattice:
        return self.found[language or ""].word_lattice(language, width, names)


def joined(hypotheses: Sequence[Hypothesis]) -> Hypothesis:
    """A component that the branches share counts once in each."""
    features: dict[str, float] = {}
    for each in hypotheses:
        for name, value in each.features.items():
            features[name] = features.get(name, 0.0) + value
    return replace(
        hypotheses[0],
        translations={key: text for each in hypotheses for key, text in each.translations.items()},
        cost=math.fsum(each.cost for each in hypotheses),
        features=features,
        segments=_segments([each.segments for each in hypotheses]),
    )


def best_joined(lists: Sequence[Sequence[Hypothesis]], n: int) -> list[Hypothesis]:
    """The `n` cheapest ways to take one hypothesis from each list, which is sorted."""
    ways: list[tuple[float, tuple[Hypothesis, ...]]] = [(0.0, ())]
    for hypotheses in lists:
        longer = (
            (cost + each.cost, (*way, each))
            for rank, (cost, way) in enumerate(ways, 1)
            for each in hypotheses[: n // rank]
        )
        ways = nsmallest(n, longer, key=lambda way: way[0])
    return [joined(way) for _, way in ways]


def _segments(by_language: Sequence[Sequence[Segment]]) -> tuple[Segment, ...]:
    """None where the languages cut the sentence differently."""
    cuts = [[each.source for each in segments] for segments in by_language]
    if any(each != cuts[0] for each in cuts):
        return ()
    return tuple(
        Segment(
            start=row[0].start,
            source=row[0].source,
            translations={key: words for each in row for key, words in each.translations.items()},
        )
        for row in zip(*by_language, strict=True)
    )
