"""The two loops of the engine. Each prepares its graphs once, and threads share them."""

import math
import mmap
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, Self, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from cascade._cluster.threads import check_stopped
from cascade._errors import DataError
from cascade._fst.graph import Graph
from cascade._native import _engine
from cascade._search.component import NO_FEATURES, Component
from cascade._search.layout import PhraseLayout, word_cascade
from cascade._spill.memory import release_freed

Prepared = TypeVar("Prepared")
Search = TypeVar("Search")
Found = TypeVar("Found")

Chunks: TypeAlias = Iterable[NDArray[np.float32]]
Words: TypeAlias = Sequence[str] | Component | _engine.Component
"""The symbols of a sentence, or a lattice whose arcs all lead to later states."""
Output: TypeAlias = tuple[list[str], list[int]]
"""Symbols, and the places of those that are copied from the input."""


@dataclass(frozen=True)
class Beam:
    """At each word or frame, keep at most `size` hypotheses within `width` of the best."""

    width: float
    size: int

    def __post_init__(self) -> None:
        if not (self.width > 0 and 0 < self.size < 2**31):
            raise DataError(
                f"the beam is {self.width} for {self.size} hypotheses; both must be above 0"
            )

    def with_width(self, width: float | None) -> Self:
        """A wider beam has room for more hypotheses, and an infinite one for all."""
        if width is None:
            return self
        growth = min(width / self.width, 1000) if width > self.width else 1
        return type(self)(width, min(round(self.size * growth), 2**31 - 1))

    def native(self) -> _engine.Beam:
        return _engine.Beam(self.width, self.size)


class _Searches(Generic[Prepared, Search]):
    """Lends each thread a search of its own. A search is reused, for its caches."""

    def __init__(
        self,
        prepare: Callable[[], Prepared],
        create: Callable[[Prepared, Callable[[], None]], Search],
    ) -> None:
        self._prepare, self._create = prepare, create
        self._prepared: Prepared | None = None
        self._idle: list[Search] = []
        self._lock = threading.Lock()

    def prepared(self) -> Prepared:
        with self._lock:
            if self._prepared is None:
                self._prepared = self._prepare()
            return self._prepared

    @contextmanager
    def borrow(self) -> Iterator[Search]:
        """A search that fails is dropped, since its caches may be half written."""
        prepared = self.prepared()
        with self._lock:
            search = self._idle.pop() if self._idle else self._create(prepared, check_stopped)
        yield search
        self._idle.append(search)


class WordDecoder:
    """Searches sentences and word lattices."""

    def __init__(self, components: Sequence[Component]) -> None:
        self.components = tuple(components)
        self._general = _Searches(lambda: word_cascade(components), _engine.WordSearch.create)

    def prepare(self) -> None:
        (self._fast or self._general).prepared()

    def decode(self, words: Words, beam: Beam) -> _engine.Path | None:
        """The best path. Its first features are the input's own: one zero for a sentence."""
        return self._search(words, beam, _engine.WordSearch.best_path)

    def lattice(self, words: Words, beam: Beam, width: float) -> _engine.Lattice | None:
        """The paths that the search meets within `width` of the best."""
        return self._search(words, beam, lambda search, *given: search.good_paths(*given, width))

    def outputs(
        self, inputs: Sequence[Sequence[str] | _engine.Component], beam: Beam
    ) -> list[Output | None]:
        """What each input's best path writes. None where the first attempt finds no path."""
        searches, _ = next(self._attempts(beam))
        with searches.borrow() as search:
            return search.best_outputs(inputs, beam.native())

    def _search(
        self,
        words: Words,
        beam: Beam,
        run: Callable[[_engine.WordSearch, _engine.Component, _engine.Beam], Found | None],
    ) -> Found | None:
        source = words._native() if isinstance(words, Component) else words
        if not isinstance(source, _engine.Component):
            source = _sentence(source)
        for searches, width in self._attempts(beam):
            with searches.borrow() as search:
                if found := run(search, source, beam.with_width(width).native()):
                    return found
        return None

    def _attempts(self, beam: Beam) -> Iterator[tuple[_Searches[Any, _engine.WordSearch], float]]:
        """Where the beam loses every path it is widened, so that no result means no path.

        Only with R does the widening stop short of an exact search, which could take hours.
        """
        if beam.width < math.inf:
            yield self._fast or self._general, beam.width
            yield self._general, 4 * beam.width
        is_monotone = not any(each._limits for each in self.components)
        yield self._general, math.inf if is_monotone else 64 * beam.width

    @cached_property
    def _fast(self) -> _Searches[_engine.PhraseCascade, _engine.WordSearch] | None:
        layout = PhraseLayout.of(self.components)
        if layout is None:
            return None
        create = _engine.WordSearch.create_fast
        return _Searches(
            layout.native, lambda cascade, check: create(cascade, check, layout.deferred)
        )

    def expand(self, max_arcs: int) -> Graph:
        cascade = self._general.prepared()
        if not isinstance(cascade, _engine.Cascade):
            raise DataError("a reordering has no static form; remove it, or expand one side of it")
        return Graph.from_native(cascade.expand(max_arcs))


class FrameDecoder:
    """Searches frames of acoustic costs. The first `static` components are H, C and L."""

    def __init__(self, components: Sequence[Component], static: int) -> None:
        self._searches = _Searches(
            lambda: _speech_cascade(components, static), _engine.FrameSearch.create
        )

    def with_lazy(
        self, components: Sequence[Component], foreseen: NDArray[np.float32] | None = None
    ) -> Self:
        """Other components after L. The work on H, C and L is shared, and so is the lookahead
        into the first of them if it has the input table of the one that it replaces.

        `foreseen` is a cost for each label, which moves from the second component to the first,
        where lookahead sees it. The first must pass each label to the second unchanged.
        """
        natives = _monotone(components)
        if foreseen is not None:
            natives[0].set_tolls(foreseen)
            natives[1].set_tolls(-foreseen)
        decoder = type(self).__new__(type(self))
        decoder._searches = _Searches(
            lambda: _engine.SpeechCascade(self._searches.prepared(), natives),
            _engine.FrameSearch.create,
        )
        return decoder

    def prepare(self) -> None:
        self._searches.prepared()

    def decode(self, chunks: Chunks, beam: Beam) -> _engine.Path | None:
        """The best path that ends properly, or else the best that the frames break off."""
        with self._searched(chunks, beam, None) as search:
            return search.best_complete() or search.best_partial()

    def lattice(
        self, chunks: Chunks, beam: Beam, width: float, starts_unit: Sequence[bool]
    ) -> _engine.SpeechLattice | None:
        """The word sequences within `width` of the best. `starts_unit` marks L's input labels."""
        with self._searched(chunks, beam, width) as search:
            return search.good_paths(starts_unit)

    def borrow(self) -> AbstractContextManager[_engine.FrameSearch]:
        """A search for the caller to drive, as a stream does."""
        return self._searches.borrow()

    @contextmanager
    def _searched(
        self, chunks: Chunks, beam: Beam, width: float | None
    ) -> Iterator[_engine.FrameSearch]:
        with self._searches.borrow() as search:
            search.start(beam.native(), width)
            for chunk in chunks:
                check_stopped()
                search.advance(chunk)
            yield search


def _speech_cascade(components: Sequence[Component], static: int) -> _engine.SpeechCascade:
    """H and C are read only while they are composed ahead, so they leave memory before G enters."""
    if static < 3:
        return _engine.SpeechCascade(_monotone(components), static)
    ahead = _engine.SpeechCascade(_monotone(components[:static]), static)
    for component in components[:2]:
        if isinstance(component._graph.data, mmap.mmap):
            component._graph.data.madvise(mmap.MADV_DONTNEED)
    release_freed()
    return _engine.SpeechCascade(ahead, _monotone(components[static:]))


def _monotone(components: Sequence[Component]) -> list[_engine.Component]:
    if any(each._limits for each in components):
        raise DataError("frames cannot be reordered; couple a recogniser to the model instead")
    return [each._native() for each in components]


def _sentence(symbols: Sequence[str]) -> _engine.Component:
    return _engine.Component("input", _engine.Fst.linear(symbols), NO_FEATURES, [1.0])
