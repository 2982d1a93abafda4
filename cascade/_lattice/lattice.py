"""The word lattice that users hold."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import NDArray

from cascade._errors import CascadeError, DataError
from cascade._lattice.arcs import Arcs
from cascade._lattice.confusion import Slot, align, network
from cascade._lattice.distances import arc_posteriors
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

    def confusion_network(self) -> Self:
        """A chain of slots of competing words, which has every word sequence of the lattice.

        Its one feature, `posterior`, is -ln p. An empty arc skips a slot. It has no times.
        """
        return self._of(network(self._slots()), {"posterior": 1.0}, self.id)

    def to_tuple_fst(self) -> TupleFst:
        """An acceptor that keeps each feature's share."""
        return TupleFst._of(self._arcs.columns(), self._weights)

    def to_pynini(self) -> "pynini.Fst":
        """An acceptor of the weighted sums."""
        return self.to_tuple_fst().to_pynini()

    def _costs(self) -> NDArray[np.float64]:
        return np.asarray(self._arcs.features @ np.array(list(self._weights.values())))

    def _best_arcs(self) -> NDArray[np.int32]:
        return self.to_tuple_fst()._best_arcs(1, unique=False)[0]

    def _slots(self) -> list[Slot]:
        posteriors = arc_posteriors(self._arcs, self._costs())
        return align(self._arcs, posteriors, self._best_arcs().tolist())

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
