"""Pictures of one component, and of how a cascade's follow each other."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise

from cascade._engine.component import Component
from cascade._engine.fst.symbols import FAILURE
from cascade._io.errors import DataError
from cascade._model.parts import JOINT, Parts
from cascade._tasks.drawing.dot import DASHED, FAINT, Picture, counted, number
from cascade._tasks.drawing.selection import about, around

_SIGNS = {FAILURE: "φ"}
_EPSILON = "ε"


def component_picture(
    component: Component, words: Sequence[str], state: int | None, most: int
) -> Picture:
    graph, name = component._graph, component.name
    start, total = graph.native.start, component.num_arcs
    if state is not None and state not in range(component.num_states):
        raise DataError(f"{name!r} has no state {state}; they go up to {component.num_states - 1}")
    first = start if state is None else state
    chosen = sorted(about(graph, words, most, name) if words else around(graph, first, most))
    caption = [f"{name}: {_size(component)}"]
    if len(chosen) < total:
        which = f"about {' '.join(words)}" if words else f"from state {first}"
        caption += f"showing {counted(len(chosen), 'arc')} {which}", "grey: +N arcs not shown"
    if component._limits:
        caption.append("the search permutes what this FST copies")
    picture = Picture(caption)
    sources = graph.sources[chosen].tolist()
    arcs = graph.arcs[["ilabel", "olabel", "weight", "target"]][chosen].tolist()
    shown = Counter(sources)
    for each in sorted({first, *sources, *(arc[3] for arc in arcs)}):
        final, count = graph.states[["final", "arcs"]][each].tolist()
        style = {"penwidth": "2.5"} if each == start else {}
        lines = [str(each)]
        if math.isfinite(final):
            style["shape"] = "doublecircle"
            lines += [f"/{number(final)}"] if final else []
        if left_out := count - shown[each]:
            style |= {"style": "filled", "fillcolor": "gray90"}
            lines.append(f"+{left_out:,}")
        picture.node(each, lines, style)
    inputs, outputs = graph.native.input_symbols(), graph.native.output_symbols()
    labels = [
        (weight, source, target, _text(inputs, read), _text(outputs, written))
        for source, (read, written, weight, target) in zip(sources, arcs, strict=True)
    ]
    for weight, source, target, read, written in sorted(labels):
        is_failure = read == _SIGNS[FAILURE]
        label = read if read == written or is_failure else f"{read} : {written}"
        label += f" / {number(weight)}" if weight else ""
        picture.edge(source, target, [label], DASHED if is_failure else {})
    return picture


def _text(table: Sequence[str], label: int) -> str:
    """A word that looks like one of the signs gets a backslash, as a reserved symbol's does."""
    symbol = table[label]
    if not label or symbol in _SIGNS:
        return _SIGNS[symbol] if label else _EPSILON
    if symbol.lstrip("\\") in (_EPSILON, *_SIGNS.values()):
        return "\\" + symbol
    return " ".join(symbol.split()) or "␣"


def _size(component: Component) -> str:
    return f"{counted(component.num_states, 'state')}, {counted(component.num_arcs, 'arc')}"


def _weights(weights: Mapping[str, float]) -> list[str]:
    return [f"{name} = {weight:.3g}" for name, weight in weights.items()]


def cascade_picture(parts: Parts) -> Picture:
    """A box for each component. A language's branch takes the place of J for text."""
    picture = Picture([], "TB")
    recognizer = parts.coupling.recognizer.trunk if parts.coupling else ()
    numbers = {each: k for k, each in enumerate(recognizer + parts.all_components)}
    for each, k in numbers.items():
        lines = [each.name, _size(each), *_weights(each.weights)]
        picture.node(k, lines, {"shape": "box", "style": "rounded", "margin": "0.1,0.05"})
    for chain in recognizer, parts.trunk, *parts.branches.values():
        for left, right in pairwise(chain):
            picture.edge(numbers[left], numbers[right], [])
    if parts.coupling:
        lines = [f" {line}" for line in (parts.coupling.method, *_weights(parts.input_weights))]
        picture.edge(numbers[recognizer[-1]], numbers[parts.trunk[0]], lines, DASHED)
    for chain in parts.branches.values():
        joint = next(each for each in parts.components if each.name == JOINT)
        picture.edge(numbers[joint], numbers[chain[0]], [" instead, for text"], DASHED | FAINT)
    return picture
