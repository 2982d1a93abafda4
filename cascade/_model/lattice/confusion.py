"""Aligns a lattice's words in slots, around its best path as the pivot.

The other arcs are placed in order of falling posterior: first those that meet their own word, and
then the rest. Each goes in a slot between those of the arcs before and after it, so no path has two
words in one slot, and every path keeps its order.
"""

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from cascade._io.errors import DataError
from cascade._model.lattice.arcs import Arc, Arcs
from cascade._model.lattice.distances import Floats

_LEAST = sys.float_info.min  # stands for a posterior that underflows
_MOST_CHOICES = 100_000_000  # of a slot, over all arcs
_SLACK = 3  # letters by which two places of one word may miss each other, without times


@dataclass(eq=False)
class Slot:
    """Competing words, with their posteriors. The times are those of the first to be placed."""

    start: float = 0.0
    end: float = 0.0
    rank: int = 0
    arcs: list[int] = field(default_factory=list)
    words: dict[str, float] = field(default_factory=dict)
    skip: float = 0.0  # the posterior of having no word here; 0 only if every path has one

    def choices(self) -> list[tuple[str, float]]:
        """The words and any skip, as the empty word, the likeliest first."""
        choices = {**self.words, "": self.skip} if self.skip else self.words
        return sorted(choices.items(), key=lambda choice: -choice[1])


def align(arcs: Arcs, posteriors: Floats, pivot: Sequence[int]) -> list[Slot]:
    """Every arc with a word is in one of the slots."""
    alignment = _Alignment(arcs, posteriors, [arc for arc in pivot if arcs.labels[arc]])
    rest = arcs.labels != 0
    rest[pivot] = False
    order = np.argsort(-posteriors, kind="stable")
    unmatched = [arc for arc in order[rest[order]].tolist() if not alignment.match(arc)]
    for arc in unmatched:
        alignment.place(arc)
    return alignment.finish()


def network(slots: Sequence[Slot]) -> Arcs:
    arcs: list[Arc] = [
        (state, state + 1, word, [0 - math.log(max(posterior, _LEAST))])
        for state, slot in enumerate(slots)
        for word, posterior in slot.choices()
    ]
    return Arcs.of(arcs, 1)


class _Alignment:
    """For each state, `_after` is the last slot of an arc before it, and `_before` the first slot
    of an arc after it. An empty slot stands at either end."""

    def __init__(self, arcs: Arcs, posteriors: Floats, pivot: Sequence[int]) -> None:
        self._links, self._words, self._posteriors = arcs.links(), arcs.words, posteriors.tolist()
        self._times = _locations(arcs, posteriors) if arcs.times is None else arcs.times.tolist()
        self._slack = _SLACK if arcs.times is None else 0
        self._successors: list[list[int]] = [[] for _ in self._times]
        self._predecessors: list[list[int]] = [[] for _ in self._times]
        for source, target, _ in self._links:
            self._successors[source].append(target)
            self._predecessors[target].append(source)

        self._slots = [Slot(), Slot(rank=1)]
        self._after = [self._slots[0]] * len(self._times)
        self._before = [self._slots[1]] * len(self._times)
        founded = [(arc, self._insert(arc, len(self._slots) - 1)) for arc in pivot]
        # In these orders, each state's bound is set once.
        for arc, slot in founded:
            self._add(arc, slot)
            self._bound_earlier(self._links[arc][0], slot)
        for arc, slot in reversed(founded):
            self._bound_later(self._links[arc][1], slot)
        choices = (self._before[r].rank - self._after[q].rank for q, r, _ in self._links)
        if sum(choices) > _MOST_CHOICES:
            raise DataError("too many long arcs pass the lattice's best path; prune it first")

    def match(self, arc: int) -> bool:
        """Place the arc if a slot has its word, at about its time."""
        word = self._words[self._links[arc][2]]
        slots = [slot for slot in self._open(arc) if word in slot.words]
        slot = max(slots, key=partial(self._overlap, arc), default=None)
        if slot is None or self._overlap(arc, slot) <= -self._slack:
            return False
        self._settle(arc, slot)
        return True

    def place(self, arc: int) -> None:
        if not self.match(arc):
            slot = max(self._open(arc), key=partial(self._overlap, arc), default=None)
            self._settle(arc, slot or self._insert(arc, self._before[self._links[arc][1]].rank))

    def finish(self) -> list[Slot]:
        """A path skips the slots that an arc passes over. Sums would lose an unlikely skip."""
        ranks = {arc: slot.rank for slot in self._slots for arc in slot.arcs}
        for arc, (source, target, _) in enumerate(self._links):
            for slot in self._slots[self._after[source].rank + 1 : self._after[target].rank + 1]:
                if slot.rank != ranks.get(arc):
                    slot.skip += max(self._posteriors[arc], _LEAST)
        return self._slots[1:-1]

    def _open(self, arc: int) -> list[Slot]:
        source, target, _ = self._links[arc]
        return self._slots[self._after[source].rank + 1 : self._before[target].rank]

    def _overlap(self, arc: int, slot: Slot) -> float:
        source, target, _ = self._links[arc]
        return min(slot.end, self._times[target]) - max(slot.start, self._times[source])

    def _settle(self, arc: int, slot: Slot) -> None:
        source, target, _ = self._links[arc]
        self._add(arc, slot)
        self._bound_earlier(source, slot)
        self._bound_later(target, slot)

    def _insert(self, arc: int, rank: int) -> Slot:
        source, target, _ = self._links[arc]
        for later in self._slots[rank:]:
            later.rank += 1
        self._slots.insert(rank, Slot(self._times[source], self._times[target], rank))
        return self._slots[rank]

    def _add(self, arc: int, slot: Slot) -> None:
        word = self._words[self._links[arc][2]]
        slot.arcs.append(arc)
        slot.words[word] = min(slot.words.get(word, 0) + self._posteriors[arc], 1.0)

    def _bound_earlier(self, state: int, slot: Slot) -> None:
        stack = [state]
        while stack:
            if self._before[state := stack.pop()].rank > slot.rank:
                self._before[state] = slot
                stack += self._predecessors[state]

    def _bound_later(self, state: int, slot: Slot) -> None:
        stack = [state]
        while stack:
            if self._after[state := stack.pop()].rank < slot.rank:
                self._after[state] = slot
                stack += self._successors[state]


def _locations(arcs: Arcs, posteriors: Floats) -> list[float]:
    """In place of times: the expected number of letters before each state."""
    weights = np.maximum(posteriors, _LEAST)
    shares = weights / np.bincount(arcs.targets, weights)[arcs.targets]
    letters = [0.0] * arcs.num_states
    for (source, target, label), share in zip(arcs.links(), shares.tolist(), strict=True):
        letters[target] += share * (letters[source] + len(arcs.words[label]))
    return letters
