"""Takes a lattice through local averaging, which stands in for the FSTs of the lexicon."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from cascade._engine.beam import Beam
from cascade._engine.component import Component
from cascade._engine.fst.symbols import EPSILON, escape
from cascade._engine.words import WordDecoder
from cascade._io.errors import DataError
from cascade._model.diagnosis import no_path
from cascade._model.hypothesis import Segment
from cascade._model.lattice.arcs import Arcs
from cascade._model.lattice.lattice import Lattice, Unreadable
from cascade._model.lattice_input import LatticeInput, with_matching
from cascade._model.loading import Loader
from cascade._model.manifest import setting
from cascade._model.query import Query
from cascade._model.reading import Reader, Text
from cascade._model.saving import Saver
from cascade._model.search import Search
from cascade._model.stage import Change, Role, place_of, weights_of
from cascade._native import _engine
from cascade._systems.ney.averaging import Averaging
from cascade._systems.ney.form import Form
from cascade._systems.ney.graphs import PAIR_FEATURES, SOURCE_CONTEXT, WORD_PAIRS
from cascade._systems.ney.storage import read_averaging, write_averaging

_FILE = "averaging.npz"


@dataclass(frozen=True)
class Averaged(Role):
    """Of the first of the lexicon's two components."""

    averaging: Averaging

    def search(self) -> type[Search]:
        return AveragedSearch

    def save(self, saver: Saver) -> dict[str, str]:
        write_averaging(self.averaging, saver.folder / _FILE)
        return {"kind": "averaging", "form": self.averaging.form}

    @classmethod
    def load(cls, settings: Mapping[str, str], loader: Loader) -> Self:
        with loader.blaming_manifest():
            form = setting(settings, "form", Form)
        return cls(read_averaging(form, loader.file(_FILE)))


class AveragedSearch(Search):
    def __post_init__(self) -> None:
        super().__post_init__()
        at = place_of(self.components, Averaged)
        if (
            at is None
            or len(self.components) < at + 3
            or not _is_lexicon(*self.components[at : at + 2])
        ):
            raise _changed()

    @property
    def averaging(self) -> Averaging:
        role: Averaged = self.components[place_of(self.components, Averaged) or 0]._role
        return role.averaging

    def mapped(self, change: Change) -> Search:
        search = super().mapped(change)
        at = place_of(search.components, Averaged)
        if at is None or not _is_lexicon(*search.components[at : at + 2]):
            raise _changed()
        return search

    @cached_property
    def _lattices(self) -> LatticeInput:
        return _AveragedInput(self)


def _is_lexicon(pairs: Component, context: Component) -> bool:
    written = pairs._graph.native.output_symbols()
    is_read = written == context._graph.native.input_symbols()
    return is_read and len(pairs.weights) == len(PAIR_FEATURES)


def _changed() -> DataError:
    return DataError(
        f"local averaging stands in for {WORD_PAIRS} ∘ {SOURCE_CONTEXT}; "
        "leave those two as they are, and change the components before or after them"
    )


class _AveragedInput(LatticeInput):
    """The components before the lexicon are applied first, and those after it are searched."""

    def __init__(self, stage: AveragedSearch) -> None:
        super().__init__(with_matching(stage))
        components, self._averaging = self._stage.trunk, stage.averaging
        at = place_of(components, Averaged) or 0
        self._before, self._after = components[:at], components[at + 2 :]
        if not _is_lexicon(*components[at : at + 2]):
            raise _changed()
        self._pairs = components[at].weights
        self._front, self._back = WordDecoder(self._before), WordDecoder(self._after)

    def _search(self, lattice: Lattice) -> WordDecoder:
        return self._back

    def texts(self, inputs: Sequence[object], beam: Beam) -> list[Text | None]:
        return [None] * len(inputs)

    def query(self, lattice: Lattice | Unreadable, beam: float | None) -> Query:
        if isinstance(lattice, Unreadable):
            raise lattice.error
        heard, arcs = self._averaging(self._as_tokens(lattice) if self._before else lattice)
        policy, said = self._stage.text, lattice.best().words if self._before else heard
        return Query(
            name=lattice.id,
            words=arcs.source([EPSILON, *map(escape, arcs.words[1:])], self._pairs),
            search=self._back,
            beam=self._stage.beam.with_width(beam),
            reader=_Reader(
                policy=policy,
                weights={**self._pairs, **weights_of(self._after)},
                last=len(self._after) - 1,
                tokens=lattice._arcs.words[1:],
                heard=heard,
            ),
            text=policy._transcript(self._symbols(said)),
            is_empty=not heard,
            id=lattice.id,
        )

    def _symbols(self, words: Sequence[str]) -> list[str]:
        return [escape(word.lower() if self._stage.front else word) for word in words]

    def _as_tokens(self, lattice: Lattice) -> Lattice:
        """The whole of its composition with the components before the lexicon."""
        if not lattice._arcs.labels.any():
            return lattice
        symbols = [EPSILON, *self._symbols(lattice._arcs.words[1:])]
        source = lattice._arcs.source(symbols, lattice.weights)
        found = self._front.lattice(source, self._stage.beam.with_width(math.inf), math.inf)
        if found is None:
            raise no_path(self._front, source, self._stage.beam, repr(lattice.id))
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
