"""The usual stage: a search of the composition of a list of components.

What only recordings or lattices need is imported when they are first met, so that translating a
sentence from the shell does not wait for it.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeAlias

from cascade._engine.beam import Beam
from cascade._engine.component import Component, check_name, checked_weights
from cascade._engine.fst.graph import Graph
from cascade._engine.words import WordDecoder
from cascade._io.errors import CascadeError, DataError
from cascade._io.recording import Recording
from cascade._model.hypothesis import Hypothesis
from cascade._model.kinds import CHARACTER_SEARCH
from cascade._model.manifest import StageEntry
from cascade._model.query import Query
from cascade._model.reading import Reader, Text, text_of
from cascade._model.stage import Change, Found, Stage, changed, weights_of
from cascade._model.text_policy import TextPolicy

if TYPE_CHECKING:
    from cascade._model.lattice.lattice import Lattice, Unreadable
    from cascade._model.lattice_input import LatticeInput
    from cascade._model.loading import Loader
    from cascade._model.recognizer import Recognizer
    from cascade._model.saving import Saver
    from cascade._model.wording import Wording
    from cascade._sources.acoustic.interface import AcousticModel

Input: TypeAlias = "str | Recording | Lattice | Unreadable"


class Split(str):
    """A line that comes with its tokens."""

    tokens: Sequence[str]

    @classmethod
    def of(cls, tokens: Sequence[str]) -> Self:
        line = cls(" ".join(tokens))
        line.tokens = tuple(tokens)
        return line


@dataclass(frozen=True, eq=False)
class Search(Stage):
    """`components` are those that text enters. The `front` leads to them: from frames, as H, C and
    L do, if there is a `frame_beam`, and else from a lattice's words."""

    components: tuple[Component, ...]
    text: TextPolicy
    beam: Beam
    front: tuple[Component, ...] = ()
    frame_beam: Beam | None = None
    input_weights: Mapping[str, float] = field(default_factory=dict)  # of a lattice's features
    wording: Wording | None = None  # of a request, whose FSTs are in the front

    why_no_times: ClassVar[str] = ""  # of the words in a recording, if it cannot give them

    @staticmethod
    def of(components: Sequence[Component], front: int | None = None, **settings: Any) -> Search:
        """The search that these components ask for. The first `front` of them are its front, and
        by default those that lead from frames to words."""
        kinds = [each._role.search() for each in components if each._role]
        kind = next(filter(None, reversed(kinds)), Search)
        front = _front_length(components) if front is None else front
        words = components[front:]
        if front and (not words or words[0]._has_text):
            symbols = components[front - 1]._graph.native.output_symbols()
            words = [Component._of("words", Graph.loop(symbols)), *words]
        if any(each._has_text for each in words):
            kind = resolve_name(CHARACTER_SEARCH)
        return kind._arranged(tuple(words), front=tuple(components[:front]), **settings)

    @classmethod
    def _arranged(cls, components: tuple[Component, ...], **settings: Any) -> Self:
        return cls(components, **settings)

    def __post_init__(self) -> None:
        if not self.components:
            raise DataError("a cascade needs at least one component")
        if self.frame_beam and not any(each._acoustic for each in self.front):
            raise DataError("a cascade that takes speech needs H, from `graphs.acoustic`")
        for language in self.text.languages:
            check_name(language)
        names = [each.name.casefold() for each in self.all_components]
        own = (name for each in self.all_components for name in each.weights)
        for kind, group in ("components", names), ("features", [*self.input_weights, *own]):
            name, count = Counter(group).most_common(1)[0]
            if count > 1:
                raise DataError(f"{count} {kind} are called {name!r}; give each its own name")

    def __getstate__(self) -> dict[str, object]:
        """Without what has been prepared."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @property
    def settings(self) -> dict[str, Any]:
        """What `of` takes beside the components."""
        names = "text", "beam", "frame_beam", "input_weights", "wording"
        return {name: getattr(self, name) for name in names}

    @property
    def trunk(self) -> tuple[Component, ...]:
        """What a recording or a lattice passes through."""
        return self.front + self.components

    @property
    def chains(self) -> tuple[tuple[Component, ...], ...]:
        """The lists of components that are composed."""
        return (self.trunk,)

    @property
    def all_components(self) -> tuple[Component, ...]:
        return sum(self.chains, ())

    @property
    def weights(self) -> dict[str, float]:
        return {**self.input_weights, **weights_of(self.all_components)}

    @property
    def acoustic(self) -> AcousticModel:
        if self.frame_beam is None:
            raise DataError(
                "this model takes only text; for speech give it a recogniser with --asr"
            )
        model: AcousticModel = next(each._acoustic for each in self.front if each._acoustic)
        return model

    @property
    def entrances(self) -> Sequence[Search]:
        """The searches that a lattice enters."""
        return [self]

    def with_entrances(self, change: Callable[[Search], Search]) -> Search:
        return change(self)

    def with_weights(self, weights: Mapping[str, float]) -> Search:
        def reweighted(component: Component) -> Iterator[Component]:
            own = {name: weights.get(name, value) for name, value in component.weights.items()}
            yield component._with(weights=own)

        inputs = {name: weights.get(name, old) for name, old in self.input_weights.items()}
        return replace(self.mapped(reweighted), input_weights=checked_weights(inputs))

    def mapped(self, change: Change) -> Search:
        return self._of_changed(changed(self.front, change), changed(self.components, change))

    def _of_changed(self, front: Sequence[Component], components: Sequence[Component]) -> Search:
        if not components:
            raise DataError("a cascade needs at least one component")
        return Search.of([*front, *components], len(front), **self.settings)

    def prepare(self, input: Input, beam: float | None) -> None:
        self.beam.with_width(beam)
        if isinstance(input, str):
            self.sentences.prepare()
        elif isinstance(input, Recording):
            self.recognizer.prepare()
        else:
            self._lattices.prepare(input)

    def run(self, input: Any, beam: float | None) -> Found:
        if self.frame_beam and not self.text.languages and hasattr(input, "_arcs"):
            from cascade._model.recognizer import reworded

            if found := reworded(self, input):
                return found
        self.prepare(input, beam)
        if isinstance(input, str):
            tokens = input.tokens if isinstance(input, Split) else self.text.tokens(input)
            return self.query(input, tokens, beam)
        if isinstance(input, Recording):
            return self.recognizer.run(input, beam)
        return self._lattices.query(input, beam)

    def heard(self, recording: Recording, beam: float | None) -> Lattice:
        """What is handed from the frames to the components that read words."""
        return self.recognizer.lattice(recording, beam, None)

    def texts(self, inputs: Sequence[Input], beam: float | None) -> list[Text | None]:
        """The best outputs without their features, which is several times faster for sentences
        and lattices. None for an input that needs `run`, if only to give its error."""
        searched = self.beam.with_width(beam)
        lines = [each for each in inputs if isinstance(each, str)]
        try:
            if not self.text.languages:
                return [None] * len(inputs)
            if len(lines) == len(inputs):
                return self._sentence_texts(lines, searched)
            return self._lattices.texts(inputs, searched)
        except CascadeError:
            return [None] * len(inputs)

    def failure(self, input: Input, error: CascadeError) -> Hypothesis:
        return Hypothesis(
            source=input if isinstance(input, str) else "",
            translations=dict.fromkeys(self.text.languages, ""),
            cost=math.inf,
            features={},
            error=str(error),
        )

    def query(self, line: str, tokens: Sequence[str], beam: float | None) -> Found:
        return Query(
            name=line,
            words=self.text.symbols(tokens),
            search=self.sentences,
            beam=self.beam.with_width(beam),
            reader=Reader.of(self.text, self.components, tokens),
            text=" ".join(line.split()),
            is_empty=not tokens,
        )

    @cached_property
    def sentences(self) -> WordDecoder:
        return WordDecoder(self.components)

    @cached_property
    def recognizer(self) -> Recognizer:
        from cascade._model.recognizer import Recognizer

        return Recognizer(self)

    @cached_property
    def _lattices(self) -> LatticeInput:
        from cascade._model.lattice_input import LatticeInput

        return LatticeInput(self)

    def _sentence_texts(self, lines: Sequence[str], beam: Beam) -> list[Text | None]:
        sentences = [self.text.tokens(line) for line in lines]
        found = self.sentences.outputs([self.text.symbols(tokens) for tokens in sentences], beam)
        return [
            text_of(self.text, output, tokens) if tokens else None
            for tokens, output in zip(sentences, found, strict=True)
        ]

    def save(self, saver: Saver) -> StageEntry:
        return StageEntry(
            kind="search",
            inputs=tuple(self.input_weights),
            frame_beam=self.frame_beam,
            front=saver.components(self.front),
            beam=self.beam,
            components=saver.components(self.all_components[len(self.front) :]),
            text=saver.text(self.text),
        )

    @classmethod
    def load(cls, entry: StageEntry, loader: Loader) -> Search:
        components = loader.components(entry.front + entry.components)
        if entry.frame_beam and entry.front:
            components[len(entry.front) - 1]._writes_words = True
        text = entry.text and loader.text(entry.text)
        with loader.blaming_manifest():
            if text is None or entry.beam is None or not entry.components:
                raise DataError("a search needs `components`, a `beam` and `text`")
            return Search.of(
                components,
                len(entry.front),
                text=text,
                beam=entry.beam,
                frame_beam=entry.frame_beam,
                input_weights={name: loader.weights[name] for name in entry.inputs},
            )


def later_beam(beam: float | None) -> float | None:
    """A beam is that of the first search. Only an infinite one reaches those after it."""
    return beam if beam == math.inf else None


def _front_length(components: Sequence[Component]) -> int:
    """As far as L. If none is declared, that is the first component after H and C that writes
    other symbols than it reads."""
    acoustic = max((k + 1 for k, each in enumerate(components) if each._acoustic), default=0)
    later = range(acoustic, len(components)) if acoustic else range(0)
    declared = [k + 1 for k in later if components[k]._writes_words]
    shaped = (k + 1 for k in later if _changes_alphabet(components[k]))
    return declared[-1] if declared else next(shaped, acoustic)


def _changes_alphabet(component: Component) -> bool:
    fst = component._graph.native
    outputs = set(fst.output_symbols()[1:])
    return 2 * len(outputs.intersection(fst.input_symbols())) < len(outputs)
