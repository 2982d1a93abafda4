"""A model's list of stages, and how an input passes through it.

The stages fall into passes, with a `Coupling` between each two. A pass is a `Search` and whatever
follows it, and has weights of its own. The model's weights are those of its last pass, which
weighs the features of the passes before it anew.
"""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

from cascade._engine.component import Component
from cascade._io.errors import DataError
from cascade._io.mapping import check_unchanged
from cascade._io.recording import Recording
from cascade._model.coupling import Coupling
from cascade._model.reading import Text
from cascade._model.search import Input, Search, later_beam
from cascade._model.stage import Change, Found, Stage
from cascade._model.text_policy import TextPolicy

if TYPE_CHECKING:
    from cascade._model.lattice.lattice import Lattice

_MOMENT = 2e-4  # seconds


@dataclass(frozen=True, eq=False)
class Pipeline:
    stages: tuple[Stage, ...]

    def __post_init__(self) -> None:
        may_search = True
        for stage in self.stages:
            if isinstance(stage, Search) != may_search:
                raise DataError("a search comes first and after each coupling, and nowhere else")
            may_search = isinstance(stage, Coupling)
        if may_search:
            raise DataError("a model needs a search after its last coupling")
        names = [name for each in self.last_pass for name in each.weights]
        if twice := [name for name in names if names.count(name) > 1]:
            raise DataError(f"2 features are called {twice[0]!r}; give each its own name")

    @cached_property
    def last_pass(self) -> tuple[Stage, ...]:
        start = max(k for k, each in enumerate(self.stages) if isinstance(each, Search))
        return self.stages[start:]

    @property
    def search(self) -> Search:
        """That of the last pass."""
        return cast(Search, self.last_pass[0])

    @property
    def first(self) -> Search:
        return cast(Search, self.stages[0])

    @property
    def coupling(self) -> Coupling | None:
        """The one before the last pass."""
        return next((each for each in reversed(self.stages) if isinstance(each, Coupling)), None)

    @cached_property
    def earlier(self) -> Pipeline | None:
        """The passes before the last."""
        return Pipeline(self.stages[: -len(self.last_pass) - 1]) if self.coupling else None

    @cached_property
    def halves(self) -> tuple[Pipeline, Coupling, Pipeline] | None:
        """A recogniser, its coupling, and the passes that text enters."""
        for k, each in enumerate(self.stages):
            if isinstance(each, Coupling) and each.language is None:
                return Pipeline(self.stages[:k]), each, Pipeline(self.stages[k + 1 :])
        return None

    @property
    def text(self) -> TextPolicy:
        """That of the output."""
        return self.search.text

    @property
    def components(self) -> tuple[Component, ...]:
        return tuple(each for stage in self.stages for each in stage.all_components)

    @property
    def weights(self) -> dict[str, float]:
        return {name: value for each in self.last_pass for name, value in each.weights.items()}

    def with_weights(self, weights: Mapping[str, float]) -> Pipeline:
        before = self.stages[: -len(self.last_pass)]
        return Pipeline(before + tuple(each.with_weights(weights) for each in self.last_pass))

    def swapped(self, old: Stage, *new: Stage) -> Pipeline:
        at = next(k for k, each in enumerate(self.stages) if each is old)
        return Pipeline((*self.stages[:at], *new, *self.stages[at + 1 :]))

    def mapped(self, component: Component, change: Change) -> Pipeline:
        """With a change to the last stage that has `component`."""
        stage = next(each for each in reversed(self.stages) if component in each.all_components)
        return self.swapped(stage, stage.mapped(change))

    def entered(self, input: object) -> Pipeline:
        """The stages that an input passes. Words go past a recogniser that is coupled."""
        return self.halves[2] if self.halves and not isinstance(input, Recording) else self

    def check_files(self, *, is_due: bool = True) -> None:
        """Raise if one has been overwritten since the model was opened. A check before a search is
        not due just after that of the search before."""
        if is_due or time.monotonic() - self._checked_at[0] > _MOMENT:
            check_unchanged(*self._buffers)
            self._checked_at[0] = time.monotonic()

    @cached_property
    def _checked_at(self) -> list[float]:
        return [0.0]

    @cached_property
    def _buffers(self) -> list[object]:
        graphs = (each._graph for each in self.components)
        return list({id(each): each for graph in graphs for each in graph.buffers}.values())

    def __getstate__(self) -> dict[str, object]:
        return {"stages": self.stages}

    def without_speech(self) -> Pipeline:
        """What text passes."""
        words = self.entered("")
        if not words.first.frame_beam:
            return words
        text = replace(words.first.text, _written=None)
        return words.swapped(
            words.first, replace(words.first, front=(), frame_beam=None, text=text)
        )

    def prepare(self, input: Input, beam: float | None) -> None:
        """Raise whatever is wrong with the model or the beam, for any input of this kind."""
        self.check_files(is_due=False)
        for stage in self.entered(input).stages:
            if stage is self.entered(input).first or not isinstance(stage, Search):
                stage.prepare(input, beam)

    def steered(self, hotwords: Any = None, slots: Any = None) -> Pipeline:
        """With the FSTs for these arguments of `Cascade.decode`. The latest are kept."""
        if hotwords is None and slots is None:
            return self
        from cascade._model.request import Request, steered

        request, latest = Request.of(hotwords, slots), vars(self).get("_latest")
        if latest is None or latest[0] != request:
            latest = vars(self)["_latest"] = request, steered(self, request)
        return latest[1]

    def run(self, input: Input, beam: float | None, **request: Any) -> Found:
        self.check_files(is_due=False)
        return _run(self.steered(**request).entered(input).stages, input, beam)

    def after_frames(self, lattice: Lattice) -> Found:
        """Goes on from a lattice that the caller has made of the first search's frames."""
        self.check_files()
        if self.halves and len(self.halves[0].stages) == 1:
            return _run(self.halves[2].stages, self.halves[1].spoken(lattice), None)
        return _run(self.stages, lattice, None)

    def heard(self, recording: Recording, beam: float | None, **request: Any) -> Lattice:
        """The lattice that gives what the recording does, without its frames."""
        if request:
            return self.steered(**request).heard(recording, beam)
        if self.halves is None:
            return self.first.heard(recording, beam)
        recognizer, coupling, _ = self.halves
        return coupling.run(recognizer.run(recording, beam), beam)

    def texts(self, inputs: Sequence[Input], beam: float | None) -> list[Text | None]:
        """As `Search.texts`."""
        for each in {type(each): each for each in inputs}.values():
            self.prepare(each, beam)
        words = self.entered("")
        if len(words.stages) > 1:
            return [None] * len(inputs)
        texts = words.first.texts(inputs, beam)
        self.check_files()
        return texts


def _run(stages: Sequence[Stage], passed: Any, beam: float | None) -> Found:
    for stage in stages:
        passed, beam = stage.run(passed, beam), later_beam(beam)
    assert isinstance(passed, Found)
    return passed
