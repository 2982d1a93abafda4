"""Tuple FSTs pass through the engine's own lookahead composition."""

from collections.abc import Mapping

from cascade._engine.fst.graph import Graph
from cascade._engine.tuples.columns import Columns
from cascade._native import _engine


def compose(parts: Mapping[str, Columns], max_arcs: int) -> Columns:
    """The result has each part's features in turn. A part's key is what messages call it."""
    cascade = _engine.Cascade([_component(name, part) for name, part in parts.items()])
    expansion = _engine.Expansion(cascade, max_arcs)
    width = sum(part.features.shape[1] for part in parts.values())
    rows = expansion.features().reshape(-1, width)
    return Columns.of_graph(Graph.from_native(expansion.fst()), rows)


def _component(name: str, part: Columns) -> _engine.Component:
    graph = part.to_graph()
    graph.origin = name
    assert graph.features is not None
    # Nothing is pruned by cost, so the weights make no difference.
    return _engine.Component(name, graph.native, graph.features, [0.0] * part.features.shape[1])
