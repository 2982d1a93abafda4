"""One knowledge source of a cascade."""

from __future__ import annotations

import copy
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any, Self

from cascade._engine.fst.characters import TokenType, reads_text, writes_text
from cascade._engine.fst.graph import Graph
from cascade._engine.reordering import (
    DISTORTION,
    ORIENTATIONS,
    REORDERING,
    UNCOUNTED,
    Kind,
    Limits,
    copying_graph,
)
from cascade._io.errors import DataError, check_known
from cascade._io.files import StrPath
from cascade._io.lazy import LazyModule
from cascade._native import _engine

if TYPE_CHECKING:
    import pynini
    import pywrapfst
    from numpy import typing as npt

    from cascade._engine.tuples import fst as tuples
    from cascade._io.dot import Picture
else:
    pynini, pywrapfst, npt = map(LazyModule, ["pynini", "pywrapfst", "numpy.typing"])
    tuples = LazyModule("cascade._engine.tuples.fst")

# Names become file names, and fields of n-best lists.
_NAME = re.compile(r"\w[\w-]{0,99}")


class Component:
    """An FST whose arcs have named features, each with a weight. It never changes.

    A symbol that its input table lacks is read as `<unk>`, and an `<unk>:<unk>` arc copies that
    symbol through. An arc that reads `<phi>` is a failure arc. A side with no symbol table is text,
    as pynini compiles it, with a space between words.

    Args:
        name: Letters, digits, `_` and `-`.
        fst: A tropical pynini FST, which is copied, and whose cost becomes one feature called
            `name`. Or a `TupleFst` or a `Component`, whose features and weights are kept.
        weight: Of the one feature, or a factor for the weights that are kept.
        token_type: Whether the labels of text are bytes or code points. By default the labels
            themselves tell.

    Raises:
        DataError: The name or the weight will not do, or the FST is empty or malformed.
    """

    # What is declared on it, since its shape cannot tell.
    _limits: Limits | None = None  # of R
    _acoustic: Any = None  # of H and C: the acoustic model whose scores H reads
    _writes_words = False  # of L: text and lattices enter after it
    _has_text = False  # a side is `BYTES`, which a model must know before it checks its graphs
    _role: Any = None  # a model's `Role`, which asks for a stage of its own kind

    def __init__(
        self,
        name: str,
        fst: pywrapfst.Fst | tuples.TupleFst | Component,
        weight: float = 1.0,
        *,
        token_type: TokenType | None = None,
    ) -> None:
        from cascade._engine.fst.from_pynini import from_pynini

        factor = checked_weights({name: weight})[name]
        if isinstance(fst, tuples.TupleFst):
            old = fst._component(name)
        elif not isinstance(fst, Component):
            old = self._of(name, from_pynini(fst, f"the FST of {name!r}", token_type))
        else:  # a single feature that is called as its component is gets the new name too
            is_own = list(fst._weights) == [fst._name]
            old = fst._with(weights={name: fst._weights[fst._name]}) if is_own else fst
        vars(self).update(vars(old))
        self._set(name, old._graph, {each: factor * w for each, w in old._weights.items()})
        self._has_text = reads_text(self._graph) or writes_text(self._graph)

    @classmethod
    def from_file(
        cls,
        name: str,
        path: StrPath,
        weight: float = 1.0,
        *,
        rule: str | None = None,
        token_type: TokenType | None = None,
    ) -> Self:
        """The FST of a binary OpenFst file, or one of those in a FAR archive.

        Args:
            name: Of the component and of its feature.
            path: As pynini or Thrax write it.
            weight: Of the feature.
            rule: The FST's key in an archive that has several.
            token_type: As for `Component`.

        Returns:
            The component.

        Raises:
            DataError: The file is damaged or of another kind, or it lacks the rule.
            FileError: The file cannot be read.
        """
        from cascade._engine.fst.from_pynini import from_pynini
        from cascade._io.openfst import read_fst

        graph = from_pynini(read_fst(path, rule), str(path), token_type)
        return cls(name, cls._of(name, graph), weight)

    @classmethod
    def from_arrays(
        cls,
        name: str,
        *,
        inputs: Sequence[str],
        outputs: Sequence[str] | None = None,
        features: Mapping[str, npt.ArrayLike] | None = None,
        weights: Mapping[str, float] | None = None,
        sources: npt.ArrayLike = 0,
        targets: npt.ArrayLike = 0,
        finals: Mapping[int, float | Mapping[str, float]] | Iterable[int] = (0,),
        start: int = 0,
    ) -> Self:
        """An FST from columns with a value for each arc. By default it has one state.

        Args:
            name: Of the component.
            inputs: The symbol that each arc reads, or "" for none. One with spaces is a phrase.
            outputs: What each arc writes; by default what it reads.
            features: For each feature, the cost of each arc, or one cost for them all. By default
                there is one, called `name`, which is 0.
            weights: For any of the features. The others have 1.
            sources: The state that each arc leaves.
            targets: The state that each arc leads to.
            finals: The final states; or for each, its cost in the first feature, or its costs by
                feature.
            start: The start state.

        Returns:
            The component.

        Raises:
            DataError: The columns differ in length, or hold something of the wrong kind.
        """
        from cascade._engine.fst.from_arrays import from_arrays

        costs = {name: 0} if features is None else features
        graph = from_arrays(inputs, outputs, costs, sources, targets, finals, start)
        return (
            cls._of(name, graph, dict.fromkeys(costs, 1.0))._ordered().with_weights(weights or {})
        )

    @classmethod
    def from_lm(
        cls, name: str, path: StrPath, weight: float = 1.0, *, encoding: str | None = None
    ) -> Self:
        """The acceptor of an n-gram model, with exact back-off.

        Args:
            name: Of the component and of its feature.
            path: An ARPA or Sphinx binary file. Without `<unk>`, it accepts only its own words.
            weight: Of the feature.
            encoding: Of a file that is neither UTF-8 nor UTF-16.

        Returns:
            The component.

        Raises:
            DataError: The file is no language model.
            FileError: The file cannot be read.
        """
        from cascade._sources.lm import lm_graph, read_lm

        return cls._of(name, lm_graph(read_lm(path, encoding=encoding)), {name: weight})

    @classmethod
    def reordering(
        cls, kind: Kind = "window", weight: float = 0.05, *, distortion_limit: int | None = 6
    ) -> Self:
        """R: writes the symbols that it reads in another order. Its feature is `distortion`.

        Args:
            kind: `mj1` swaps neighbours, `mj2` permutes up to three, and `window` allows any order.
            weight: The cost of each word that is jumped.
            distortion_limit: The longest jump of a `window`, in words, or None for no limit.

        Returns:
            R.

        Raises:
            DataError: The kind is unknown, or the limit is not a positive whole number.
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
        """What a cascade calls it."""
        return self._name

    @property
    def weights(self) -> dict[str, float]:
        """The weight of each feature. Most components have one, named as they are."""
        return dict(self._weights)

    @property
    def fst(self) -> pynini.Fst:
        """A copy of the FST, unweighted. With several features, an arc has their plain sum.

        `TupleFst(component)` keeps them apart.
        """
        from cascade._engine.fst.from_pynini import SUMMED

        fst = self._graph.to_pynini()
        if len(self._weights) > 1 and (table := fst.mutable_input_symbols()) is not None:
            table.set_name(SUMMED)
        return fst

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
        """How many states its FST has."""
        return self._graph.native.num_states

    @property
    def num_arcs(self) -> int:
        """How many arcs its FST has."""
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
        check_known(checked_weights(weights), self._weights, "weight", repr(self._name))
        return self._with(weights={**self._weights, **weights})

    def with_feature(
        self, name: str, function: Callable[[str, str], float], weight: float = 1.0
    ) -> Self:
        """A component with one more feature, such as a score of your own for each phrase pair.

        Args:
            name: Of the feature.
            function: Gives an arc's cost from what it reads and what it writes. Those are phrases
                with plain spaces, "" for nothing, and `<unk>` on the arc for unknown words. It is
                called once for each different pair, and not for failure arcs or final weights.
            weight: Of the feature.

        Returns:
            The new component.

        Raises:
            DataError: The feature is there already, or a cost is no finite number.
        """
        from cascade._engine.fst.from_arrays import with_column

        if name in checked_weights({name: weight}).keys() & self._weights.keys():
            raise DataError(f"{self._name!r} has a feature {name!r} already; use another name")
        if self._limits:
            raise DataError("a reordering has only its distortion; add the feature to the table")
        graph = with_column(self._graph, function, name)
        return self._with(graph=graph, weights={**self._weights, name: weight})._ordered()

    def _ordered(self) -> Self:
        """With any orientations last, as the engine wants them, and the FST's weights made anew."""
        names = list(self._weights)
        oriented = ORIENTATIONS if set(ORIENTATIONS) <= set(names) else ()
        order = [*(each for each in names if each not in oriented), *oriented]
        rows = self._graph.feature_matrix()[:, list(map(names.index, order))]
        graph = self._graph.with_features(rows, len(names) - bool(oriented) * len(UNCOUNTED))
        return self._with(graph=graph, weights={each: self._weights[each] for each in order})

    def _picture(self, words: Sequence[str], state: int | None, most: int) -> Picture:
        from cascade._engine.fst.picture import graph_picture

        notes = ["the search permutes what this FST copies"] if self._limits else []
        return graph_picture(self._graph, self._name, words, state, most, notes)

    def _repr_svg_(self) -> str | None:
        """What a notebook shows. Without Graphviz it falls back on the text."""
        from cascade._engine.fst.picture import MAX_ARCS

        return self._picture([], None, MAX_ARCS).svg_if_possible()

    def __deepcopy__(self, memo: object) -> Self:
        return copy.copy(self)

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
