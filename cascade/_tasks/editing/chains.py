"""Finds and changes the components of a chain by their names."""

from collections.abc import Iterable

from cascade._engine.component import Component
from cascade._engine.fst.graph import Graph
from cascade._io.errors import DataError


def named(components: Iterable[Component], name: str) -> Component | None:
    return next((each for each in components if each.name == name), None)


def required(components: Iterable[Component], name: str) -> Component:
    if found := named(components, name):
        return found
    raise DataError(f"the model has no component {name!r}, so its words cannot be changed")


def with_graph(components: Iterable[Component], name: str, graph: Graph) -> tuple[Component, ...]:
    """The one of that name has another graph, and keeps its weights."""
    return tuple(each._with(graph=graph) if each.name == name else each for each in components)
