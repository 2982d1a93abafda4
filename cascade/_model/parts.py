"""Everything that a model consists of."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import TYPE_CHECKING, Literal, TypeAlias

from cascade._engine.beam import Beam
from cascade._engine.component import Component, check_name
from cascade._io.errors import DataError
from cascade._model.text_policy import TextPolicy

if TYPE_CHECKING:
    from cascade._sources.acoustic.scorer import Scorer
    from cascade._systems.dictation.predictions import Predictions
    from cascade._systems.dictation.triclass import TriClass
    from cascade._systems.ney.averaging import Averaging
    from cascade._systems.units.macronemes import Macronemes

Method: TypeAlias = Literal["1best", "nbest", "confusion", "lattice"]
WordsBy: TypeAlias = Literal["lattice", "macronemes"]
DictationMethod: TypeAlias = Literal["combined", "interpolation", "maximum", "e-testing"]

JOINT = "joint"
UNIT_LM = "unit_lm"


@dataclass(frozen=True)
class Units:
    """L writes lexical units, and frames are searched only as far as UNIT_LM.

    The components after that lead to words, unless `macronemes` do.
    """

    macronemes: Macronemes | None = None


@dataclass(frozen=True)
class Speech:
    """What takes a cascade from audio to words: the acoustic model, and H, C and L."""

    model: Scorer
    components: tuple[Component, ...]
    beam: Beam
    units: Units | None = None

    def __post_init__(self) -> None:
        if self.units and UNIT_LM not in [getattr(each, "name", "") for each in self.components]:
            raise DataError(f"a recogniser of lexical units needs a component called {UNIT_LM!r}")


@dataclass(frozen=True)
class Coupling:
    """A recogniser that searches first, with its own weights, and hands over its alternatives."""

    recognizer: Parts
    method: Method


@dataclass(frozen=True)
class Steering:
    """What builds a component for the source sentence of each dictation."""

    predictor: TriClass | Predictions
    translator: Parts | None = None


@dataclass(frozen=True)
class Parts:
    """`components` are those that text enters. Speech comes through `speech` or `coupling`."""

    components: tuple[Component, ...]
    text: TextPolicy
    beam: Beam
    speech: Speech | None = None
    coupling: Coupling | None = None
    matching: tuple[Component, ...] = ()  # from a lattice's words to the model's tokens
    input_weights: Mapping[str, float] = field(default_factory=dict)  # of a lattice's features
    averaging: Averaging | None = None  # takes a lattice past the lexicon
    # For a sentence, each language's own components take the place of J, in a search of their own.
    branches: Mapping[str, tuple[Component, ...]] = field(default_factory=dict)
    dictation: Steering | None = None

    def __post_init__(self) -> None:
        if self.dictation and not self.speech:
            raise DataError("a dictation model has its own recogniser; use `cascade dictate`")
        if not self.components or (self.speech and not self.speech.components):
            raise DataError("a cascade needs at least one component")
        for component in self.all_components:
            if not isinstance(component, Component):
                raise DataError(
                    "a cascade is made of Components; wrap an FST as Component(name, fst)"
                )
        for language in self.text.languages:
            check_name(language)
        has_joint = any(each.name == JOINT for each in self.components)
        if self.branches and not (has_joint and tuple(self.branches) == self.text.languages):
            raise DataError(f"branches need a component {JOINT!r}, and one for each language")
        names = [each.name.casefold() for each in self.all_components]
        features = [
            *self.input_weights,
            *(name for each in self.all_components for name in each.weights),
        ]
        for kind, group in ("components", names), ("features", features):
            name, count = Counter(group).most_common(1)[0]
            if count > 1:
                raise DataError(f"{count} {kind} are called {name!r}; give each its own name")

    @property
    def trunk(self) -> tuple[Component, ...]:
        """What a recording or a lattice passes through."""
        return (self.speech.components if self.speech else self.matching) + self.components

    @property
    def all_components(self) -> tuple[Component, ...]:
        return self.trunk + tuple(chain.from_iterable(self.branches.values()))

    def of_branch(self, language: str) -> Parts:
        own = self.branches[language]
        chained = (own if each.name == JOINT else [each] for each in self.components)
        text = replace(self.text, languages=(language,))
        return Parts(tuple(chain.from_iterable(chained)), text, self.beam)

    @property
    def weights(self) -> dict[str, float]:
        return {**self.input_weights, **weights_of(self.all_components)}


def weights_of(components: Iterable[Component]) -> dict[str, float]:
    return {name: value for each in components for name, value in each.weights.items()}
