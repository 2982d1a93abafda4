"""The word lattice that users hold."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from cascade._errors import CascadeError
from cascade._lattice.arcs import Arcs
from cascade._tuples.fst import TupleFst

if TYPE_CHECKING:
    import pynini


class Lattice:
    """Alternative word sequences, with named costs on their arcs. It never changes.

    Lattices come from `Cascade.lattice` and from files.
    """

    id: str
    _arcs: Arcs
    _weights: dict[str, float]

    @classmethod
    def _of(cls, arcs: Arcs, weights: Mapping[str, float], id: str = "") -> Self:
        """`weights` names the columns of the features."""
        lattice = cls.__new__(cls)
        lattice.id, lattice._arcs, lattice._weights = id, arcs, dict(weights)
        return lattice

    @property
    def weights(self) -> dict[str, float]:
        return dict(self._weights)

    def to_tuple_fst(self) -> TupleFst:
        """An acceptor that keeps each feature's share."""
        return TupleFst._of(self._arcs.columns(), self._weights)

    def to_pynini(self) -> "pynini.Fst":
        """An acceptor of the weighted sums."""
        return self.to_tuple_fst().to_pynini()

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
