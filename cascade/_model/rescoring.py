"""The stage that adds an outside scorer's costs to the best outputs, as one more feature."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, TypeAlias

from cascade._engine.component import checked_weights
from cascade._io.errors import DataError
from cascade._model.hypothesis import Hypothesis
from cascade._model.manifest import StageEntry
from cascade._model.stage import Found, Stage
from cascade._model.text_policy import TextPolicy

if TYPE_CHECKING:
    from cascade._model.alternatives import WordLattice
    from cascade._model.lattice.lattice import Lattice
    from cascade._model.loading import Loader
    from cascade._model.saving import Saver

Scorer: TypeAlias = Callable[[str, list[str]], Iterable[float]]


@dataclass(frozen=True)
class Rescoring(Stage):
    """The `function` is not saved, since opening a model runs no code."""

    name: str
    function: Scorer | None
    nbest: int
    weight: float
    text: TextPolicy

    @property
    def weights(self) -> dict[str, float]:
        return {self.name: self.weight}

    def with_weights(self, weights: Mapping[str, float]) -> Self:
        own = checked_weights({self.name: weights.get(self.name, self.weight)})
        return replace(self, weight=own[self.name])

    def prepare(self, input: Any, beam: float | None) -> None:
        if self.function is None:
            raise DataError(
                f"the function of the feature {self.name!r} is not saved with a model; give it "
                f"again by model.rescore({self.name!r}, function), or remove({self.name!r})"
            )

    def run(self, found: Found, beam: float | None, /) -> Found:
        self.prepare(found, beam)
        return _Rescored(self, found)

    def rescored(self, hypotheses: Sequence[Hypothesis]) -> list[Hypothesis]:
        assert self.function
        given = self.function(hypotheses[0].source, [each.text for each in hypotheses])
        try:
            costs = [float(each) for each in given]
        except (TypeError, ValueError):
            costs = []
        if len(costs) != len(hypotheses) or not all(map(math.isfinite, costs)):
            raise DataError(
                f"the function of {self.name!r} gave {given!r:.60} for {len(hypotheses)} texts; "
                "it must give a finite cost for each"
            )
        scored = []
        for each, cost in zip(hypotheses, costs, strict=True):
            features = each.features | {self.name: cost}
            scored.append(replace(each, cost=each.cost + self.weight * cost, features=features))
        return sorted(scored, key=lambda each: each.cost)

    def save(self, saver: Saver) -> StageEntry:
        settings = {"nbest": str(self.nbest)}
        text = saver.text(self.text)
        return StageEntry(kind="rescoring", inputs=(self.name,), settings=settings, text=text)

    @classmethod
    def load(cls, entry: StageEntry, loader: Loader) -> Self:
        nbest = entry.settings.get("nbest", "")
        with loader.blaming_manifest():
            if len(entry.inputs) != 1 or not entry.text or not nbest[:9].isdecimal():
                raise DataError("a rescoring needs one of `inputs`, `text` and a number `nbest`")
        [name] = entry.inputs
        return cls(
            name, None, max(int(nbest[:9]), 1), loader.weights[name], loader.text(entry.text)
        )


@dataclass(frozen=True)
class _Rescored(Found):
    stage: Rescoring
    before: Found

    @property
    def weights(self) -> Mapping[str, float]:
        return {**self.before.weights, **self.stage.weights}

    def best(self) -> Hypothesis:
        return self._hypotheses[0]

    def nbest(self, n: int) -> list[Hypothesis]:
        if n > self.stage.nbest:
            return self.stage.rescored(self.before.nbest(n))
        return self._hypotheses[:n]

    def lattice(self, language: str | None, width: float | None) -> Lattice:
        whole = self.word_lattice(language, math.inf, [*self.weights]).spelled(self.weights, "")
        return whole if width is None else whole.prune(width)

    def word_lattice(self, language: str | None, width: float, names: Sequence[str]) -> WordLattice:
        """All that are rescored, however costly: other weights would choose among them."""
        from cascade._model.alternatives import listed

        def tokens(found: Hypothesis) -> list[str]:
            if language is None:
                return found.source.split()
            return self.stage.text._target_tokens(found.translations[language], language)

        return listed([(tokens(each), each.features) for each in self._hypotheses], names)

    @cached_property
    def _hypotheses(self) -> list[Hypothesis]:
        return self.stage.rescored(self.before.nbest(self.stage.nbest))
