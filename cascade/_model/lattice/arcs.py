"""A lattice's shape, words, features and times, as columns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cascade._engine.fst.symbols import EPSILON, escape, unescape
from cascade._engine.tuples.columns import Columns
from cascade._native import _engine

Arc: TypeAlias = tuple[int, int, str, ArrayLike]
"""Source, target, word and features."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Arcs:
    """Sorted by source. Every arc leads to a later state, and lies on a path from state 0 to the
    last state, which is the only final one. With no arcs, the one path is empty.

    An arc has the word `words[label]`. The words differ, and `words[0]` is the empty one.
    """

    sources: NDArray[np.int32]
    targets: NDArray[np.int32]
    labels: NDArray[np.int32]
    features: NDArray[np.float32]  # costs, a row for each arc
    words: Sequence[str]
    times: NDArray[np.float64] | None = None  # of each state, in seconds

    @classmethod
    def from_native(cls, lattice: _engine.LatticeArcs) -> Self:
        sources, targets, labels, features = lattice.arcs()
        words = ["", *map(unescape, lattice.symbols[1:])]
        return cls(sources=sources, targets=targets, labels=labels, features=features, words=words)

    @classmethod
    def of(
        cls,
        arcs: Sequence[Arc],
        num_features: int,
        times: Sequence[float] | None = None,
    ) -> Self:
        """From arcs in any order. States keep their numbers."""
        arcs = sorted(arcs, key=lambda arc: arc[0])
        labels = {"": 0}
        return cls(
            sources=np.array([arc[0] for arc in arcs], np.int32),
            targets=np.array([arc[1] for arc in arcs], np.int32),
            labels=np.array([labels.setdefault(arc[2], len(labels)) for arc in arcs], np.int32),
            features=np.array([arc[3] for arc in arcs], np.float32).reshape(-1, num_features),
            words=list(labels),
            times=None if times is None else np.array(times, np.float64),
        )

    @property
    def num_states(self) -> int:
        return int(self.targets.max(initial=0)) + 1

    def links(self) -> list[tuple[int, int, int]]:
        """The source, target and label of each arc."""
        columns = self.sources.tolist(), self.targets.tolist(), self.labels.tolist()
        return list(zip(*columns, strict=True))

    def only(self, kept: NDArray[np.intp] | NDArray[np.int32]) -> Self:
        """Some of the arcs, in order. Each must lie on a whole path of them."""
        states = np.union1d(self.targets[kept], [0])
        return replace(
            self,
            sources=np.searchsorted(states, self.sources[kept]).astype(np.int32),
            targets=np.searchsorted(states, self.targets[kept]).astype(np.int32),
            labels=self.labels[kept],
            features=self.features[kept],
            times=None if self.times is None else self.times[states],
        )

    def columns(self) -> Columns:
        symbols = [EPSILON, *map(escape, self.words[1:])]
        return Columns.of(
            sources=self.sources,
            targets=self.targets,
            ilabels=self.labels,
            olabels=self.labels,
            features=self.features,
            final=np.arange(self.num_states) == self.num_states - 1,
            input_symbols=symbols,
            output_symbols=symbols,
        )

    def source(
        self,
        symbols: Sequence[str],
        weights: Mapping[str, float],
        features: NDArray[np.float32] | None = None,
    ) -> _engine.Component:
        """As a word search reads it, perhaps with other features than its own."""
        fst, order = _engine.Fst.acceptor(self.sources, self.targets, self.labels, symbols)
        rows = np.zeros((len(order) + fst.num_states, len(weights)), np.float32)
        rows[: len(order)] = (self.features if features is None else features).take(order, axis=0)
        return _engine.Component("input", fst, rows, [*weights.values()] or [1.0])

    def spelled(self, phrases: Sequence[Sequence[str]]) -> Self:
        """With any number of words for each label. The first has the arc's features."""
        lengths = np.array([max(len(phrase), 1) for phrase in phrases])[self.labels]
        # The states inside an arc follow its source.
        inner = np.bincount(self.sources, lengths - 1, self.num_states).astype(int)
        numbers = (np.arange(self.num_states) + np.cumsum(inner) - inner).tolist()
        unused = [number + 1 for number in numbers]
        times = np.zeros(numbers[-1] + 1)
        nothing = np.zeros(self.features.shape[1])
        arcs: list[Arc] = []
        for source, target, label, row in zip(
            self.sources.tolist(),
            self.targets.tolist(),
            self.labels.tolist(),
            self.features,
            strict=True,
        ):
            words = phrases[label] or [""]
            states = [
                numbers[source],
                *range(unused[source], unused[source] + len(words) - 1),
                numbers[target],
            ]
            unused[source] += len(words) - 1
            arcs += [
                (states[i], states[i + 1], word, nothing if i else row)
                for i, word in enumerate(words)
            ]
            if self.times is not None:
                times[states] = np.linspace(self.times[source], self.times[target], len(states))
        return self.of(arcs, len(nothing), None if self.times is None else times.tolist())

    @classmethod
    def chained(cls, parts: Sequence[Self], num_features: int) -> Self:
        """Timed lattices one after another, joined by empty arcs."""
        if len(parts) == 1:
            return parts[0]
        arcs: list[Arc] = []
        times: list[float] = []
        for part in parts:
            assert part.times is not None
            first = len(times)
            if first:
                arcs.append((first - 1, first, "", [0.0] * num_features))
            words = [part.words[label] for label in part.labels]
            arcs += zip(
                part.sources + first, part.targets + first, words, part.features, strict=True
            )
            times += part.times.tolist()
        return cls.of(arcs, num_features, times or [0.0])
