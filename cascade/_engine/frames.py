"""The search of frames of acoustic costs."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cascade._engine.beam import Beam
from cascade._engine.component import Component
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import FAILURE, UNKNOWN, escape
from cascade._engine.notices import warn_of_unmet_symbols, warn_once
from cascade._engine.searches import Searches
from cascade._io.errors import DataError
from cascade._native import _engine
from cascade._parallel.spill.memory import let_go, release_freed
from cascade._parallel.threads import check_stopped

Chunks: TypeAlias = Iterable[NDArray[np.float32]]

_MOST_GROWTH = 6
_SAMPLE = 1000  # of the words, which show their case


class FrameDecoder:
    """Searches frames of acoustic costs. The first `static` components are H, C and L."""

    def __init__(self, components: Sequence[Component], static: int) -> None:
        self._components, self._static = tuple(components), static
        self._ahead = static + _rewriters(components, static)
        self._searches = Searches(self._prepared, _engine.FrameSearch.create)

    def with_lazy(
        self,
        components: Sequence[Component],
        foreseen: NDArray[np.float32] | None = None,
        *,
        before_lexicon: Sequence[Component] = (),
    ) -> Self:
        """Other components after L. The work on H, C and L is shared, and so is the lookahead
        into the first of them if it has the input table of the one that it replaces. If it is that
        very one, those after it cost next to nothing.

        `foreseen` is a cost for each label, which moves from the second component to the first,
        where lookahead sees it. The first must pass each label to the second unchanged.

        After a CTC topology, more components may read the tokens `before_lexicon`.
        """
        *front, lexicon = self._components[: self._static]
        whole = (*front, *before_lexicon, lexicon, *components)
        decoder = type(self).__new__(type(self))
        FrameDecoder.__init__(decoder, whole, self._static + len(before_lexicon))
        ahead = self._ahead - self._static
        if not _are_same(components[:ahead], self._components[self._static : self._ahead]):
            return decoder
        lazy, old = components[ahead:], self._components[self._ahead :]
        is_shared = foreseen is None and _are_same(lazy[:1], old[:1])
        natives, before = _monotone(lazy), _monotone(before_lexicon)
        if foreseen is not None and not ahead:
            natives[0].set_pushed_costs(foreseen)
            natives[1].set_pushed_costs(-foreseen)
        decoder._ahead = decoder._static + ahead
        decoder._searches = Searches(
            lambda: _engine.SpeechCascade(self._searches.prepared(), natives, before, is_shared),
            _engine.FrameSearch.create,
        )
        return decoder

    def prepare(self) -> None:
        self._searches.prepared()

    @property
    def loop(self) -> str:
        """The inner loop that runs: "ctc", "lookahead", "graph", or the slower "general"."""
        return self._searches.prepared().loop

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
            search.start(beam._native(), width)
            for chunk in chunks:
                check_stopped()
                search.advance(chunk)
            yield search

    def _prepared(self) -> _engine.SpeechCascade:
        """H and C are read only to be composed ahead, so they leave memory before G enters."""
        components, lexicon, ahead = self._components, self._static - 1, self._ahead
        warn_of_unmet_symbols(components[lexicon:], sources=[0])
        if ahead < 3 or _is_ctc(components[0]):
            speller = (
                _speller(components[0], components[lexicon]) if _is_ctc(components[0]) else None
            )
            return _engine.SpeechCascade(_monotone(components), lexicon, ahead, speller)
        front = _engine.SpeechCascade(_monotone(components[:ahead]), lexicon, ahead)
        for component in components[:2]:
            let_go(*component._graph.buffers)
        release_freed()
        _warn_of_obstacle(components[ahead:])
        return _engine.SpeechCascade(front, _monotone(components[ahead:]), [], False)


def _is_ctc(topology: Component) -> bool:
    return topology._graph.native.has_failures


def _are_same(these: Sequence[Component], those: Sequence[Component]) -> bool:
    return [(each._graph, each.weights) for each in these] == [
        (each._graph, each.weights) for each in those
    ]


def _rewriters(components: Sequence[Component], static: int) -> int:
    """How many components after C ∘ L are composed ahead with it, so that lookahead sees through
    them into the one that follows. That must have more states, and they must be small."""
    if static < 3 or _is_ctc(components[0]):
        return 0
    graphs, growth = [each._graph for each in components[static:]], 1.0
    for count, graph in enumerate(graphs):
        if components[static + count]._role:  # a system may build it anew for each request
            return count
        later = max((each.native.num_states for each in graphs[count + 1 :]), default=0)
        if graph.native.num_states >= later or (growth := growth * _growth(graph)) > _MOST_GROWTH:
            return count
    return 0


def _growth(graph: Graph) -> float:
    """About how many copies of L it takes to compose it with this: one for each state that reads
    most words, by its own arcs, by <unk> or by a failure arc."""
    fst = graph.native
    if fst.shape.is_scorer and fst.num_states > _MOST_GROWTH:
        return math.inf
    wide = [label for label, each in enumerate(fst.input_symbols()) if each in (UNKNOWN, FAILURE)]
    unlisted = len(np.unique(graph.sources[np.isin(graph.arcs["ilabel"], wide)]))
    return max(1, unlisted or fst.num_arcs / fst.num_inputs)


def _warn_of_obstacle(lazy: Sequence[Component]) -> None:
    """Of one that keeps lookahead from a language model."""
    if not lazy or lazy[0]._role or lazy[0]._graph.native.has_failures:
        return
    if models := [each for each in lazy if each._graph.native.shape.is_scorer]:
        warn_once(
            lazy[0],
            f"{lazy[0].name!r} is too large to compose ahead with L, so the search cannot look "
            f"ahead into {models[0].name!r}; it will be slower and err more",
        )


def _speller(topology: Component, lexicon: Component) -> Callable[[list[str]], str]:
    """Makes a word of tokens. Where the vocabulary has one case, so has the word."""
    join = getattr(topology._acoustic, "_word", "".join)
    symbols = lexicon._graph.native.output_symbols()[1:_SAMPLE]
    words = "".join(each for each in symbols if each[:1] != "<")
    cased = str.upper if words.isupper() else str.lower if words.islower() else str
    return lambda tokens: escape(cased(join(tokens)))


def _monotone(components: Sequence[Component]) -> list[_engine.Component]:
    if any(each._limits for each in components):
        raise DataError("frames cannot be reordered; couple a recogniser to the model instead")
    return [each._native() for each in components]
