"""From the words that L writes to those that a user reads: hotwords as they were given, a slot's
entry word by word, and rejected speech as a single <unk>."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cascade._engine.fst.symbols import REJECTED, UNKNOWN
from cascade._model.lattice.arcs import Arcs
from cascade._model.lattice.sorting import Link, sorted_arcs


class Wording:
    """`written` has a text for some sequences of lower-case words. The leftmost match is taken,
    and of those the longest."""

    def __init__(self, written: Mapping[str, str]) -> None:
        self._written = written

    @cached_property
    def _beginnings(self) -> set[str]:
        if " " not in "".join(self._written):
            return set()
        phrases = [each.split(" ") for each in self._written if " " in each]
        return {" ".join(each[:k]) for each in phrases for k in range(1, len(each))}

    def words(self, words: Sequence[str]) -> list[str]:
        if REJECTED in words:
            return [UNKNOWN]
        if self._beginnings or not self._written.keys().isdisjoint(map(str.lower, words)):
            written, done = [], 0
            while done < len(words):
                count, text = self._match(words, done)
                written.append(text)
                done += count
            words = written
        return " ".join(words).split(" ") if words else []

    def _match(self, words: Sequence[str], start: int = 0) -> tuple[int, str]:
        """How many words from `start` on are replaced, and by what."""
        found, key = (1, words[start]), ""
        for count in range(1, len(words) - start + 1):
            key += words[start + count - 1].lower()
            found = (count, self._written[key]) if key in self._written else found
            if key not in self._beginnings:
                break
            key += " "
        return found

    def arcs(self, arcs: Arcs, weights: Mapping[str, float]) -> Arcs:
        """The lattice of what `words` gives for each path, with the same costs."""
        if not len(arcs.labels):
            return arcs
        if REJECTED in arcs.words:
            arcs = _with_one_rejection(arcs, arcs.features @ np.array([*weights.values()]))
        if self._written and any(each.lower() in self._beginnings for each in arcs.words):
            return self._with_phrases(arcs)
        phrases = [[], *(self.words([each]) for each in arcs.words[1:])]
        is_same = phrases[1:] == [[each] for each in arcs.words[1:]] and len({*arcs.words}) == len(
            phrases
        )
        return arcs if is_same else arcs.spelled(phrases)

    def _with_phrases(self, arcs: Arcs) -> Arcs:
        """A state also holds the arcs that led to it, for as long as they may begin a phrase."""
        leaving = np.searchsorted(arcs.sources, np.arange(arcs.num_states + 1)).tolist()
        words = [arcs.words[label] for label in arcs.labels.tolist()]
        sources, targets, last = arcs.sources.tolist(), arcs.targets.tolist(), arcs.num_states - 1
        clock = np.zeros(last + 1) if arcs.times is None else arcs.times
        times: dict[int, float] = dict(enumerate(clock.tolist()))
        links: list[Link] = []
        nothing = [0.0] * arcs.features.shape[1]

        def write(source: int, run: Sequence[int], text: str, target: int) -> None:
            parts, spoken = text.split(" "), [k for k in run if words[k]]
            if len(parts) == len(spoken):  # they keep their times
                given = iter(parts)
                steps = [
                    (words[k] and next(given), arcs.features[k], clock[targets[k]]) for k in run
                ]
            else:
                ends = np.linspace(times[source], clock[targets[run[-1]]], len(parts) + 1)[1:]
                rows = [arcs.features[run].sum(axis=0), *[nothing] * (len(parts) - 1)]
                steps = list(zip(parts, rows, ends, strict=True))
            for k, (word, row, time) in enumerate(steps, 1):
                state = target if k == len(steps) else len(times)
                times.setdefault(state, time)
                links.append((source, state, word, row))
                source = state

        states: dict[tuple[int, ...], int] = {}
        pending: list[tuple[int, tuple[int, ...]]] = [(q, (k,)) for k, q in enumerate(sources)]
        while pending:
            source, run = pending.pop()
            said, end = [words[k] for k in run if words[k]], targets[run[-1]]
            if words[run[0]] and end != last and " ".join(said).lower() in self._beginnings:
                pending += [(source, (*run, k)) for k in range(leaving[end], leaving[end + 1])]
                continue
            count, text = self._match(said) if words[run[0]] else (0, "")
            cut = [i for i, k in enumerate(run, 1) if words[k]][count - 1] if count else 1
            rest = run[cut:]
            if rest and rest not in states:
                states[rest] = len(times)
                times[states[rest]] = clock[sources[rest[0]]]
                pending.append((states[rest], rest))
            write(source, list(run[:cut]), text, states[rest] if rest else end)
        return sorted_arcs(links, 0, last, len(nothing), None if arcs.times is None else times)


def _with_one_rejection(arcs: Arcs, costs: NDArray[np.float64]) -> Arcs:
    """The best of the paths that are rejected stands for them all."""
    label, last = arcs.words.index(REJECTED), arcs.num_states - 1
    nothing = np.zeros(arcs.features.shape[1])
    best = {(0, False): (0.0, nothing)}
    links: list[Link] = []
    for (source, target, own), cost, row in zip(arcs.links(), costs, arcs.features, strict=True):
        if own != label:
            links.append((source, target, arcs.words[own], row))
        for is_rejected in False, True:
            if known := best.get((source, is_rejected)):
                key = target, is_rejected or own == label
                if key not in best or known[0] + cost < best[key][0]:
                    best[key] = known[0] + cost, known[1] + row
    if (last, True) in best:
        links.append((0, last, UNKNOWN, best[last, True][1].tolist()))
    times = None if arcs.times is None else dict(enumerate(arcs.times.tolist()))
    return sorted_arcs(links, 0, last, len(nothing), times)
