"""Takes a lattice through local averaging, which stands in for the FSTs of the lexicon."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from cascade._engine.fst.symbols import EPSILON, escape
from cascade._engine.words import WordDecoder
from cascade._io.errors import DataError
from cascade._model.coupling import with_matching
from cascade._model.diagnosis import no_path
from cascade._model.hypothesis import Segment
from cascade._model.lattice.arcs import Arcs
from cascade._model.lattice.lattice import Lattice
from cascade._model.parts import Parts, weights_of
from cascade._model.query import Query
from cascade._model.reading import Reader
from cascade._native import _engine
from cascade._systems.ney.averaging import Averaging
from cascade._systems.ney.graphs import PAIR_FEATURES, SOURCE_CONTEXT, WORD_PAIRS


class AveragedSearch:
    """The components before the lexicon are applied first, and those after it are searched."""

    def __init__(self, parts: Parts, averaging: Averaging) -> None:
        self._parts, self._averaging = with_matching(parts), averaging
        components = self._parts.all_components
        names = [each.name for each in components]
        at = names.index(WORD_PAIRS) if WORD_PAIRS in names else len(names)
        self._before, self._after = components[:at], components[at + 2 :]
        is_whole = self._after and names[at + 1] == SOURCE_CONTEXT
        if not is_whole or tuple(components[at].weights) != PAIR_FEATURES:
            raise DataError(
                f"local averaging stands in for {WORD_PAIRS} ∘ {SOURCE_CONTEXT}; "
                "leave those two as they are, and change the components before or after them"
            )
        self._weights = components[at].weights
        self._front, self._search = WordDecoder(self._before), WordDecoder(self._after)

    def prepare(self) -> None:
        self._search.prepare()

    def query(self, lattice: Lattice, beam: float | None) -> Query:
        heard, arcs = self._averaging(self._as_tokens(lattice) if self._before else lattice)
        policy, said = self._parts.text, lattice.best().words if self._before else heard
        return Query(
            name=lattice.id,
            words=arcs.source([EPSILON, *map(escape, arcs.words[1:])], self._weights),
            search=self._search,
            beam=self._parts.beam.with_width(beam),
            reader=_Reader(
                policy=policy,
                weights={**self._weights, **weights_of(self._after)},
                last=len(self._after) - 1,
                tokens=lattice._arcs.words[1:],
                heard=heard,
            ),
            text=policy.transcript(self._symbols(said)),
            is_empty=not heard,
        )

    def _symbols(self, words: Sequence[str]) -> list[str]:
        return [escape(word.lower() if self._parts.matching else word) for word in words]

    def _as_tokens(self, lattice: Lattice) -> Lattice:
        """The whole of its composition with the components before the lexicon."""
        if not lattice._arcs.labels.any():
            return lattice
        symbols = [EPSILON, *self._symbols(lattice._arcs.words[1:])]
        source = lattice._arcs.source(symbols, lattice.weights)
        found = self._front.lattice(source, self._parts.beam.with_width(math.inf), math.inf)
        if found is None:
            raise no_path(self._front, source, self._parts.beam, repr(lattice.id))
        weights = [*lattice.weights.items(), *weights_of(self._before).items()]
        return Lattice._of(Arcs.from_native(found), dict(weights), lattice.id)


@dataclass(frozen=True, kw_only=True)
class _Reader(Reader):
    """The search reads a target word for each word that is `heard`."""

    heard: Sequence[str]

    def _segments(self, path: _engine.Path) -> list[Segment]:
        return [
            replace(each, source=tuple(self.heard[each.start : each.start + len(each.source)]))
            for each in super()._segments(path)
        ]
