"""Builds a graph that may be larger than memory, some states at a time."""

from collections.abc import Iterable, Iterator
from itertools import chain, groupby

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cascade._engine.fst import constfst
from cascade._engine.fst.arranging import arranged
from cascade._engine.fst.graph import Graph
from cascade._io.errors import DataError
from cascade._parallel.spill import Workspace

BYTES_PER_ARC = 100
"""What adding a piece takes for each of its arcs, beside any features."""

_MOST = np.iinfo(np.int32).max


class GraphWriter:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._states, self._arcs, self._features = (workspace.spill_buffer() for _ in range(3))
        self._firsts: list[int] = []
        self._width = 0

    def add(
        self, first: int, *, weights: ArrayLike = 0, summed: int | None = None, **columns: ArrayLike
    ) -> None:
        """Takes the columns that `Graph.build` does, for a stretch of states.

        They are numbered from `first`, and `sources` count from there, but `targets` do not.
        Pieces may come in any order. The arcs of a single state may come as several pieces, in the
        order of their labels.
        """
        states, arcs, features = arranged(**columns, weights=weights, summed=summed)
        if not len(states):
            return
        self._firsts.append(first)
        self._states.add(states)
        self._arcs.add(arcs)
        if features is not None:
            self._features.add(features[: len(arcs)])
            self._width = features.shape[1]

    def finish(self, tables: Iterable[constfst.Piece], start: int = 0) -> Graph:
        """`tables` are the bytes of the input symbol table and then of the output one."""
        order = np.argsort(self._firsts, kind="stable").tolist()
        num_states = int(self._firsts[order[-1]] + self._states.rows()[order[-1]])
        sizes = self._arcs.rows()
        if max(num_states, sizes.sum()) > _MOST:
            raise DataError("a graph would have over 2^31 states or arcs; train on less text")
        largest = max(sizes.max(), self._states.rows().max())
        self._workspace.reserve(int(largest) * (BYTES_PER_ARC + 8 * self._width), "writing a graph")
        states = (each.data for each in self._numbered_states(order))
        arcs = (self._arcs[i][0].data for i in order)
        pieces = constfst.pieces(start, num_states, int(sizes.sum()), tables, states, arcs)
        graph = Graph(self._workspace.joined(pieces))
        self._states.clear()
        self._arcs.clear()
        if self._width:
            rows = (self._features[i][0].ravel().data for i in order)
            data = self._workspace.joined(chain(rows, [bytes(4 * self._width * num_states)]))
            graph.rows = np.frombuffer(data, np.float32).reshape(-1, self._width)
            self._features.clear()
        return graph

    def _numbered_states(self, order: list[int]) -> Iterator[NDArray[np.void]]:
        arcs_before = 0
        for _, pieces in groupby(order, self._firsts.__getitem__):
            states = self._states[next(pieces)][0].copy()
            for [more] in map(self._states.__getitem__, pieces):
                for count in "arcs", "input_epsilons", "output_epsilons":
                    states[count] += more[count]
            states["first_arc"] += arcs_before
            arcs_before += int(states["arcs"].sum())
            yield states
