"""Everything that a model consists of."""

from collections import Counter
from dataclasses import dataclass

from cascade._acoustic import AcousticModel
from cascade._errors import DataError
from cascade._model.text_policy import TextPolicy
from cascade._search.component import Component, check_name
from cascade._search.decoders import Beam


@dataclass(frozen=True)
class Speech:
    """What takes a cascade from audio to words: the acoustic model, and H, C and L."""

    model: AcousticModel
    components: tuple[Component, ...]
    beam: Beam


@dataclass(frozen=True)
class Parts:
    """`components` are those that text enters. Speech passes through `speech` before them."""

    components: tuple[Component, ...]
    text: TextPolicy
    beam: Beam
    speech: Speech | None = None

    def __post_init__(self) -> None:
        if not self.components or (self.speech and not self.speech.components):
            raise DataError("a cascade needs at least one component")
        for component in self.all_components:
            if not isinstance(component, Component):
                raise DataError(
                    "a cascade is made of Components; wrap an FST as Component(name, fst)"
                )
        for language in self.text.languages:
            check_name(language)
        names = [each.name.casefold() for each in self.all_components]
        features = [feature for each in self.all_components for feature in each.weights]
        for kind, group in ("components", names), ("features", features):
            name, count = Counter(group).most_common(1)[0]
            if count > 1:
                raise DataError(f"{count} {kind} are called {name!r}; give each its own name")

    @property
    def all_components(self) -> tuple[Component, ...]:
        return (*self.speech.components, *self.components) if self.speech else self.components

    @property
    def weights(self) -> dict[str, float]:
        return {name: value for each in self.all_components for name, value in each.weights.items()}
