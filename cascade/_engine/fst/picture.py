"""A picture of an FST, or of a part of a large one."""

import math
from collections import Counter
from collections.abc import Sequence

from cascade._engine.fst.graph import Graph
from cascade._engine.fst.selection import about, around
from cascade._engine.fst.symbols import FAILURE
from cascade._io.dot import DASHED, Picture, counted, number
from cascade._io.errors import DataError

_SIGNS = {FAILURE: "φ"}
_EPSILON = "ε"
MAX_ARCS = 50


def graph_picture(
    graph: Graph,
    name: str,
    words: Sequence[str],
    state: int | None,
    most: int,
    notes: Sequence[str],
) -> Picture:
    start, total = graph.native.start, len(graph.arcs)
    if state is not None and state not in range(len(graph.states)):
        raise DataError(f"{name!r} has no state {state}; they go up to {len(graph.states) - 1}")
    first = start if state is None else state
    chosen = sorted(about(graph, words, most, name) if words else around(graph, first, most))
    caption = [f"{name}: {size_of(graph)}"]
    if len(chosen) < total:
        which = f"about {' '.join(words)}" if words else f"from state {first}"
        caption += f"showing {counted(len(chosen), 'arc')} {which}", "grey: +N arcs not shown"
    picture = Picture([*caption, *notes])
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


def size_of(graph: Graph) -> str:
    return f"{counted(len(graph.states), 'state')}, {counted(len(graph.arcs), 'arc')}"
