"""The search of sentences and word lattices."""

import math
from collections.abc import Callable, Iterator, Sequence, Sized
from functools import cached_property
from typing import Any, TypeAlias, TypeVar

from cascade._engine.beam import Beam
from cascade._engine.component import Component
from cascade._engine.fst.graph import Graph
from cascade._engine.layout import Layout, Misfit
from cascade._engine.notices import warn_of_unmet_symbols, warn_once
from cascade._engine.searches import Prepared, Searches
from cascade._io.errors import DataError
from cascade._native import _engine

Found = TypeVar("Found")

_LONGEST_WIDENED = 500  # words
_LOST = (
    "the fast phrase search lost every path of an input, so a slower one took over; "
    "if that is common, a wider --beam may be faster"
)

Words: TypeAlias = Sequence[str] | Component | _engine.Component
"""The symbols of a sentence, or a lattice whose arcs all lead to later states."""
Output: TypeAlias = tuple[list[str], list[int]]
"""Symbols, and the places of those that are copied from the input."""


class WordDecoder:
    """Searches sentences and word lattices."""

    def __init__(self, components: Sequence[Component], *, quiet: bool = False) -> None:
        """A `quiet` one gives no warnings."""
        self.components, self._quiet = tuple(components), quiet
        self._general = Searches(self._general_cascade, _engine.WordSearch.create)

    def prepare(self) -> None:
        (self._fast or self._general).prepared()

    def decode(self, words: Words, beam: Beam) -> _engine.Path | None:
        """The best path. Its first features are the input's own: one zero for a sentence."""
        return self._search(words, beam, _engine.WordSearch.best_path)

    def lattice(
        self, words: Words, beam: Beam, width: float, *, cycles: bool = False
    ) -> _engine.Lattice | None:
        """The paths that the search meets within `width` of the best.

        Insertion loops are unrolled, or else kept as `cycles`, which no number of paths exhausts.
        """
        return self._search(
            words, beam, lambda search, *given: search.good_paths(*given, width, cycles)
        )

    def outputs(
        self, inputs: Sequence[Sequence[str] | _engine.Component], beam: Beam
    ) -> list[Output | None]:
        """What each input's best path writes. None where the first attempt finds no path."""
        searches, _ = next(self._attempts(beam, 1))
        with searches.borrow() as search:
            return search.best_outputs(inputs, beam._native())

    def _search(
        self,
        words: Words,
        beam: Beam,
        run: Callable[[_engine.WordSearch, _engine.Component, _engine.Beam], Found | None],
    ) -> Found | None:
        source = _source(words)
        first = None
        for searches, width in self._attempts(beam, len(words) if isinstance(words, Sized) else 1):
            first = first or searches
            with searches.borrow() as search:
                found = run(search, source, beam.with_width(width)._native())
            if found:
                if searches is not first:
                    self._warn(self.components[0], _LOST)
                return found
        return None

    def _attempts(
        self, beam: Beam, length: int
    ) -> Iterator[tuple[Searches[Any, _engine.WordSearch], float]]:
        """Where the beam loses every path it is widened, so that no result means no path.

        Only with R does the widening stop short of an exact search, which could take hours,
        and for a long sentence it stops sooner, since memory goes by length times width.
        """
        if beam.width < math.inf:
            yield self._fast or self._general, beam.width
            yield self._general, 4 * beam.width
        if beam.width == math.inf or not any(each._limits for each in self.components):
            yield self._general, math.inf
        elif length <= _LONGEST_WIDENED:
            yield self._general, 64 * beam.width

    @cached_property
    def _layout(self) -> Layout | None:
        return Layout.of(self.components)

    @cached_property
    def _fast(self) -> Searches[_engine.PhraseCascade, _engine.WordSearch] | None:
        if self._layout is None:
            return None
        if isinstance(roles := self._layout.roles(), Misfit):
            if self._layout.translates:
                culprit = f"{roles.component.name!r} {roles.reason}"
                self._warn(roles.component, f"the search will be several times slower: {culprit}")
            return None
        create = _engine.WordSearch.create_fast
        return Searches(self._phrase_cascade, lambda cascade, check: create(cascade, check, roles))

    def _general_cascade(self) -> _engine.Cascade | _engine.PhraseCascade:
        if any(each._limits for each in self.components):
            return self._phrase_cascade()
        return self._checked(_engine.Cascade([each._native() for each in self.components]))

    def _phrase_cascade(self) -> _engine.PhraseCascade:
        assert self._layout
        return self._checked(self._layout.native())

    def _checked(self, cascade: Prepared) -> Prepared:
        """The engine has refused neighbours that no path can pass. Others are only warned of."""
        if not self._quiet:
            layout = self._layout
            sources = (layout.segmenter, layout.table) if layout and layout.translates else ()
            warn_of_unmet_symbols(self.components, sources)
        return cascade

    def _warn(self, about: Component, message: str) -> None:
        if not self._quiet:
            warn_once(about, message)

    def expand(self, max_arcs: int) -> Graph:
        cascade = self._general.prepared()
        if not isinstance(cascade, _engine.Cascade):
            raise DataError("a reordering has no static form; remove it, or expand one side of it")
        return Graph.from_native(cascade.expand(max_arcs))


def _source(words: Words) -> _engine.Component:
    if isinstance(words, _engine.Component):
        return words
    if isinstance(words, Component):
        return words._native()
    return _engine.Component("input", _engine.Fst.linear(words), None, [1.0])
