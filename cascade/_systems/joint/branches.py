"""The branches of a joint model: each language's own components take the place of J, in a search
of their own."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from cascade._engine.component import Component
from cascade._io.errors import DataError
from cascade._io.recording import Recording
from cascade._model import branching
from cascade._model.reading import Text
from cascade._model.search import Input, Search
from cascade._model.stage import Change, Found, Role, changed, place_of

if TYPE_CHECKING:
    from cascade._model.loading import Loader
    from cascade._model.saving import Saver

Chains = Mapping[str, tuple[Component, ...]]


@dataclass(frozen=True)
class Branched(Role):
    """Of the J that the branches stand for. With `single_search`, they do so only for text."""

    single_search: bool = False

    is_inherited = False

    def save(self, saver: Saver) -> dict[str, str]:
        return {"kind": "branched", "lattices": "joint" if self.single_search else "branches"}

    @classmethod
    def load(cls, settings: Mapping[str, str], loader: Loader) -> Self:
        return cls(settings.get("lattices") != "branches")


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


def branches_of(search: Search) -> Chains:
    return search.branches if isinstance(search, BranchedSearch) else {}


def with_branches(search: Search, components: Sequence[Component], branches: Chains) -> Search:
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
    branches: Chains = field(default_factory=dict)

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
        if not self._is_branched(input):
            super().prepare(input, beam)
        for each in self._searches if self._is_branched(input) else ():
            each.prepare(input, beam)

    def run(self, input: Any, beam: float | None) -> Found:
        if not self._is_branched(input):
            return super().run(input, beam)
        found = (branching.Branch(s.run(input, beam), s.text.languages) for s in self._searches)
        return branching.Branches(list(found))

    def texts(self, inputs: Sequence[Input], beam: float | None) -> list[Text | None]:
        if not all(map(self._is_branched, inputs)):
            return [None] * len(inputs)
        return branching.texts([each.texts(inputs, beam) for each in self._searches])

    def _is_branched(self, input: Input) -> bool:
        role: Branched = self.components[place_of(self.components, Branched) or 0]._role
        return isinstance(input, str) or not (role.single_search or isinstance(input, Recording))

    @cached_property
    def _searches(self) -> Sequence[Search]:
        at = place_of(self.components, Branched) or 0
        before, after = self.components[:at], self.components[at + 1 :]
        return [
            Search(
                before + own + after,
                replace(self.text, languages=(language,)),
                self.beam,
                self.front,
                self.frame_beam,
                self.input_weights,
            )
            for language, own in self.branches.items()
        ]
