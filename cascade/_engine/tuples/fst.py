"""The tuple FST that users hold."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from numbers import Integral, Real
from typing import TYPE_CHECKING, Literal, Self

import numpy as np
from numpy.typing import NDArray

from cascade._engine.component import Component
from cascade._engine.reordering import UNCOUNTED
from cascade._engine.tuples import storage
from cascade._engine.tuples.columns import Columns
from cascade._engine.tuples.composition import compose
from cascade._engine.tuples.features import checked_weights, merged, placement, scales_of
from cascade._io.errors import DataError, check_known
from cascade._io.files import StrPath
from cascade._io.lazy import LazyModule
from cascade._native import _tuples

if TYPE_CHECKING:
    import pynini
    import pywrapfst
else:
    pynini, pywrapfst = map(LazyModule, ["pynini", "pywrapfst"])

_MAX_ARCS = 2_000_000


@dataclass(frozen=True, kw_only=True)
class TuplePath:
    """The symbols of a path, without epsilons. `cost` is the weighted sum of `features`."""

    input: tuple[str, ...]
    output: tuple[str, ...]
    cost: float
    features: dict[str, float]


class TupleFst:
    """An FST whose arcs carry named features, with a weight for each name. It never changes.

    `Component(name, fst)` leads back. The swap and discontinuous features of a lexicalised table
    are kept for that, but count for nothing here, where nothing is reordered.

    Args:
        component: Whose arcs, features and weights it takes.

    Raises:
        DataError: That is no `Component`.
    """

    _like: Component | None = None  # the one that it came from, for what is declared there
    _is_unchanged = False  # the arcs are still those of `_like`
    _uncounted: tuple[str, ...] = ()  # features that an arc has only once it is reordered

    def __init__(self, component: Component) -> None:
        if not isinstance(component, Component):
            raise DataError(
                f"a TupleFst is made from a Component, not a {type(component).__name__}; "
                "for a pynini FST use TupleFst.from_pynini"
            )
        self._columns = Columns.of_graph(component._graph, component._graph.feature_matrix())
        self._weights, self._like, self._is_unchanged = component.weights, component, True
        self._uncounted = UNCOUNTED if component._is_oriented else ()

    @classmethod
    def from_pynini(cls, name: str, fst: "pywrapfst.Fst", weight: float = 1.0) -> Self:
        """The FST's cost becomes the one feature, as it does in a `Component`.

        Args:
            name: Of the feature.
            fst: A tropical pynini FST.
            weight: Of the feature.

        Returns:
            The tuple FST.

        Raises:
            DataError: As for `Component`.
        """
        return cls(Component(name, fst, weight))

    @classmethod
    def read(cls, path: StrPath, *, weights: Mapping[str, float] | None = None) -> Self:
        """Read a binary OpenFst file of the plug-in's arc type.

        Args:
            path: The file.
            weights: Names and weighs the components of a file that `write` did not start, as from
                `fstcompile`.

        Returns:
            The tuple FST.

        Raises:
            DataError: The file is damaged, or its costs do not follow from the weights.
            FileError: It cannot be read.
        """
        return cls._of(*storage.read(path, None if weights is None else checked_weights(weights)))

    @classmethod
    def _of(
        cls, columns: Columns, weights: Mapping[str, float], uncounted: tuple[str, ...] = ()
    ) -> Self:
        """`weights` names the columns of the features."""
        fst = cls.__new__(cls)
        fst._columns, fst._weights, fst._uncounted = columns, dict(weights), uncounted
        return fst

    def _with(self, columns: Columns, weights: Mapping[str, float]) -> Self:
        fst = self._of(columns, weights, self._uncounted)
        fst._like, fst._is_unchanged = self._like, self._is_unchanged and columns is self._columns
        return fst

    def _component(self, name: str) -> Component:
        if self._like and self._is_unchanged:
            return self._like._with(name=name, weights=self._weights)
        if self._columns.start < 0 or not self._columns.final.any():
            raise DataError(f"the FST of {name!r} is empty, so nothing could pass through it")
        graph = self._columns.to_graph()
        like = self._like or Component._of(name, graph)
        return like._with(name=name, graph=graph, weights=self._weights, limits=None)._ordered()

    @property
    def weights(self) -> dict[str, float]:
        """The weight of each feature, in the order in which features break ties."""
        return dict(self._weights)

    @property
    def num_states(self) -> int:
        """How many states it has."""
        return len(self._columns.final)

    @property
    def num_arcs(self) -> int:
        """How many arcs it has."""
        return len(self._columns.sources)

    def __repr__(self) -> str:
        return f"<TupleFst of {self.num_states} states and {self.num_arcs} arcs {self._weights}>"

    def with_weights(self, weights: Mapping[str, float]) -> Self:
        """An FST that shares these arcs, with some weights changed.

        Args:
            weights: New weights for any of the features.

        Returns:
            The new FST.

        Raises:
            DataError: A name is none of the features, or a weight is no finite number.
        """
        check_known(weights, self._weights, "weight", "the FST")
        return self._with(self._columns, checked_weights({**self._weights, **weights}))

    def compose(self, other: "TupleFst", *, max_arcs: int = _MAX_ARCS) -> Self:
        """The lookahead composition, as in a cascade. Features of the same name are added.

        Args:
            other: The right operand.
            max_arcs: The most that the result may have.

        Returns:
            The composition, without dead ends.

        Raises:
            DataError: A feature has two weights, the symbols do not meet, or the result is too
                large.
        """
        if not isinstance(other, TupleFst):
            raise DataError(f"compose takes a TupleFst, not a {type(other).__name__}")
        weights = merged(self._weights, other._weights)
        sides = {"the left FST": self._columns, "the right FST": other._columns}
        columns = compose(sides, _count(max_arcs, "max_arcs"))
        names = [*self._weights, *other._weights]
        whole = self._with(columns.mapped(placement(names, list(weights))), weights)
        whole._like, whole._uncounted = (
            self._like or other._like,
            self._uncounted or other._uncounted,
        )
        return whole._changed(whole._native().connect())

    def project(self, side: Literal["input", "output"]) -> Self:
        """The acceptor of one side's strings.

        Args:
            side: The one to keep.

        Returns:
            The acceptor.

        Raises:
            DataError: The side is unknown, or the FST has a failure arc.
        """
        if side not in ("input", "output"):
            raise DataError(f"the side is {side!r}; give 'input' or 'output'")
        self._refuse_failure_arcs()
        old = self._columns
        if side == "input":
            new = replace(old, olabels=old.ilabels, output_symbols=old.input_symbols)
        else:
            new = replace(old, ilabels=old.olabels, input_symbols=old.output_symbols)
        return self._with(new, self._weights)

    def rmepsilon(self, *, max_arcs: int = _MAX_ARCS) -> Self:
        """An equivalent FST in which every arc reads or writes something.

        Args:
            max_arcs: The most that the result may have.

        Returns:
            The new FST.

        Raises:
            DataError: The result is too large, or the FST has a failure arc or a cycle of negative
                cost.
        """
        return self._changed(self._searchable().rmepsilon(_count(max_arcs, "max_arcs")))

    def determinize(self, *, max_arcs: int = _MAX_ARCS) -> Self:
        """An FST with one path, the best, for each sequence of input:output pairs.

        Args:
            max_arcs: The most that the result may have. The states behind each new state count too.

        Returns:
            The new FST, which has no epsilons.

        Raises:
            DataError: The result is too large or endless, or the FST has a failure arc or a cycle
                of negative cost.
        """
        return self._changed(self._searchable().determinize(_count(max_arcs, "max_arcs")))

    def prune(self, beam: float) -> Self:
        """Only the arcs and final weights on a path that costs within `beam` of the best.

        Args:
            beam: A cost of 0 or more.

        Returns:
            The new FST.

        Raises:
            DataError: The beam is no such cost, or the FST has a failure arc or a cycle of negative
                cost.
        """
        if not isinstance(beam, Real) or not beam >= 0:
            raise DataError(f"the beam is {beam!r}; give a cost of 0 or more")
        return self._changed(self._searchable().prune(float(beam)))

    def nbest(self, n: int, *, unique: bool = True) -> list[TuplePath]:
        """The best paths.

        Args:
            n: How many.
            unique: Whether to give only the best for each output string.

        Returns:
            Up to `n` paths, best first.

        Raises:
            DataError: `n` is no whole number, or the FST has a failure arc or a cycle of negative
                cost.
        """
        return [self._path(arcs) for arcs in self._best_arcs(n, unique=unique)]

    def to_pynini(self) -> "pynini.Fst":
        """The projection to the tropical semiring: each arc has its weighted sum."""
        scales = np.array(scales_of(self._weights, self._uncounted))
        return self._columns.mapped(scales[:, None]).to_graph().to_pynini()

    def write(self, path: StrPath, *, weights: Mapping[str, float] | None = None) -> None:
        """Write a binary OpenFst file of the plug-in's arc type.

        Args:
            path: The file.
            weights: OpenFst adds components by position, so files that it is to combine need the
                same: all of their features, in one order.

        Raises:
            DataError: The weights lack one of the features.
            FileError: The file cannot be written.
        """
        weights = self._weights if weights is None else checked_weights(weights)
        columns = self._columns.mapped(placement(list(self._weights), list(weights)))
        storage.write(path, columns, weights, self._uncounted)

    def _best_arcs(self, n: int, *, unique: bool = True) -> list[NDArray[np.int32]]:
        """For each path of `nbest`, its arcs as indices into the columns."""
        arcs, offsets = self._searchable().nbest(_count(n, "n"), unique)
        return [arcs[begin:end] for begin, end in pairwise(offsets)]

    def _path(self, arcs: NDArray[np.int32]) -> TuplePath:
        columns = self._columns
        last = columns.targets[arcs[-1]] if len(arcs) else columns.start
        totals = columns.features[arcs].sum(axis=0) + columns.final_features[last]
        features = dict(zip(self._weights, totals.tolist(), strict=True))
        features |= dict.fromkeys(self._uncounted, 0.0)
        return TuplePath(
            input=_spell(columns.ilabels[arcs], columns.input_symbols),
            output=_spell(columns.olabels[arcs], columns.output_symbols),
            cost=sum(self._weights[name] * value for name, value in features.items()),
            features=features,
        )

    def _native(self) -> _tuples.Fst:
        return _tuples.Fst(self._columns, scales_of(self._weights, self._uncounted))

    def _searchable(self) -> _tuples.Fst:
        self._refuse_failure_arcs()
        return self._native()

    def _changed(self, fst: _tuples.Fst) -> Self:
        tables = self._columns.input_symbols, self._columns.output_symbols
        return self._with(Columns.of_native(fst, len(self._weights), *tables), self._weights)

    def _refuse_failure_arcs(self) -> None:
        if self._columns.has_failure_arcs():
            raise DataError(
                "the FST has <phi> arcs, which only composition follows; compose it with its input"
            )


def _spell(labels: NDArray[np.int32], symbols: Sequence[str]) -> tuple[str, ...]:
    return tuple(symbols[label] for label in labels.tolist() if label)


def _count(value: int, name: str) -> int:
    if not isinstance(value, Integral) or value < 0:
        raise DataError(f"{name} is {value!r}; give a whole number, 0 or more")
    return min(int(value), 2**31 - 1)
