"""A graph with a few more states and arcs, which are named by their symbols."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import EPSILON


class Table:
    """A symbol table that grows. Its old symbols keep their labels."""

    def __init__(self, symbols: Iterable[str]) -> None:
        self.symbols = list(symbols)
        self.labels = {symbol: label for label, symbol in enumerate(self.symbols)} | {EPSILON: 0}

    def __call__(self, symbol: str) -> int:
        if symbol not in self.labels:
            self.labels[symbol] = len(self.symbols)
            self.symbols.append(symbol)
        return self.labels[symbol]


class Draft:
    def __init__(self, graph: Graph | None = None) -> None:
        """Without a graph, it has one state, which is the start and final."""
        self.graph = graph = graph or _one_state()
        self.inputs = Table(graph.native.input_symbols())
        self.outputs = Table(graph.native.output_symbols())
        rows = graph.features
        self.costs = np.array(
            graph.arcs["weight"][:, None] if rows is None else rows[: len(graph.arcs)]
        )
        """A row for each of the old arcs, which may be changed."""
        self._finals: list[float] = []
        self._arcs: list[tuple[int, int, int, int]] = []
        self._costs: dict[int, ArrayLike] = {}  # of the new arcs that have any

    def state(self, *, final: bool = False) -> int:
        self._finals.append(0 if final else math.inf)
        return len(self.graph.states) + len(self._finals) - 1

    def arc(
        self, source: int, target: int, read: str, written: str, costs: ArrayLike | None = None
    ) -> None:
        if costs is not None:
            self._costs[len(self._arcs)] = costs
        self._arcs.append((source, target, self.inputs(read), self.outputs(written)))

    def chain(self, source: int, target: int, pairs: Sequence[tuple[str, str]]) -> None:
        """Free arcs through new states, each reading and writing a pair."""
        states = [source, *(self.state() for _ in pairs[1:]), target]
        for k, pair in enumerate(pairs):
            self.arc(states[k], states[k + 1], *pair)

    def arcs_from(self, state: int) -> range:
        """The numbers of its old arcs."""
        own = self.graph.states[state]
        return range(own["first_arc"], own["first_arc"] + own["arcs"])

    def build(self, summed: int | None = None) -> Graph:
        old, new = self.graph, np.array(self._arcs, np.int64).reshape(-1, 4).T
        costs = np.pad(self.costs, [(0, len(self._arcs)), (0, 0)])
        for arc, row in self._costs.items():
            costs[len(self.costs) + arc] = row
        finals = np.append(old.states["final"], self._finals)
        if old.features is not None:
            rows = np.pad(old.features[len(old.arcs) :], [(0, len(self._finals)), (0, 0)])
            finals = np.where(np.isfinite(finals)[:, None], rows, np.inf)
        return Graph.build(
            sources=np.append(old.sources, new[0]),
            targets=np.append(old.arcs["target"], new[1]),
            ilabels=np.append(old.arcs["ilabel"], new[2]),
            olabels=np.append(old.arcs["olabel"], new[3]),
            weights=costs[:, 0] if old.features is None else costs,
            finals=finals,
            start=old.native.start,
            summed=summed,
            input_symbols=self.inputs.symbols,
            output_symbols=self.outputs.symbols,
        )


def _one_state() -> Graph:
    return Graph.build(
        sources=[],
        targets=0,
        ilabels=0,
        olabels=0,
        finals=[0],
        input_symbols=[EPSILON],
        output_symbols=[EPSILON],
    )
