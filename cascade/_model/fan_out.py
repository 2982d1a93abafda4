"""The stage in which several translators search the same sentence or lattice."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NoReturn

from cascade._engine.component import Component
from cascade._io.errors import DataError
from cascade._io.recording import Recording
from cascade._model.branching import Branch, Branches, texts
from cascade._model.manifest import StageEntry
from cascade._model.pipeline import Pipeline
from cascade._model.reading import Text
from cascade._model.search import Input, Search
from cascade._model.stage import Change, Found

if TYPE_CHECKING:
    from cascade._model.loading import Loader
    from cascade._model.saving import Saver


@dataclass(frozen=True, eq=False)
class FanOut(Search):
    """A search with no components of its own. Each branch keeps its text policy, its beam and its
    weights, and what it has is called by its first language and its own name, as `de_target_lm`."""

    branches: tuple[Pipeline, ...] = ()

    @classmethod
    def over(cls, branches: Sequence[Pipeline]) -> FanOut:
        languages = tuple(language for each in branches for language in each.text.languages)
        if not (branches and all(each.text.languages for each in branches)):
            raise DataError("the branches are translators; a recogniser goes before them, with @")
        if twice := [each for each in languages if languages.count(each) > 1]:
            raise DataError(f"two of the models translate into {twice[0]}; give one for a language")
        text = replace(branches[0].first.text, languages=languages)
        return cls((), text, branches[0].first.beam, branches=tuple(branches))

    def __post_init__(self) -> None:
        if len(self.weights) < sum(len(each.weights) for each in self.branches):
            raise DataError("two branches' features have one name, even with their languages")

    @cached_property
    def chains(self) -> tuple[tuple[Component, ...], ...]:
        """Copies, to be looked at."""

        def renamed(component: Component, prefix: str) -> Component:
            weights = {prefix + name: value for name, value in component.weights.items()}
            return component._with(name=prefix + component.name, weights=weights)

        return tuple(
            tuple(renamed(each, prefix_of(branch)) for each in chain)
            for branch in self.branches
            for chain in branch.search.chains
        )

    @property
    def weights(self) -> dict[str, float]:
        own = ((each, item) for each in self.branches for item in each.weights.items())
        return {prefix_of(each) + name: value for each, (name, value) in own}

    @property
    def entrances(self) -> Sequence[Search]:
        return [search for each in self.branches for search in each.first.entrances]

    def with_entrances(self, change: Callable[[Search], Search]) -> Search:
        return self.over(
            [each.swapped(each.first, each.first.with_entrances(change)) for each in self.branches]
        )

    def with_weights(self, weights: Mapping[str, float]) -> Search:
        def own(branch: Pipeline) -> dict[str, float]:
            named = ((name, prefix_of(branch) + name) for name in branch.weights)
            return {name: weights[whole] for name, whole in named if whole in weights}

        return self.over([each.with_weights(own(each)) for each in self.branches])

    def mapped(self, change: Change) -> NoReturn:
        raise DataError("a branch cannot be changed; change its translator, and fan out again")

    def prepare(self, input: Input, beam: float | None) -> None:
        if not isinstance(input, Recording):
            for each in self.branches:
                each.prepare(input, beam)
        else:
            super().prepare(input, beam)

    def run(self, input: Any, beam: float | None) -> Found:
        self.prepare(input, beam)
        return Branches(
            [Branch(b.run(input, beam), b.text.languages, prefix_of(b)) for b in self.branches]
        )

    def texts(self, inputs: Sequence[Input], beam: float | None) -> list[Text | None]:
        return texts([each.texts(inputs, beam) for each in self.branches])

    def save(self, saver: Saver) -> StageEntry:
        """The branches' weights are in the outer manifest too, and those count."""
        folders = {
            str(k): f"branch-{each.text.languages[0]}" for k, each in enumerate(self.branches)
        }
        for name, each in zip(folders.values(), self.branches, strict=True):
            saver.model(name, each)
        return StageEntry(kind="fan-out", settings=folders, inputs=tuple(self.weights))

    @classmethod
    def load(cls, entry: StageEntry, loader: Loader) -> Search:
        branches = [loader.model(name) for name in entry.settings.values()]
        with loader.blaming_manifest():
            return cls.over(branches).with_weights(loader.weights)


def prefix_of(branch: Pipeline) -> str:
    return f"{branch.text.languages[0]}_"
