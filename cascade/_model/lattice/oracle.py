"""The path that is closest to a reference."""

from collections.abc import Sequence

import numpy as np

from cascade._io.errors import DataError
from cascade._model.lattice.arcs import Arcs
from cascade._model.lattice.distances import Floats

_MAX_CELLS = 200_000_000


def oracle_arcs(arcs: Arcs, costs: Floats, reference: Sequence[str]) -> list[int]:
    """The cheapest of the paths with the fewest substitutions, insertions and deletions."""
    rows = arcs.num_states + len(arcs.words) + 2 * np.bincount(arcs.targets).max(initial=0)
    if rows * len(reference) > _MAX_CELLS:
        raise DataError("the lattice and its reference are too long to align; cut them into pieces")
    return _Levenshtein(arcs, costs, reference).path()


class _Levenshtein:
    """`_table[state, j]` is the distance of the first j reference words from a path to the state,
    less j. So a deletion is free, and a running minimum takes them all."""

    def __init__(self, arcs: Arcs, costs: Floats, reference: Sequence[str]) -> None:
        self._links = arcs.links()
        # Scaled so that costs only break ties: no two paths differ by as much as an error.
        self._costs = (costs / (2 * np.abs(costs).sum() + 1)).tolist()
        self._matches = np.array(arcs.words, object)[:, None] == np.array(reference, object)
        self._entering: list[list[int]] = [[] for _ in range(arcs.num_states)]
        for arc, (_, target, _) in enumerate(self._links):
            self._entering[target].append(arc)
        self._table = np.zeros((arcs.num_states, len(reference) + 1))
        for state in range(1, arcs.num_states):
            self._table[state] = np.minimum.accumulate(self._ways(state).min(axis=(0, 1)))

    def path(self) -> list[int]:
        path = []
        state, end = (size - 1 for size in self._table.shape)
        while state:
            ways = self._ways(state)[:, :, : end + 1]
            choice, is_paired, end = map(int, np.unravel_index(ways.argmin(), ways.shape))
            path.append(self._entering[state][choice])
            state, end = self._links[path[-1]][0], end - is_paired
        return path[::-1]

    def _ways(self, state: int) -> Floats:
        """For each arc into the state, a row where it stands alone and one where it is paired."""
        ways = np.full((len(self._entering[state]), 2, self._table.shape[1]), np.inf)
        for way, arc in zip(ways, self._entering[state], strict=True):
            source, _, label = self._links[arc]
            before = self._table[source] + self._costs[arc]
            way[0] = before + bool(label)
            if label:
                way[1, 1:] = before[:-1] - self._matches[label]
        return ways
