"""The search of frames of acoustic costs."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cascade._engine.beam import Beam
from cascade._engine.component import Component
from cascade._engine.fst.symbols import escape
from cascade._engine.notices import warn_of_unmet_symbols
from cascade._engine.searches import Searches
from cascade._io.errors import DataError
from cascade._native import _engine
from cascade._parallel.spill.memory import let_go, release_freed
from cascade._parallel.threads import check_stopped

Chunks: TypeAlias = Iterable[NDArray[np.float32]]

_SAMPLE = 1000  # of the words, which show their case


class FrameDecoder:
    """Searches frames of acoustic costs. The first `static` components are H, C and L."""

    def __init__(self, components: Sequence[Component], static: int) -> None:
        self._searches = Searches(
            lambda: _speech_cascade(components, static), _engine.FrameSearch.create
        )

    def with_lazy(
        self,
        components: Sequence[Component],
        foreseen: NDArray[np.float32] | None = None,
        *,
        before_lexicon: Sequence[Component] = (),
    ) -> Self:
        """Other components after L. The work on H, C and L is shared, and so is the lookahead
        into the first of them if it has the input table of the one that it replaces.

        `foreseen` is a cost for each label, which moves from the second component to the first,
        where lookahead sees it. The first must pass each label to the second unchanged.

        After a CTC topology, more components may read the tokens `before_lexicon`.
        """
        natives, before = _monotone(components), _monotone(before_lexicon)
        if foreseen is not None:
            natives[0].set_pushed_costs(foreseen)
            natives[1].set_pushed_costs(-foreseen)
        decoder = type(self).__new__(type(self))
        decoder._searches = Searches(
            lambda: _engine.SpeechCascade(self._searches.prepared(), natives, before),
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


def _speech_cascade(components: Sequence[Component], static: int) -> _engine.SpeechCascade:
    """H and C are read only while they are composed ahead, so they leave memory before G enters."""
    warn_of_unmet_symbols(components[static - 1 :], sources=[0])
    if static < 3 or components[0]._graph.native.has_failures:  # as a CTC topology has
        speller = _speller(components[0], components[static - 1])
        return _engine.SpeechCascade(_monotone(components), static, speller)
    ahead = _engine.SpeechCascade(_monotone(components[:static]), static)
    for component in components[:2]:
        let_go(*component._graph.buffers)
    release_freed()
    return _engine.SpeechCascade(ahead, _monotone(components[static:]), [])


def _speller(topology: Component, lexicon: Component) -> Callable[[list[str]], str]:
    """Makes a word of tokens. Where the vocabulary has one case, so has the word."""
    join = getattr(topology._acoustic, "_word", "".join)

    @cache
    def cased() -> Callable[[str], str]:
        words = "".join(
            each for each in lexicon._graph.native.output_symbols()[1:_SAMPLE] if each[:1] != "<"
        )
        return str.upper if words.isupper() else str.lower if words.islower() else str

    return lambda tokens: escape(cased()(join(tokens)))


def _monotone(components: Sequence[Component]) -> list[_engine.Component]:
    if any(each._limits for each in components):
        raise DataError("frames cannot be reordered; couple a recogniser to the model instead")
    return [each._native() for each in components]
