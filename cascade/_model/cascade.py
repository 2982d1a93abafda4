"""The one way to say what is searched."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Sized
from dataclasses import replace
from functools import partial
from numbers import Integral, Real
from os import PathLike
from typing import TYPE_CHECKING, Any, Self, TypeAlias, overload

from cascade._engine.beam import Beam
from cascade._engine.component import Component, check_component, check_name
from cascade._engine.words import WordDecoder
from cascade._io.errors import CascadeError, DataError, check_known, check_type
from cascade._io.files import StrPath
from cascade._io.lazy import LazyModule
from cascade._io.recording import Recording
from cascade._model import storage
from cascade._model.coupling import Method
from cascade._model.hypothesis import Hypothesis
from cascade._model.origin import Origin, opened
from cascade._model.pipeline import Pipeline
from cascade._model.rescoring import Rescoring, Scorer
from cascade._model.search import Input, Search, Split
from cascade._model.text_policy import TextPolicy
from cascade._parallel import Portable, Scheduler, Workers

if TYPE_CHECKING:
    import pynini

    from cascade._model.lattice import lattice as lattices
    from cascade._sources.steering import phrases
else:
    pynini, lattices = map(LazyModule, ["pynini", "cascade._model.lattice.lattice"])
    phrases = LazyModule("cascade._sources.steering.phrases")

Given: TypeAlias = (
    "str | Sequence[str] | Recording | lattices.Lattice | lattices.Unreadable | pynini.Fst"
)

_CUSTOM_BEAM = Beam(16, 1000)


class Cascade(Portable):
    """Named FSTs with named weights, searched as one composition. It never changes.

    Each component's output symbols are matched by name to the input symbols of the next. A cascade
    that begins with an acoustic model's H takes recordings, and is a recogniser unless it is given
    a `language`. Text and lattices enter it after L.

    Args:
        components: In the order of their composition.
        language: What the output is called.
        text: How lines become symbols, and symbols lines. By default text is tokenised already.
            If it names `languages`, they take the place of `language`.
        beam: For what the cascade takes: frames, or else words. A number is a width.
        word_beam: For the text and the lattices of a cascade that takes frames.
        input_weights: For features that an input lattice or a recogniser brings, by their names.

    Raises:
        DataError: There are no components, or two components or features have one name.
    """

    def __init__(
        self,
        components: Iterable[Component],
        *,
        language: str = "target",
        text: TextPolicy | None = None,
        beam: Beam | float | None = None,
        word_beam: Beam | float | None = None,
        input_weights: Mapping[str, float] | None = None,
    ) -> None:
        check_type("components", components, Iterable, "a list of Components")
        check_type("text", text, TextPolicy | None, "a TextPolicy")
        check_type("input_weights", input_weights, Mapping | None, "a dict of names and numbers")
        components = [check_component(each) for each in components]
        acoustic = next((each._acoustic for each in components if each._acoustic), None)
        text = text or TextPolicy()
        if not text.languages and not (acoustic and language == "target"):
            text = replace(text, languages=(language,))
        if word_beam is not None and not acoustic:
            raise DataError("word_beam is for a cascade that takes speech; give this one `beam`")
        search = Search.of(
            components,
            text=text,
            beam=_beam(word_beam if acoustic else beam, _CUSTOM_BEAM),
            frame_beam=_beam(beam, acoustic._beam) if acoustic else None,
            input_weights=dict(input_weights or {}),
        )
        self._set(Pipeline((search.with_weights({}),)))

    @classmethod
    def _of(cls, stages: Pipeline | Search, origin: Origin | None = None) -> Self:
        """`origin` has the same stages, but for their weights."""
        cascade = cls.__new__(cls)
        cascade._set(stages if isinstance(stages, Pipeline) else Pipeline((stages,)), origin)
        return cascade

    def _set(self, stages: Pipeline, origin: Origin | None = None) -> None:
        self._stages, self._origin = stages, origin or Origin(stages)

    def _recipe(self) -> Callable[[], Cascade]:
        return partial(_weighted, self._origin, self.weights)

    def _derived(self, stages: Pipeline, make: Callable[..., Origin], *arguments: object) -> Self:
        """Workers make it from this one as they have it, by `make`."""
        return self._of(stages, Origin(stages, derived=partial(make, self._recipe(), *arguments)))

    def __reduce__(self) -> tuple[Callable[[Pipeline], Self], tuple[Pipeline]]:
        return self._of, (Pipeline(self._stages.stages),)

    def __deepcopy__(self, memo: object) -> Self:
        return self._of(self._stages, self._origin)  # nothing in it can change

    @property
    def components(self) -> tuple[Component, ...]:
        """Those of the last search. A coupled model's `recognizer` has its own."""
        return self._stages.search.all_components

    @property
    def weights(self) -> dict[str, float]:
        """The weight of every feature."""
        return self._stages.weights

    @property
    def languages(self) -> tuple[str, ...]:
        """The languages of the translations. A recogniser has none."""
        return self._stages.text.languages

    @property
    def text(self) -> TextPolicy:
        """How lines become symbols, and symbols lines."""
        return self._stages.text

    @property
    def beam(self) -> Beam:
        """That of `components`, for what they take: frames, or else words."""
        return self._stages.search.frame_beam or self.word_beam

    @property
    def word_beam(self) -> Beam:
        """That of `components` for text and lattices."""
        return self._stages.search.beam

    @property
    def takes_audio(self) -> bool:
        """Whether it decodes recordings."""
        return bool(self._stages.first.frame_beam)

    @property
    def recognizer(self) -> Cascade | None:
        """The first model of `recognizer @ translator`."""
        origin = _recognizer(self._origin) if self._stages.halves else None
        return self._of(origin.stages, origin) if origin else None

    def __getitem__(self, name: str) -> Component:
        """The component of that name, in any of the joined models. Of two, the later."""
        components = {each.name: each for each in self._stages.components}
        check_known([name], components, "component", "the cascade")
        return components[name]

    def __contains__(self, item: object) -> bool:
        """Whether it has this component, or one of this name."""
        return any(item is each or item == each.name for each in self._stages.components)

    def __iter__(self) -> Iterator[Component]:
        return iter(self.components)

    def __repr__(self) -> str:
        chains = self._stages.search.chains
        return f"<Cascade {'; '.join(' ∘ '.join(each.name for each in own) for own in chains)}>"

    def _repr_svg_(self) -> str | None:
        """For notebooks. None without Graphviz."""
        from cascade._model.picture import cascade_picture

        return cascade_picture(self._stages).svg_if_possible()

    def with_weights(self, weights: Mapping[str, float]) -> Self:
        """A cascade that shares these graphs, with some weights changed.

        Args:
            weights: New weights, by the names of their features. A recogniser also takes
                `hotwords` and `slots`, which are 1 until they are set.

        Raises:
            DataError: A name is unknown, or a weight is not a finite number.
        """
        check_type("weights", weights, Mapping, "a dict of names and numbers")
        if self.takes_audio and not weights.keys() <= self.weights.keys():
            from cascade._model.request import with_features

            if (stages := with_features(self._stages, weights)) is not self._stages:
                return self._of(stages).with_weights(weights)
        check_known(weights, self.weights, "weight", "the cascade")
        return self._of(self._stages.with_weights(weights), self._origin)

    def insert(
        self, component: Component, *, before: str | None = None, after: str | None = None
    ) -> Self:
        """A cascade with one more component.

        Args:
            component: The new one.
            before: The name of the component that follows it.
            after: Or that of the one that it follows.

        Raises:
            DataError: The neighbour is unknown, or one of the new names is taken.
        """
        if (before is None) == (after is None):
            raise DataError("say where the component goes, by either `before` or `after`")
        neighbour = self[before or after or ""]
        pair = [check_component(component), neighbour]
        return self._changed(neighbour, pair if before else pair[::-1])

    def replace(self, name: str, component: Component) -> Self:
        """A cascade with another component in one's place.

        Args:
            name: That of the old component.
            component: The new one. In H's place, it reads the same acoustic model's scores.

        Raises:
            DataError: There is no such component, or one of the new names is taken.
        """
        old, new = self[name], check_component(component)
        if old._acoustic and not new._acoustic:
            new = new._with(acoustic=old._acoustic)
        if old._writes_words:
            new = new._with(writes_words=True)
        if old._role and old._role.is_inherited and not new._role:
            new = new._with(role=old._role)
        return self._changed(old, [new])

    def remove(self, name: str) -> Self:
        """A cascade without a component, or without a feature that `rescore` added.

        Args:
            name: Its name.

        Raises:
            DataError: There is none of that name, or the cascade cannot do without it.
        """
        if stage := self._rescoring(name):
            return self._of(self._stages.swapped(stage))
        return self._changed(self[name], [])

    def rescore(self, name: str, function: Scorer, nbest: int = 100) -> Self:
        """A cascade in which an outside scorer's cost is one more feature, with a weight of 1.

        Saving the cascade keeps that weight, but not the function. Once it is opened again, call
        this with the same name, and the weight stays.

        Args:
            name: That of the feature.
            function: Takes the input's text and a list of outputs, and gives a cost for each. For
                speech the text is the best transcript. Threads may call it at the same time.
            nbest: How many of the best outputs it scores.

        Raises:
            DataError: Another kind of feature has the name.
        """
        check_name(name)
        check_type("function", function, Callable, "a function of a text and a list of texts")
        check_type("nbest", nbest, Integral, "a whole number above 0")
        _check_nbest(nbest)
        if old := self._rescoring(name):
            stages = self._stages.swapped(old, replace(old, function=function, nbest=nbest))
        else:
            stages = Pipeline(
                (*self._stages.stages, Rescoring(name, function, nbest, 1.0, self.text))
            )
        return self._derived(stages, _rescored, name, function, nbest)

    def couple(self, translator: Cascade, *, by: Method = "lattice") -> Cascade:
        """This model, followed by one that translates what it hands over; also `self @ translator`.

        The new model weighs the features of both. Where two have one name, that of this model gets
        its language, or `source`, in front. Two cascades of tokenised text are composed into one
        search if they can be.

        Args:
            translator: A model that takes text. It loses any recogniser of its own.
            by: What is handed over: the `1best`, the 100 `nbest`, a `confusion` network or the
                `lattice`. Prose is handed over as its 100 best at most.

        Raises:
            DataError: This model writes several languages, or `translator` is a recogniser.
        """
        from cascade._model.joining import joined

        if not isinstance(translator, Cascade):
            raise DataError(f"cannot couple a {type(translator).__name__}; give a Cascade")
        stages = joined(self._stages, translator._stages, by)
        return self._derived(stages, _coupled, translator._recipe(), by)

    def __matmul__(self, translator: Cascade) -> Cascade:
        return self.couple(translator)

    @overload
    def decode(
        self,
        input: Given,
        *,
        beam: float | None = None,
        nbest: None = None,
        hotwords: phrases.Phrases | None = None,
        slots: phrases.Slots | None = None,
    ) -> Hypothesis: ...
    @overload
    def decode(
        self,
        input: Given,
        *,
        beam: float | None = None,
        nbest: int,
        hotwords: phrases.Phrases | None = None,
        slots: phrases.Slots | None = None,
    ) -> list[Hypothesis]: ...
    def decode(
        self,
        input: Given,
        *,
        beam: float | None = None,
        nbest: int | None = None,
        hotwords: phrases.Phrases | None = None,
        slots: phrases.Slots | None = None,
    ) -> Hypothesis | list[Hypothesis]:
        """The best path for an input, or a list of the best.

        Args:
            input: A line, a list of its tokens, a recording, a lattice or an acyclic FST.
            beam: A cost, by default the model's own. `math.inf` makes the search exact.
            nbest: How many outputs to list.
            hotwords: Words or phrases to listen for, which may be new to the model. They come out
                as they are given. One may be `(phrase, boost)`, where 1 is the usual boost.
            slots: For each slot such as `$CONTACT` in the model's G, the phrases that may fill it.

        Raises:
            DataError: The model does not take such input, or has no path for it.
        """
        _check_nbest(nbest)
        found = self._stages.run(_as_input(input, beam), beam, hotwords=hotwords, slots=slots)
        result = found.best() if nbest is None else found.nbest(nbest)
        self._stages.check_files()
        return result

    @overload
    def decode_all(
        self,
        inputs: Iterable[Given],
        *,
        beam: float | None = None,
        nbest: None = None,
        jobs: int = 1,
        strict: bool = True,
        scheduler: Scheduler = None,
        hotwords: phrases.Phrases | None = None,
        slots: phrases.Slots | None = None,
    ) -> Iterator[Hypothesis]: ...
    @overload
    def decode_all(
        self,
        inputs: Iterable[Given],
        *,
        beam: float | None = None,
        nbest: int,
        jobs: int = 1,
        strict: bool = True,
        scheduler: Scheduler = None,
        hotwords: phrases.Phrases | None = None,
        slots: phrases.Slots | None = None,
    ) -> Iterator[list[Hypothesis]]: ...
    def decode_all(
        self,
        inputs: Iterable[Given],
        *,
        beam: float | None = None,
        nbest: int | None = None,
        jobs: int = 1,
        strict: bool = True,
        scheduler: Scheduler = None,
        hotwords: phrases.Phrases | None = None,
        slots: phrases.Slots | None = None,
    ) -> Iterator[Hypothesis | list[Hypothesis]]:
        """What `decode` gives for each input, in order.

        Args:
            inputs: As `decode` takes them. They are read as they are needed.
            beam: As for `decode`.
            nbest: As for `decode`.
            jobs: The number of threads, which share the graphs.
            strict: If false, an input that fails gives an empty hypothesis with its `error`.
            scheduler: Runs the searches on Dask's workers. It is a `Client`, an address, or a batch
                queue such as `"slurm --mem 8G"`, to which `jobs` jobs are submitted.
            hotwords: As for `decode`, for all the inputs.
            slots: Likewise.

        Raises:
            DataError: As `decode` does.
        """
        check_type("inputs", inputs, Iterable, "a list")
        if isinstance(inputs, str):
            raise DataError("decode_all takes a list of inputs; use decode for one sentence")
        _check_nbest(nbest)
        decode = partial(
            self._steered(hotwords, slots)._decode_one, beam=beam, nbest=nbest, strict=strict
        )
        most = len(inputs) if isinstance(inputs, Sized) else None
        return Workers(jobs, scheduler, most=most).map_once(decode, iter(inputs))

    def _decode_one(
        self, input: Given, *, beam: float | None, nbest: int | None, strict: bool
    ) -> Hypothesis | list[Hypothesis]:
        checked = _as_input(input, beam)
        self._stages.prepare(checked, beam)  # a fault of the model is no fault of one input
        try:
            return self.decode(checked, beam=beam, nbest=nbest)
        except CascadeError as error:
            if strict:
                raise
            failure = self._stages.search.failure(checked, error)
            return failure if nbest is None else [failure]

    def lattice(
        self,
        input: Given,
        *,
        language: str | None = None,
        beam: float | None = None,
        width: float | None = None,
        hotwords: phrases.Phrases | None = None,
        slots: phrases.Slots | None = None,
    ) -> lattices.Lattice:
        """The outputs that the search meets within a cost of `width` of the best.

        Args:
            input: As for `decode`.
            language: Whose tokens the arcs have, by default the first. A recogniser's are words.
            beam: As for `decode`.
            width: By default 6 for speech, and else the beam.
            hotwords: As for `decode`.
            slots: As for `decode`.

        Raises:
            DataError: As `decode` does.
        """
        if width is not None and not (isinstance(width, Real) and width >= 0):
            raise DataError(f"the lattice's width is {width}; give a cost of 0 or more")
        found = self._stages.run(_as_input(input, beam), beam, hotwords=hotwords, slots=slots)
        return found.lattice(self._language(language), width)

    def _steered(
        self, hotwords: phrases.Phrases | None = None, slots: phrases.Slots | None = None
    ) -> Self:
        """For many inputs with one request."""
        if hotwords is None and slots is None:
            return self
        from cascade._model.request import Request

        request = Request.of(hotwords, slots)
        given = request.hotwords, dict(request.slots)
        return self._derived(self._stages.steered(*given), _steered, *given)

    def _lattice_or_fault(
        self, input: Input, *, language: str | None, beam: float | None, width: float | None
    ) -> lattices.Lattice | lattices.Unreadable:
        """For a batch, which only a fault of the model stops."""
        from cascade._model.lattice.lattice import Unreadable

        self._stages.prepare(input, beam)
        try:
            return self._stages.run(input, beam).lattice(language, width)
        except CascadeError as error:
            return Unreadable("", error)

    def expand(
        self, first: str | None = None, last: str | None = None, *, max_arcs: int = 20_000_000
    ) -> pynini.Fst:
        """The lookahead composition of the components from `first` to `last`, as a static FST.

        Its weights are weighted and pushed. It has no failure arcs, so with a large n-gram model
        it is huge.

        Args:
            first: A component's name, by default the first's.
            last: Another's, by default the last's.
            max_arcs: The most that it may have.

        Raises:
            DataError: It would have more, or the components are not composed in this order.
        """
        check_type("max_arcs", max_arcs, Integral, "a whole number")
        named = {self[name] for name in (first, last) if name is not None}
        searches = [each for each in reversed(self._stages.stages) if isinstance(each, Search)]
        chains = (chain for search in searches for chain in search.chains)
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
        """Write a model folder.

        Args:
            path: A new or empty folder, or an older model, which is replaced.

        Raises:
            FileError: Something else is there, or the folder cannot be written.
        """
        check_type("path", path, str | PathLike, "a folder's name")
        storage.save(self._stages, path)

    def _language(self, language: str | None) -> str | None:
        if language is not None:
            check_known([language], self.languages, "language", "the cascade")
        return language or next(iter(self.languages), None)

    def _changed(self, old: Component, new: Sequence[Component]) -> Self:
        return self._of(self._stages.mapped(old, lambda each: new if each is old else [each]))

    def _rescoring(self, name: str) -> Rescoring | None:
        stages = (each for each in reversed(self._stages.stages) if isinstance(each, Rescoring))
        return next((each for each in stages if each.name == name), None)


def load(path: StrPath) -> Cascade:
    """Open a model folder. Its graphs are mapped, and checked when they are first searched.

    Args:
        path: The folder.

    Returns:
        The model.

    Raises:
        FileError: There is no model.
        DataError: It is damaged, or of a later release.
    """
    check_type("path", path, str | PathLike, "a folder's name")
    origin = opened(path)
    return Cascade._of(origin.stages, origin)


def fan_out(translators: Iterable[Cascade]) -> Cascade:
    """One model into all these translators' languages. Each searches the same text or lattice.

    So with a recogniser before it, speech is recognised only once. A translator's features and
    components get its language in front of their names, as in `de_target_lm`.

    Args:
        translators: Models of any kind, from the same language.

    Returns:
        The model. If the first translator is coupled to a recogniser, it is coupled to that one.

    Raises:
        DataError: One is a recogniser, or two write the same language.
    """
    from cascade._model.fan_out import FanOut

    check_type("translators", translators, Iterable, "a list of Cascades")
    models = list(translators)
    if not models:
        raise DataError("there are no translators; give a Cascade for each language")
    for each in models:
        check_type("a translator", each, Cascade, "a Cascade")
    first, *others = models
    stages = Pipeline((FanOut.over([each._stages.without_speech() for each in models]),))
    fanned = first._derived(stages, _fanned, *(each._recipe() for each in others))
    halves, recognizer = first._stages.halves, first.recognizer
    return recognizer.couple(fanned, by=halves[1].method) if halves and recognizer else fanned


def _fanned(*translators: Callable[[], Cascade]) -> Origin:
    return Origin(fan_out(each() for each in translators)._stages.without_speech())


def _weighted(origin: Origin, weights: Mapping[str, float]) -> Cascade:
    return Cascade._of(origin.stages, origin).with_weights(weights)


def _recognizer(coupled: Origin) -> Origin:
    assert coupled.stages.halves
    return Origin(coupled.stages.halves[0], derived=partial(_recognizer, coupled))


def _coupled(first: Callable[[], Cascade], second: Callable[[], Cascade], by: Method) -> Origin:
    return first().couple(second(), by=by)._origin


def _rescored(model: Callable[[], Cascade], name: str, function: Scorer, nbest: int) -> Origin:
    return model().rescore(name, function, nbest)._origin


def _steered(
    model: Callable[[], Cascade], hotwords: phrases.Phrases | None, slots: phrases.Slots
) -> Origin:
    return model()._steered(hotwords, slots)._origin


def _beam(given: Beam | float | None, default: Beam) -> Beam:
    check_type("the beam", given, Beam | Real | None, "a number or a Beam")
    return given if isinstance(given, Beam) else default.with_width(given)


def _as_input(input: Any, beam: float | None) -> Input:
    check_type("the beam", beam, Real | None, "a number")
    if isinstance(input, list | tuple):
        if not all(isinstance(each, str) and each for each in input):
            raise DataError("a list of tokens holds strings, and no empty one")
        input = Split.of(input)
    elif (fsts := sys.modules.get("pywrapfst")) and isinstance(input, fsts.Fst):
        from cascade._model.lattice_input import Written

        input = Written.from_pynini(input, feature="input")
    checked: Input = input
    return checked


def _check_nbest(nbest: int | None) -> None:
    if nbest is not None and not (isinstance(nbest, Integral) and nbest > 0):
        raise DataError(f"nbest is {nbest!r}; give a whole number above 0")
