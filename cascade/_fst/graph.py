"""An immutable FST: the bytes of an OpenFst file, and any features beside its weights."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cascade._fst import constfst

if TYPE_CHECKING:
    import pynini


class Graph:
    """An FST in the tropical semiring, with both of its symbol tables.

    `features`, where there are any, has a row for each arc and then one for each state's final
    weight. The search then takes its costs from them, and not from the FST's weights.
    """

    def __init__(self, data: bytes, features: NDArray[np.float32] | None = None) -> None:
        self.data = data
        self.features = features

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
        input_symbols: Sequence[str],
        output_symbols: Sequence[str],
    ) -> Self:
        """Make a graph from columns of arcs, in any order, and a final weight for each state.

        Label i is `symbols[i]`, and label 0 is epsilon. An infinite final weight means not final.
        Two-dimensional `weights` are features, a column each; the FST's weights are their sums.
        """
        sources, finals = np.asarray(sources, np.int64), np.asarray(finals, np.float32)
        weights = np.asarray(weights, np.float32)
        arcs = np.empty(len(sources), constfst.ARC)
        arcs["ilabel"], arcs["olabel"], arcs["target"] = ilabels, olabels, targets
        arcs["weight"] = weights.sum(axis=1) if weights.ndim == 2 else weights

        states = np.empty(len(finals), constfst.STATE)
        states["final"] = finals.sum(axis=1) if finals.ndim == 2 else finals
        states["arcs"] = np.bincount(sources, minlength=len(states))
        states["first_arc"] = np.cumsum(states["arcs"]) - states["arcs"]
        for count, side in ("input_epsilons", "ilabel"), ("output_epsilons", "olabel"):
            states[count] = np.bincount(sources[arcs[side] == 0], minlength=len(states))

        order = np.argsort(sources << 32 | arcs["ilabel"], kind="stable")
        features = None
        if weights.ndim == 2:
            features = np.zeros((len(arcs) + len(states), weights.shape[1]), np.float32)
            features[: len(arcs)] = weights[order]
            if finals.ndim == 2:
                features[len(arcs) :] = finals
        tables = constfst.symbol_table(input_symbols), constfst.symbol_table(output_symbols)
        return cls(constfst.serialize(start, states, arcs[order], *tables), features)

    def to_pynini(self) -> "pynini.Fst":
        import pynini
        import pywrapfst

        constant = pywrapfst.Fst.read_from_string(bytes(self.data))
        return pynini.Fst.from_pywrapfst(pywrapfst.convert(constant, "vector"))
