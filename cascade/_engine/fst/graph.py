"""An immutable FST: the bytes of an OpenFst file, and any features beside its weights.

Opening and searching one takes no NumPy, which a command would wait a tenth of a second for.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from mmap import mmap
from typing import TYPE_CHECKING, Self

from cascade._engine.fst import constfst
from cascade._io.errors import DataError
from cascade._native import _engine

if TYPE_CHECKING:
    import numpy as np
    import pynini
    from numpy.typing import ArrayLike, NDArray


class Graph:
    """An FST in the tropical semiring, with both of its symbol tables.

    `features`, where there are any, has a row for each arc and then one for each state's final
    weight. The search then takes its costs from them, and not from the FST's weights.
    """

    def __init__(
        self,
        data: bytes | mmap,
        features: NDArray[np.float32] | memoryview | None = None,
        origin: str = "the FST",
        checked: list[_engine.Fst] | None = None,
    ) -> None:
        """Graphs that are given the same `checked` list share the symbol tables that are equal."""
        self._checked = [] if checked is None else checked
        self.data = data
        self.rows = features  # as the engine takes them
        self.origin = origin

    @classmethod
    def build(
        cls,
        *,
        sources: ArrayLike,
        targets: ArrayLike,
        ilabels: ArrayLike,
        olabels: ArrayLike,
        weights: ArrayLike = 0.0,
        finals: ArrayLike,
        start: int = 0,
        summed: int | None = None,
        input_symbols: Sequence[str],
        output_symbols: Sequence[str],
    ) -> Self:
        """Make a graph from columns of arcs, in any order, and a final weight for each state.

        Label i is `symbols[i]`, and label 0 is epsilon. An infinite final weight means not final.
        Two-dimensional `weights` are features, a column each; the FST's weights are their sums,
        or those of the first `summed` columns.
        """
        from cascade._engine.fst.arranging import arranged

        states, arcs, features = arranged(
            sources, targets, ilabels, olabels, weights, finals, summed
        )
        return cls(constfst.serialize(start, states, arcs, input_symbols, output_symbols), features)

    @classmethod
    def loop(cls, symbols: Sequence[str], cost: float = 0) -> Self:
        """One state that accepts any sequence of the symbols after epsilon, at a cost for each."""
        labels = range(1, len(symbols))
        return cls.build(
            sources=[0] * len(labels),
            targets=0,
            ilabels=labels,
            olabels=labels,
            weights=cost,
            finals=[0],
            input_symbols=symbols,
            output_symbols=symbols,
        )

    @classmethod
    def from_native(cls, fst: _engine.Fst) -> Self:
        return cls(constfst.bytes_of(fst))

    @cached_property
    def native(self) -> _engine.Fst:
        """The engine's view of the bytes. Making it checks them all."""
        try:
            fst = self._viewed(tuple(self._checked))
        except DataError as error:
            raise DataError(f"{self.origin}: {error}") from None
        self._checked.append(fst)
        return fst

    def _viewed(self, others: tuple[_engine.Fst, ...]) -> _engine.Fst:
        return _engine.Fst.of_file(memoryview(self.data), others)

    @property
    def buffers(self) -> list[object]:
        """Whatever may be mapped from a file."""
        return [self.data, self.rows]

    @property
    def has_features(self) -> bool:
        return self.rows is not None

    @property
    def features(self) -> NDArray[np.float32] | None:
        import numpy as np

        return None if self.rows is None else np.asarray(self.rows)

    def feature_matrix(self) -> NDArray[np.float32]:
        """The `features`, or else the FST's own weights as the one column."""
        import numpy as np

        if (features := self.features) is not None:
            return features
        finals = self.states["final"]
        return np.append(self.arcs["weight"], np.where(finals < np.inf, finals, 0))[:, None]

    @property
    def arcs(self) -> NDArray[np.void]:
        return self.native.arcs.view(constfst.ARC)

    @cached_property
    def states(self) -> NDArray[np.void]:
        import numpy as np

        return np.frombuffer(self.native.states(), constfst.STATE)

    @property
    def sources(self) -> NDArray[np.int32]:
        """The state that each arc leaves."""
        import numpy as np

        return np.repeat(np.arange(len(self.states), dtype=np.int32), self.states["arcs"])

    def with_arc_features(self, features: ArrayLike) -> Graph:
        """The same arcs with a row of features each. Final weights become free."""
        import numpy as np

        return Graph.build(
            sources=self.sources,
            targets=self.arcs["target"],
            ilabels=self.arcs["ilabel"],
            olabels=self.arcs["olabel"],
            weights=features,
            finals=np.where(np.isfinite(self.states["final"]), 0, np.inf),
            start=self.native.start,
            input_symbols=self.native.input_symbols(),
            output_symbols=self.native.output_symbols(),
        )

    def with_features(self, rows: NDArray[np.float32], summed: int | None = None) -> Graph:
        """The same arcs in the same order, with these `features`."""
        import numpy as np

        states, arcs = self.states.copy(), self.arcs.copy()
        totals = sum(rows.T[:summed], np.zeros(len(rows), np.float32))
        arcs["weight"] = totals[: len(arcs)]
        states["final"] = np.where(states["final"] < np.inf, totals[len(arcs) :], np.inf)
        tables = self.native.input_symbols(), self.native.output_symbols()
        data = constfst.serialize(self.native.start, states, arcs, *tables)
        return Graph(data, np.ascontiguousarray(rows, np.float32), self.origin)

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (bytes(self.data), self.features, self.origin)

    def to_pynini(self) -> pynini.Fst:
        import pynini
        import pywrapfst

        _ = self.native  # OpenFst itself trusts the indices in a file
        constant = pywrapfst.Fst.read_from_string(bytes(self.data))
        return pynini.Fst.from_pywrapfst(pywrapfst.convert(constant, "vector"))


class BuiltGraph(Graph):
    """One that the engine has made. It gets the bytes of a file only if they are asked for."""

    def __init__(self, native: _engine.Fst) -> None:
        self.native, self.rows, self.origin = native, None, "the FST"

    @property
    def data(self) -> bytes:  # type: ignore[override]
        return constfst.bytes_of(self.native)

    @property
    def buffers(self) -> list[object]:
        return []

    def __reduce__(self) -> tuple[object, ...]:
        return Graph, (self.data,)
