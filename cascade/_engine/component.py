"""One knowledge source of a cascade."""

import copy
import math
import re
from collections.abc import Mapping
from numbers import Real
from typing import TYPE_CHECKING, Any, Self

from cascade._engine.fst.graph import Graph
from cascade._engine.reordering import (
    DISTORTION,
    ORIENTATIONS,
    REORDERING,
    Kind,
    Limits,
    copying_graph,
)
from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._native import _engine

if TYPE_CHECKING:
    import pynini
    import pywrapfst

# Names become file names, and fields of n-best lists.
_NAME = re.compile(r"\w[\w-]{0,99}")


class Component:
    """A named FST, whose cost is a feature of that name with the given weight.

    `fst` is any tropical pynini FST with both symbol tables; it is copied. A symbol that its input
    table lacks is read as `<unk>`, and an `<unk>:<unk>` arc copies that symbol through. An arc
    that reads `<phi>` is a failure arc.
    """

    # What is declared on it, since its shape cannot tell.
    _limits: Limits | None = None  # of R
    _acoustic: Any = None  # of H and C: the acoustic model whose scores H reads
    _role: Any = None  # a model's `Role`, which asks for a stage of its own kind

    def __init__(self, name: str, fst: "pywrapfst.Fst", weight: float = 1.0) -> None:
        from cascade._engine.fst.from_pynini import from_pynini

        self._set(name, from_pynini(fst, f"the FST of {name!r}"), {name: weight})

    @classmethod
    def from_lm(
        cls, name: str, path: StrPath, weight: float = 1.0, *, encoding: str | None = None
    ) -> Self:
        """The acceptor of an ARPA or Sphinx binary n-gram model, with exact back-off."""
        from cascade._sources.lm import lm_graph, read_lm

        return cls._of(name, lm_graph(read_lm(path, encoding=encoding)), {name: weight})

    @classmethod
    def reordering(
        cls, kind: Kind = "window", weight: float = 0.05, *, distortion_limit: int | None = 6
    ) -> Self:
        """R: writes the symbols that it reads in another order, at a cost for each word jumped.

        `mj1` swaps neighbours, and `mj2` permutes up to three. A `window` allows any order whose
        jumps are within `distortion_limit` words.
        """
        limits = Limits.of(kind, distortion_limit)
        return cls._of(REORDERING, copying_graph(), {DISTORTION: weight}, limits)

    @classmethod
    def _of(
        cls,
        name: str,
        graph: Graph,
        weights: Mapping[str, float] | None = None,
        limits: Limits | None = None,
    ) -> Self:
        """`weights` names the columns of the graph's features."""
        component = cls.__new__(cls)
        component._set(name, graph, {name: 1.0} if weights is None else weights)
        component._limits = limits
        return component

    def _with(
        self,
        *,
        name: str | None = None,
        graph: Graph | None = None,
        weights: Mapping[str, float] | None = None,
        **declared: object,
    ) -> Self:
        """A copy with these changes. It keeps what is declared on this one."""
        component = copy.copy(self)
        component._set(name or self._name, graph or self._graph, weights or self._weights)
        vars(component).update({f"_{key}": value for key, value in declared.items()})
        return component

    def _set(self, name: str, graph: Graph, weights: Mapping[str, float]) -> None:
        check_name(name)
        self._name = name
        self._graph = graph
        self._weights = checked_weights(weights)

    @property
    def name(self) -> str:
        return self._name

    @property
    def weights(self) -> dict[str, float]:
        """The weight of each feature. Most components have one, named as they are."""
        return dict(self._weights)

    @property
    def fst(self) -> "pynini.Fst":
        """A copy of the FST, unweighted. With several features, an arc has their plain sum."""
        return self._graph.to_pynini()

    @property
    def input_symbols(self) -> list[str]:
        """The symbol of each input label, from epsilon on."""
        return self._graph.native.input_symbols()

    @property
    def output_symbols(self) -> list[str]:
        """The symbol of each output label, from epsilon on."""
        return self._graph.native.output_symbols()

    @property
    def num_states(self) -> int:
        return len(self._graph.states)

    @property
    def num_arcs(self) -> int:
        return len(self._graph.arcs)

    def with_weights(self, weights: Mapping[str, float]) -> Self:
        """A component that shares this FST, with some weights changed.

        Args:
            weights: New weights for any of the features.

        Returns:
            The new component.

        Raises:
            DataError: A name is none of the features, or a weight is no finite number.
        """
        for name in checked_weights(weights):
            if name not in self._weights:
                known = ", ".join(self._weights)
                raise DataError(f"there is no weight {name!r}; {self._name!r} has {known}")
        return self._with(weights={**self._weights, **weights})

    def __repr__(self) -> str:
        return f"<Component {self._name!r} {self._weights}>"

    def _native(self) -> _engine.Component:
        graph, weights = self._graph, list(self._weights.values())
        return _engine.Component(self._name, graph.native, graph.rows, weights, self._is_oriented)

    @property
    def _is_oriented(self) -> bool:
        return tuple(self._weights)[-len(ORIENTATIONS) :] == ORIENTATIONS


def check_component(component: Component) -> Component:
    if not isinstance(component, Component):
        raise DataError(
            f"a {type(component).__name__} is no Component; wrap an FST as Component(name, fst)"
        )
    return component


def check_name(name: str) -> None:
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise DataError(f"{name!r} will not do as a name; use letters, digits, _ and -")


def checked_weights(weights: Mapping[str, float]) -> dict[str, float]:
    if not isinstance(weights, Mapping):
        raise DataError(f"the weights are {weights!r:.80}; give a number for each feature's name")
    for name, weight in weights.items():
        check_name(name)
        if not isinstance(weight, Real) or not math.isfinite(weight):
            raise DataError(f"the weight of {name!r} is {weight!r}; give a finite number")
    return {name: float(weight) for name, weight in weights.items()}
