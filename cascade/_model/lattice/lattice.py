"""The word lattice that users hold."""

import math
from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import NDArray

from cascade._engine.component import Component, checked_weights
from cascade._engine.fst.characters import TokenType, writes_text
from cascade._engine.fst.symbols import unescape
from cascade._engine.tuples.fst import TupleFst
from cascade._io.errors import CascadeError, DataError, check_known
from cascade._io.files import StrPath
from cascade._io.lazy import LazyModule
from cascade._model.lattice.arcs import Arcs
from cascade._model.lattice.characters import joined
from cascade._model.lattice.confusion import Slot, align, network
from cascade._model.lattice.distances import arc_posteriors, within
from cascade._model.lattice.oracle import oracle_arcs
from cascade._model.lattice.rescoring import Rescorer, rescorer
from cascade._model.lattice.results import LatticePath, LatticeWord
from cascade._model.lattice.sorting import Link, check_size, sorted_arcs

if TYPE_CHECKING:
    import pynini
    import pywrapfst
else:
    pynini, pywrapfst = map(LazyModule, ["pynini", "pywrapfst"])

CONFUSION_WEIGHTS = {"posterior": 1.0}
DERIVED = "word_count", "posterior"
_LEAST = 1e-9  # of a posterior


class Lattice:
    """Alternative word sequences, with named costs on their arcs. It never changes.

    Lattices come from `Cascade.lattice`, `read_lattices` and `Lattice.from_pynini`.
    """

    id: str
    _arcs: Arcs
    _weights: dict[str, float]

    @classmethod
    def from_pynini(
        cls,
        fst: "pywrapfst.Fst | TupleFst",
        *,
        feature: str = "lattice",
        id: str = "",
        token_type: TokenType | None = None,
    ) -> Self:
        """The word sequences that an acyclic FST writes.

        Args:
            fst: A tropical pynini FST, or a `TupleFst`, which keeps its features. With no output
                symbol table it writes text, which is cut into words at white space.
            feature: What to call a pynini FST's cost.
            id: Of the lattice.
            token_type: As for `Component`.

        Returns:
            The lattice.

        Raises:
            DataError: The FST has no path, or it has a cycle or a failure arc.
        """
        component = Component(feature, fst, token_type=token_type)
        graph, symbols, weights = component._graph, component.output_symbols, component.weights
        check_size(component.num_arcs, "arcs")
        if TupleFst(component)._columns.has_failure_arcs():
            raise DataError("a lattice has no <phi> arcs; compose the FST with its input first")
        words, rows = ["", *map(unescape, symbols[1:])], graph.feature_matrix().tolist()
        columns = graph.sources.tolist(), graph.arcs["target"].tolist()
        written = [words[label] for label in graph.arcs["olabel"].tolist()]
        links: list[Link] = list(zip(*columns, written, rows, strict=False))
        finals = np.flatnonzero(graph.states["final"] < np.inf).tolist()
        links += [(state, -1, "", rows[len(written) + state]) for state in finals]
        arcs = sorted_arcs(links, graph.native.start, -1, len(weights))
        if writes_text(graph):
            arcs = joined(arcs, list(weights.values()))
        return cls._of(arcs, weights, id)

    @classmethod
    def _of(cls, arcs: Arcs, weights: Mapping[str, float], id: str = "") -> Self:
        """`weights` names the columns of the features."""
        lattice = cls.__new__(cls)
        lattice.id, lattice._arcs, lattice._weights = id, arcs, dict(weights)
        return lattice

    @property
    def weights(self) -> dict[str, float]:
        """The weight of each feature."""
        return dict(self._weights)

    def __repr__(self) -> str:
        size = f"{self._arcs.num_states} states and {len(self._arcs.labels)} arcs"
        return f"<Lattice {self.id!r} of {size} {self._weights}>"

    def with_weights(self, weights: Mapping[str, float]) -> Self:
        """A lattice that shares these arcs, with some weights changed.

        Args:
            weights: New weights for any of the features.

        Returns:
            The new lattice.

        Raises:
            DataError: A name is none of the features, or a weight is no finite number.
        """
        check_known(weights, self._weights, "weight", "the lattice")
        return self._of(self._arcs, checked_weights({**self._weights, **weights}), self.id)

    def best(self) -> LatticePath:
        """The cheapest path."""
        return self._path(self._best_arcs())

    def nbest(self, n: int) -> list[LatticePath]:
        """The best path of each of the best word sequences.

        Args:
            n: How many.

        Returns:
            Up to `n` paths, best first.

        Raises:
            DataError: `n` is no whole number.
        """
        return [self._path(arcs) for arcs in self.to_tuple_fst()._best_arcs(n)]

    def oracle(self, reference: str | Sequence[str]) -> LatticePath:
        """The path with the fewest word errors, and of several such the cheapest.

        Args:
            reference: The right words, as a line or a list.

        Returns:
            The path.
        """
        return self._path(self._oracle_arcs(reference))

    def words(self) -> list[LatticeWord]:
        """The words of the best path. Each has its posterior in the confusion network, which
        takes in the same word on other paths, at slightly other times."""
        slots = {arc: slot for slot in self._slots() for arc in slot.arcs}
        return [
            self._word(arc, slots[arc].words[self._text(arc)])
            for arc in self._best_arcs().tolist()
            if arc in slots
        ]

    def posteriors(self) -> list[LatticeWord]:
        """Every arc that has a word, with the probability that the path takes that arc."""
        posteriors = arc_posteriors(self._arcs, self._costs()).tolist()
        return [self._word(arc, p) for arc, p in enumerate(posteriors) if self._text(arc)]

    def prune(self, width: float) -> Self:
        """Only the arcs on a path that costs within `width` of the best.

        Args:
            width: A cost of 0 or more.

        Returns:
            The new lattice.

        Raises:
            DataError: The width is no such cost.
        """
        if not isinstance(width, Real) or not width >= 0:
            raise DataError(f"the width is {width!r}; give a cost of 0 or more")
        return self._only(within(self._arcs, self._costs(), float(width)))

    def rescored(self, lm: StrPath | Component) -> Self:
        """With the exact costs of another language model as the feature `source_lm`.

        Args:
            lm: An ARPA or Sphinx file, or a component.

        Returns:
            The new lattice. If it lacked that feature, the weight is 1.

        Raises:
            DataError: The model is damaged, or accepts no path.
            FileError: Its file cannot be read.
        """
        return self._rescored(rescorer(lm))

    def confusion_network(self) -> Self:
        """A chain of slots of competing words, which has every word sequence of the lattice.

        Its one feature, `posterior`, is -ln p. An empty arc skips a slot. It has no times.
        """
        return self._of(network(self._slots()), CONFUSION_WEIGHTS, self.id)

    def to_tuple_fst(self) -> TupleFst:
        """An acceptor that keeps each feature's share."""
        return TupleFst._of(self._arcs.columns(), self._weights)

    def to_pynini(self) -> "pynini.Fst":
        """An acceptor of the weighted sums."""
        return self.to_tuple_fst().to_pynini()

    def _costs(self) -> NDArray[np.float64]:
        return np.asarray(self._arcs.features @ np.array(list(self._weights.values())))

    def _acoustic_and_rest(self) -> NDArray[np.float64]:
        """Two columns: the acoustic feature, and the weighted sum of the others."""
        rows = [(1, 0) if name == "acoustic" else (0, w) for name, w in self._weights.items()]
        return np.asarray(self._arcs.features @ np.array(rows, np.float64))

    def _best_arcs(self) -> NDArray[np.int32]:
        return self.to_tuple_fst()._best_arcs(1, unique=False)[0]

    def _oracle_arcs(self, reference: str | Sequence[str]) -> NDArray[np.int32]:
        words = reference.split() if isinstance(reference, str) else reference
        return np.array(oracle_arcs(self._arcs, self._costs(), words), np.int32)

    def _text(self, arc: int) -> str:
        return self._arcs.words[int(self._arcs.labels[arc])]

    def _word(self, arc: int, posterior: float) -> LatticeWord:
        arcs, start, end = self._arcs, None, None
        if arcs.times is not None:
            start, end = arcs.times[[arcs.sources[arc], arcs.targets[arc]]].tolist()
        return LatticeWord(text=self._text(arc), start=start, end=end, posterior=posterior)

    def _path(self, arcs: NDArray[np.int32]) -> LatticePath:
        totals = self._arcs.features[arcs].sum(axis=0, dtype=np.float64)
        features = dict(zip(self._weights, totals.tolist(), strict=True))
        return LatticePath(
            words=tuple(filter(None, map(self._text, arcs))),
            cost=sum(self._weights[name] * value for name, value in features.items()),
            features=features,
        )

    def _only(self, arcs: NDArray[np.intp] | NDArray[np.int32]) -> Self:
        return self._of(self._arcs.only(arcs), self._weights, self.id)

    def _rescored(self, lm: Rescorer) -> Self:
        return self._of(*lm.rescore(self._arcs, self._weights), self.id)

    def _slots(self) -> list[Slot]:
        posteriors = arc_posteriors(self._arcs, self._costs())
        return align(self._arcs, posteriors, self._best_arcs().tolist())

    def _with_derived(self, wanted: Container[str] = DERIVED) -> Self:
        """With those features of DERIVED that it lacks, at a weight of 0.

        `posterior` is -ln p of the arc's word in the confusion network, so it sums over paths.
        """
        names = [name for name in DERIVED if name in wanted and name not in self._weights]
        if not names:
            return self
        columns = {
            "word_count": self._arcs.labels > 0,
            "posterior": np.zeros(len(self._arcs.labels)),
        }
        for slot in self._slots() if "posterior" in names else ():
            for arc in slot.arcs:
                columns["posterior"][arc] = -math.log(max(slot.words[self._text(arc)], _LEAST))
        features = np.column_stack([self._arcs.features, *(columns[name] for name in names)])
        arcs = replace(self._arcs, features=features.astype(np.float32))
        return self._of(arcs, self._weights | dict.fromkeys(names, 0.0), self.id)

    def _of_best(self, n: int) -> Self:
        """A lattice of only the `n` best word sequences, as a tree of their prefixes."""
        old = self._arcs
        states: dict[tuple[int, int], int] = {}  # by the state before, and the arc from there
        ends = []
        for path in self.to_tuple_fst()._best_arcs(n):
            state = 0
            for arc in path.tolist():
                state = states.setdefault((state, arc), len(states) + 1)
            ends.append(state)
        last = len(states) + 1
        arcs = [(q, r, old.words[old.labels[a]], old.features[a]) for (q, a), r in states.items()]
        arcs += [(state, last, "", [0.0] * len(self._weights)) for state in ends]
        return self._of(Arcs.of(arcs, len(self._weights)), self._weights, self.id)


@dataclass(frozen=True)
class Unreadable:
    """Stands for an input that could not be read, so that a batch keeps its place and goes on."""

    id: str
    error: CascadeError


def attempt(make: Callable[[], Lattice], id: str, place: str) -> Lattice | Unreadable:
    """The lattice, or else its fault, with the place in front."""
    try:
        return make()
    except DataError as error:
        return Unreadable(id, DataError(f"{place}: {error}"))
