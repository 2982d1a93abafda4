"""Conditional distributions, smoothed by absolute discounting, over arrays of numbers."""

import numpy as np

from cascade._engine.fst.indexing import Floats, Ints, find, pack, ranges, unpack

DISCOUNT = 0.8


class Conditional:
    """p(event | context) = (count - discount) / total + backoff(context) lower(event)."""

    def __init__(self, contexts: Ints, events: Ints, discount: float = DISCOUNT) -> None:
        self.contexts, numbers, totals = np.unique(
            contexts, return_inverse=True, return_counts=True
        )
        self._pairs, counts = np.unique(pack(numbers, events), return_counts=True)
        owners, self._events = unpack(self._pairs)
        self._bounds = np.searchsorted(owners, np.arange(len(totals) + 1))
        # The last entries are for what was never seen.
        self._kept = np.append((counts - discount) / totals[owners], 0)
        self._backoffs = np.append(discount * np.diff(self._bounds) / totals, 1)

    def backoff(self, contexts: Ints) -> Floats:
        return self._backoffs[find(self.contexts, contexts)]

    def probability(self, contexts: Ints, events: Ints, lower: Floats) -> Floats:
        numbers = find(self.contexts, contexts)
        p: Floats = (
            self._kept[find(self._pairs, pack(numbers, events))] + self._backoffs[numbers] * lower
        )
        return p

    def seen(self, contexts: Ints) -> tuple[Ints, Ints]:
        """Each event of these known contexts, after the place of its context among them."""
        numbers = find(self.contexts, contexts)
        places, members = ranges(self._bounds[numbers], self._bounds[numbers + 1])
        return places, self._events[members]
