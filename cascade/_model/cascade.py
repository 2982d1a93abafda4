"""The one way to say what is searched."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Sized
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import TYPE_CHECKING, Self, overload

from cascade._engine.beam import Beam
from cascade._engine.component import Component, checked_weights
from cascade._engine.words import WordDecoder
from cascade._io.errors import CascadeError, DataError
from cascade._io.files import StrPath
from cascade._model import storage
from cascade._model.decoder import Decoder, Input
from cascade._model.hypothesis import Hypothesis
from cascade._model.origin import Origin, opened
from cascade._model.parts import JOINT, Method, Parts
from cascade._model.text_policy import TextPolicy
from cascade._parallel import Portable, Scheduler, Workers

if TYPE_CHECKING:
    import pynini

    from cascade._model.lattice.lattice import Lattice, Unreadable

_CUSTOM_BEAM = Beam(16, 1000)


class Cascade(Portable):
    """Named FSTs with named weights, searched as one composition. It never changes.

    One that is made from components takes tokenised text, and calls its output `language`. Each
    component's output symbols are matched by name to the input symbols of the next.
    """

    def __init__(self, components: Iterable[Component], *, language: str = "target") -> None:
        self._set(Parts(tuple(components), TextPolicy(languages=(language,)), _CUSTOM_BEAM))

    @classmethod
    def _of(cls, parts: Parts, origin: Origin | None = None) -> Self:
        """`origin` has the same parts, but for their weights."""
        cascade = cls.__new__(cls)
        cascade._set(parts, origin)
        return cascade

    def _set(self, parts: Parts, origin: Origin | None = None) -> None:
        self._parts, self._origin = parts, origin or Origin(parts)
        self._decoder = _decoder_of(parts)

    def _recipe(self) -> Callable[[], Cascade]:
        return partial(_weighted, self._origin, self.weights)

    @property
    def components(self) -> tuple[Component, ...]:
        return self._parts.all_components

    @property
    def weights(self) -> dict[str, float]:
        """The weight of every feature."""
        return self._parts.weights

    @property
    def languages(self) -> tuple[str, ...]:
        """The languages of the translations. A recogniser has none."""
        return self._parts.text.languages

    @property
    def takes_audio(self) -> bool:
        return bool(self._parts.speech or self._parts.coupling)

    @property
    def recognizer(self) -> Cascade | None:
        """The first model of `recognizer @ translator`."""
        origin = _recognizer(self._origin) if self._parts.coupling else None
        return self._of(origin.parts, origin) if origin else None

    def __getitem__(self, name: str) -> Component:
        """The component of that name."""
        components = {each.name: each for each in self.components}
        _check_known([name], components, "component")
        return components[name]

    def __iter__(self) -> Iterator[Component]:
        return iter(self.components)

    def __repr__(self) -> str:
        chains = self._parts.trunk, *self._parts.branches.values()
        return f"<Cascade {'; '.join(' ∘ '.join(each.name for each in own) for own in chains)}>"

    def with_weights(self, weights: Mapping[str, float]) -> Self:
        """A cascade that shares these graphs, with some weights changed."""
        _check_known(weights, self.weights, "weight")

        def reweighted(component: Component) -> Iterator[Component]:
            own = {name: weights.get(name, value) for name, value in component.weights.items()}
            yield Component._of(component.name, component._graph, own, component._limits)

        inputs = {name: weights.get(name, old) for name, old in self._parts.input_weights.items()}
        parts = replace(self._mapped(reweighted)._parts, input_weights=checked_weights(inputs))
        return self._of(parts, self._origin)

    def insert(
        self, component: Component, *, before: str | None = None, after: str | None = None
    ) -> Self:
        """A cascade with one more component, next to the one named."""
        if (before is None) == (after is None):
            raise DataError("say where the component goes, by either `before` or `after`")
        neighbour = self[before or after or ""]
        pair = [component, neighbour] if before else [neighbour, component]
        return self._mapped(lambda each: pair if each is neighbour else [each])

    def replace(self, name: str, component: Component) -> Self:
        """A cascade with `component` in the place of the one named."""
        old = self[name]
        return self._mapped(lambda each: [component if each is old else each])

    def remove(self, name: str) -> Self:
        """A cascade without the component named."""
        old = self[name]
        return self._mapped(lambda each: [] if each is old else [each])

    def couple(self, translator: Cascade, *, by: Method = "lattice") -> Cascade:
        """This recogniser, followed by a model that translates what it hands over.

        That is its `1best`, its 100 `nbest`, a `confusion` network or its `lattice`.
        """
        from cascade._model.coupling import couple

        if not isinstance(translator, Cascade):
            raise DataError(f"cannot couple a {type(translator).__name__}; give a Cascade")
        parts = couple(self._parts, translator._parts, by)
        derived = partial(_coupled, self._recipe(), translator._recipe(), by)
        return self._of(parts, Origin(parts, derived=derived))

    def __matmul__(self, translator: Cascade) -> Cascade:
        return self.couple(translator)

    @overload
    def decode(
        self, input: Input, *, beam: float | None = None, nbest: None = None
    ) -> Hypothesis: ...
    @overload
    def decode(
        self, input: Input, *, beam: float | None = None, nbest: int
    ) -> list[Hypothesis]: ...
    def decode(
        self, input: Input, *, beam: float | None = None, nbest: int | None = None
    ) -> Hypothesis | list[Hypothesis]:
        """The best path for a sentence, a recording or a lattice; or a list of the `nbest`.

        `beam` is a cost, and by default the model's own; `math.inf` makes the search exact.
        """
        _check_nbest(nbest)
        if nbest is None:
            return self._decoder.best(input, beam)
        return self._decoder.nbest(input, nbest, beam)

    @overload
    def decode_all(
        self,
        inputs: Iterable[Input],
        *,
        beam: float | None = None,
        nbest: None = None,
        jobs: int = 1,
        strict: bool = True,
        scheduler: Scheduler = None,
    ) -> Iterator[Hypothesis]: ...
    @overload
    def decode_all(
        self,
        inputs: Iterable[Input],
        *,
        beam: float | None = None,
        nbest: int,
        jobs: int = 1,
        strict: bool = True,
        scheduler: Scheduler = None,
    ) -> Iterator[list[Hypothesis]]: ...
    def decode_all(
        self,
        inputs: Iterable[Input],
        *,
        beam: float | None = None,
        nbest: int | None = None,
        jobs: int = 1,
        strict: bool = True,
        scheduler: Scheduler = None,
    ) -> Iterator[Hypothesis | list[Hypothesis]]:
        """Decode on `jobs` threads that share the graphs, and give the results in order.

        Unless `strict`, an input that fails gives an empty hypothesis with its `error`.
        A `scheduler` runs the searches on Dask's workers. It is a `Client`, an address, or a batch
        queue such as `"slurm --mem 8G"`, to which `jobs` jobs are submitted.
        """
        if isinstance(inputs, str):
            raise DataError("decode_all takes a list of inputs; use decode for one sentence")
        _check_nbest(nbest)
        decode = partial(self._decode_one, beam=beam, nbest=nbest, strict=strict)
        most = len(inputs) if isinstance(inputs, Sized) else None
        return Workers(jobs, scheduler, most=most).map_once(decode, iter(inputs))

    def _decode_one(
        self, input: Input, *, beam: float | None, nbest: int | None, strict: bool
    ) -> Hypothesis | list[Hypothesis]:
        self._decoder.prepare(input, beam)  # a fault of the model is no fault of one input
        try:
            return self.decode(input, beam=beam, nbest=nbest)
        except CascadeError as error:
            if strict:
                raise
            failure = self._decoder.failure(input, error)
            return failure if nbest is None else [failure]

    def lattice(
        self,
        input: Input,
        *,
        language: str | None = None,
        beam: float | None = None,
        width: float | None = None,
    ) -> Lattice:
        """The outputs that the search meets within a cost of `width` of the best.

        They are a recogniser's transcripts, or the tokens of `language`, by default the first.
        """
        if width is not None and not width >= 0:
            raise DataError(f"the lattice's width is {width}; give a cost of 0 or more")
        return self._decoder.lattice(input, self._language(language), beam, width)

    def _lattice_or_fault(
        self, input: Input, *, language: str | None, beam: float | None, width: float | None
    ) -> Lattice | Unreadable:
        """For a batch, which only a fault of the model stops."""
        from cascade._model.lattice.lattice import Unreadable

        self._decoder.prepare(input, beam)
        try:
            return self._decoder.lattice(input, language, beam, width)
        except CascadeError as error:
            return Unreadable("", error)

    def expand(
        self, first: str | None = None, last: str | None = None, *, max_arcs: int = 20_000_000
    ) -> pynini.Fst:
        """The lookahead composition of the components from `first` to `last`, as a static FST.

        Its weights are weighted and pushed. It has no failure arcs, so with a large n-gram model
        it is huge; past `max_arcs` it is refused.
        """
        named = {self[name] for name in (first, last) if name is not None}
        chains = self._parts.trunk, *self._parts.branches.values()
        components = next((each for each in chains if named <= set(each)), None)
        if components is None:
            raise DataError(f"{first!r} and {last!r} are in different branches; expand one of them")
        begin = 0 if first is None else components.index(self[first])
        end = len(components) if last is None else components.index(self[last]) + 1
        if begin >= end:
            raise DataError(f"{last!r} comes before {first!r}; swap them")
        fst = WordDecoder(components[begin:end]).expand(max_arcs).to_pynini()
        fst.connect()
        return fst

    def save(self, path: StrPath) -> None:
        """Write a model folder. It replaces an older model, and nothing else."""
        storage.save(self._parts, path)

    def _language(self, language: str | None) -> str | None:
        if language is not None:
            _check_known([language], dict.fromkeys(self.languages), "language")
        return language or next(iter(self.languages), None)

    def _mapped(self, change: Callable[[Component], Iterable[Component]]) -> Self:
        def changed(components: Sequence[Component]) -> tuple[Component, ...]:
            return tuple(new for old in components for new in change(old))

        parts, speech = self._parts, self._parts.speech
        speech = speech and replace(speech, components=changed(speech.components))
        components, matching = changed(parts.components), changed(parts.matching)
        branches = {language: changed(each) for language, each in parts.branches.items()}
        if not {each._graph for each in parts.components if each.name == JOINT} <= {
            each._graph for each in components
        }:
            branches = {}  # they stood for the J that is gone
        return self._of(
            replace(
                parts, components=components, speech=speech, matching=matching, branches=branches
            )
        )


def load(path: StrPath) -> Cascade:
    """Open a model folder. Its graphs are mapped, and checked when they are first searched."""
    origin = opened(path)
    return Cascade._of(origin.parts, origin)


def _decoder_of(parts: Parts) -> Decoder:
    if parts.dictation is None:
        return Decoder(parts)
    from cascade._model.dictation import DictationDecoder

    return DictationDecoder(parts)


def _weighted(origin: Origin, weights: Mapping[str, float]) -> Cascade:
    return Cascade._of(origin.parts, origin).with_weights(weights)


def _recognizer(coupled: Origin) -> Origin:
    assert coupled.parts.coupling
    return Origin(coupled.parts.coupling.recognizer, derived=partial(_recognizer, coupled))


def _coupled(first: Callable[[], Cascade], second: Callable[[], Cascade], by: Method) -> Origin:
    return first().couple(second(), by=by)._origin


def _check_known(names: Iterable[str], known: Mapping[str, object], kind: str) -> None:
    for name in names:
        if name not in known:
            raise DataError(f"there is no {kind} {name!r}; the cascade has {', '.join(known)}")


def _check_nbest(nbest: int | None) -> None:
    if nbest is not None and not (isinstance(nbest, Integral) and nbest > 0):
        raise DataError(f"nbest is {nbest!r}; give a whole number above 0")
