"""Graphs from a user's columns of arcs, and features from a user's function."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cascade._engine.fst.graph import Graph
from cascade._engine.fst.indexing import pack
from cascade._engine.fst.symbols import EPSILON, FAILURE, JOINER, unescape
from cascade._io.errors import DataError
from cascade._io.text import given_line

_LARGEST_COST = 1e30  # fits single precision


def from_arrays(
    inputs: Sequence[str],
    outputs: Sequence[str] | None,
    features: Mapping[str, ArrayLike],
    sources: ArrayLike,
    targets: ArrayLike,
    finals: Mapping[int, float | Mapping[str, float]] | Iterable[int],
    start: int,
) -> Graph:
    """Takes what `Component.from_arrays` does. The states keep their order, without any gaps."""
    input_symbols, ilabels = _numbered(inputs, "inputs")
    output_symbols, olabels = _numbered(inputs if outputs is None else outputs, "outputs")
    if len(olabels) != (count := len(ilabels)):
        raise DataError(f"there are {count} inputs and {len(olabels)} outputs; give one an arc")
    if not isinstance(features, Mapping) or not features:
        raise DataError("the features are a column of costs for each name; give at least one")
    costs = np.column_stack([_column(each, count, name, "fiub") for name, each in features.items()])
    if not isinstance(finals, Iterable) or not (ends := _final_costs(finals, list(features))):
        raise DataError("the FST has no final state, so nothing could pass through it")
    columns = [_column(sources, count, "sources", "iu"), _column(targets, count, "targets", "iu")]
    named = np.concatenate([*columns, _column([*ends, start], len(ends) + 1, "finals", "iu")])
    states, numbers = np.unique(named, return_inverse=True)
    final_costs = np.full((len(states), len(features)), np.inf)
    final_costs[numbers[2 * count : -1]] = list(ends.values())
    graph = Graph.build(
        sources=numbers[:count],
        targets=numbers[count : 2 * count],
        ilabels=ilabels,
        olabels=olabels,
        weights=costs,
        finals=final_costs,
        start=int(numbers[-1]),
        input_symbols=input_symbols,
        output_symbols=output_symbols,
    )
    _ = graph.native  # a fault is best reported where the arcs are handed over
    return graph


def with_column(graph: Graph, function: Callable[[str, str], float], name: str) -> Graph:
    """With the function's cost for each arc as a last feature, which the FST's weights lack."""
    if not callable(function):
        raise DataError(f"the feature {name!r} needs a function of an arc's input and output")
    arcs, symbols = graph.arcs, graph.native.input_symbols()
    inputs, outputs = _phrases(symbols), _phrases(graph.native.output_symbols())
    keys = pack(arcs["ilabel"], arcs["olabel"])
    _, firsts, places = np.unique(keys, return_index=True, return_inverse=True)

    def cost(read: int, written: int) -> float:
        pair = inputs[read], outputs[written]
        return 0 if symbols[read] == FAILURE else _cost(function(*pair), name, pair)

    costs = np.array([cost(*each) for each in arcs[["ilabel", "olabel"]][firsts].tolist()])
    column = np.append(costs[places], np.zeros(len(graph.states)))
    return Graph(graph.data, np.column_stack([graph.feature_matrix(), column]).astype(np.float32))


def _phrases(symbols: Sequence[str]) -> list[str]:
    return ["", *(" ".join(map(unescape, each.split(JOINER))) for each in symbols[1:])]


def _numbered(symbols: Sequence[str], what: str) -> tuple[list[str], NDArray[np.int32]]:
    if isinstance(symbols, str) or not isinstance(symbols, Iterable):
        raise DataError(f"the {what} are {symbols!r:.40}; give a list with a symbol for each arc")
    labels = {EPSILON: 0}
    names = (JOINER.join(given_line(each).split()) or EPSILON for each in symbols)
    numbers = np.array([labels.setdefault(each, len(labels)) for each in names], np.int32)
    return list(labels), numbers


def _column(values: ArrayLike, count: int, what: str, kinds: str) -> NDArray[np.float64]:
    """`kinds` are those of NumPy's types that will do."""
    try:
        column = np.broadcast_to(values, count)
    except ValueError:
        raise DataError(f"{what!r} needs one value, or one for each of the {count} arcs") from None
    if count and (column.dtype.kind not in kinds or not (abs(column + 0.0) < _LARGEST_COST).all()):
        raise DataError(f"{what!r} must hold {'finite' if 'f' in kinds else 'whole'} numbers")
    return column.astype(np.float64)


def _final_costs(
    finals: Mapping[int, float | Mapping[str, float]] | Iterable[int], names: list[str]
) -> dict[int, list[float]]:
    rows: dict[int, list[float]] = {}
    for state in finals:
        given = finals[state] if isinstance(finals, Mapping) else 0
        costs = given if isinstance(given, Mapping) else {names[0]: given}
        if not isinstance(state, Integral) or not costs.keys() <= set(names):
            raise DataError(f"{state!r} with {given!r} is no final state with costs of {names}")
        rows[int(state)] = [_cost(costs.get(name, 0), name, state) for name in names]
    return rows


def _cost(value: object, name: str, place: object) -> float:
    cost = float(value) if isinstance(value, Real | np.bool_) else math.nan
    if not abs(cost) < _LARGEST_COST:
        raise DataError(f"the feature {name!r} is {value!r:.40} at {place}; give a finite number")
    return cost
