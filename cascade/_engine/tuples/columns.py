"""The arcs and features of a tuple FST, apart from any weights."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import FAILURE
from cascade._io.errors import DataError
from cascade._native import _tuples


@dataclass(frozen=True, kw_only=True)
class Columns:
    """`features` has a row for each arc; `final` and `final_features` have one for each state."""

    start: int
    sources: NDArray[np.int32]
    targets: NDArray[np.int32]
    ilabels: NDArray[np.int32]
    olabels: NDArray[np.int32]
    features: NDArray[np.float64]
    final: NDArray[np.bool_]
    final_features: NDArray[np.float64]
    input_symbols: Sequence[str]
    output_symbols: Sequence[str]

    @classmethod
    def of(
        cls,
        *,
        sources: ArrayLike,
        targets: ArrayLike,
        ilabels: ArrayLike,
        olabels: ArrayLike,
        features: ArrayLike,
        final: ArrayLike,
        final_features: ArrayLike | None = None,
        start: int = 0,
        input_symbols: Sequence[str],
        output_symbols: Sequence[str],
    ) -> Self:
        """Arcs come in any order and keep it. Label i is `symbols[i]`, and label 0 is epsilon."""
        features, final = np.ascontiguousarray(features, np.float64), np.asarray(final, np.bool_)
        if final_features is None:
            final_features = np.zeros((len(final), features.shape[1]))
        return cls(
            start=int(start),
            sources=np.ascontiguousarray(sources, np.int32),
            targets=np.ascontiguousarray(targets, np.int32),
            ilabels=_labels(ilabels, input_symbols),
            olabels=_labels(olabels, output_symbols),
            features=features,
            final=final,
            final_features=np.ascontiguousarray(final_features, np.float64),
            input_symbols=input_symbols,
            output_symbols=output_symbols,
        )

    @classmethod
    def of_graph(cls, graph: Graph, rows: ArrayLike) -> Self:
        """`rows` has features for each arc and then each state."""
        arcs, final = graph.arcs, np.isfinite(graph.states["final"])
        features, final_features = np.split(np.asarray(rows), [len(arcs)])
        return cls.of(
            sources=graph.sources,
            targets=arcs["target"],
            ilabels=arcs["ilabel"],
            olabels=arcs["olabel"],
            features=features,
            final=final,
            final_features=final_features,
            start=graph.native.start,
            input_symbols=graph.native.input_symbols(),
            output_symbols=graph.native.output_symbols(),
        )

    @classmethod
    def of_native(
        cls, fst: _tuples.Fst, width: int, inputs: Sequence[str], outputs: Sequence[str]
    ) -> Self:
        return cls.of(**fst.columns(width), input_symbols=inputs, output_symbols=outputs)

    def to_graph(self) -> Graph:
        return Graph.build(
            sources=self.sources,
            targets=self.targets,
            ilabels=self.ilabels,
            olabels=self.olabels,
            weights=self.features,
            finals=np.where(self.final[:, None], self.final_features, np.inf),
            start=self.start,
            input_symbols=self.input_symbols,
            output_symbols=self.output_symbols,
        )

    def mapped(self, matrix: NDArray[np.float64]) -> Self:
        """The same arcs, with each row of features times `matrix`."""
        return replace(
            self, features=self.features @ matrix, final_features=self.final_features @ matrix
        )

    def has_failure_arcs(self) -> bool:
        symbols = self.input_symbols
        return FAILURE in symbols and symbols.index(FAILURE) in self.ilabels


def _labels(labels: ArrayLike, symbols: Sequence[str]) -> NDArray[np.int32]:
    column = np.ascontiguousarray(labels, np.int32)
    if len(column) and not 0 <= column.min() <= column.max() < len(symbols):
        raise DataError("an arc has a label that its symbol table lacks")
    return column
