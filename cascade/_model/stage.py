"""What a model is made of.

A stage takes frames, tokens or a lattice, and gives what it has `Found`, which is a lattice that is
searched only as far as someone asks. It has weights, and saves and loads itself. The usual stage
is a `Search` of components. A component may declare a `Role`, which asks for a search of its own
kind, so a list of components is all that it takes to put a model together again.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeAlias

from cascade._engine.component import Component

if TYPE_CHECKING:
    from cascade._model.alternatives import WordLattice
    from cascade._model.hypothesis import Hypothesis
    from cascade._model.lattice.lattice import Lattice
    from cascade._model.loading import Loader
    from cascade._model.manifest import StageEntry
    from cascade._model.saving import Saver
    from cascade._model.search import Search

Change: TypeAlias = Callable[[Component], Iterable[Component]]
"""Gives what takes a component's place."""


class Found(ABC):
    """The outputs for one input."""

    @property
    @abstractmethod
    def weights(self) -> Mapping[str, float]:
        """Of the outputs' features."""

    @property
    def source(self) -> str:
        """The input's text, or the best transcript."""
        return self.best().source

    @abstractmethod
    def best(self) -> Hypothesis: ...

    @abstractmethod
    def nbest(self, n: int) -> list[Hypothesis]: ...

    @abstractmethod
    def lattice(self, language: str | None, width: float | None) -> Lattice:
        """A word on each arc. A recogniser's language is None."""

    @abstractmethod
    def word_lattice(self, language: str | None, width: float, names: Sequence[str]) -> WordLattice:
        """A phrase on each arc, with a column for each of `names`, as tuning takes it."""


class Stage(ABC):
    """It never changes, and threads share it."""

    @property
    def all_components(self) -> tuple[Component, ...]:
        return ()

    @property
    def weights(self) -> dict[str, float]:
        return {}

    def with_weights(self, weights: Mapping[str, float]) -> Stage:
        """Names that are not its own are ignored."""
        return self

    def mapped(self, change: Change) -> Stage:
        return self

    def prepare(self, input: Any, beam: float | None) -> None:  # noqa: B027
        """Raise whatever is wrong with the stage or the beam, for any input of this kind."""

    @abstractmethod
    def run(self, input: Any, beam: float | None, /) -> Any:
        """`input` is the model's, or what the stage before gave."""

    @abstractmethod
    def save(self, saver: Saver) -> StageEntry: ...

    @classmethod
    @abstractmethod
    def load(cls, entry: StageEntry, loader: Loader) -> Stage: ...


class Role(ABC):
    """What a component is to a system, where its shape cannot tell."""

    # Whether a component that replaces the one with this role takes the role over.
    is_inherited: ClassVar[bool] = True

    def search(self) -> type[Search] | None:
        """The kind of search that a cascade with this component needs, if not the usual one."""
        return None

    @abstractmethod
    def save(self, saver: Saver) -> dict[str, str]:
        """Writes its files, and gives its settings, among them its `kind`."""

    @classmethod
    @abstractmethod
    def load(cls, settings: Mapping[str, str], loader: Loader) -> Self: ...


def weights_of(components: Iterable[Component]) -> dict[str, float]:
    return {name: value for each in components for name, value in each.weights.items()}


def changed(components: Iterable[Component], change: Change) -> tuple[Component, ...]:
    return tuple(new for old in components for new in change(old))


def place_of(components: Sequence[Component], role: type[Role]) -> int | None:
    return next((k for k, each in enumerate(components) if isinstance(each._role, role)), None)
