"""Vocabulary matching (Dixon et al., section 4.3): a recogniser for what a translator accepts."""

from collections.abc import Set
from dataclasses import replace
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from cascade._engine.component import Component
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import EPSILON, FAILURE, UNKNOWN, escape, unescape
from cascade._io.errors import DataError
from cascade._io.progress import log, task
from cascade._model.cascade import Cascade
from cascade._systems.units.search import UnitSearch

_RESERVED = frozenset([EPSILON, FAILURE, UNKNOWN])


def restrict(recognizer: Cascade, translator: Cascade) -> Cascade:
    """Take from a recogniser the words that a translator could only copy.

    A word stays if the transcript matching reads it, as it reads "woman's" for `woman 's`.

    Args:
        recognizer: Its L and G lose the other words' arcs.
        translator: The model that it will be coupled to.

    Returns:
        A recogniser in which a sentence of words that stay has the scores that it had.

    Raises:
        DataError: No word would stay, or the recogniser has lexical units.
    """
    if not isinstance(recognizer, Cascade):
        raise DataError(f"cannot restrict a {type(recognizer).__name__}; give a Cascade")
    if recognizer.languages:
        raise DataError("the first model is not a recogniser; make one with `cascade train asr`")
    accepted = set(recognizer.couple(translator).components[0]._graph.native.input_symbols())
    search = recognizer._stages.search
    if isinstance(search, UnitSearch):
        raise DataError("a recogniser of lexical units cannot be restricted; train one on words")
    words = set(search.components[-1]._graph.native.output_symbols()) - _RESERVED
    words -= set(map(escape, search.text.unspoken))
    dropped = {word for word in words if escape(unescape(word).lower()) not in accepted}
    if dropped == words:
        raise DataError("the translator knows none of the recogniser's words; check its language")
    log.info(f"keeping {len(words) - len(dropped):,} of the recogniser's {len(words):,} words")

    components: list[Component] = []
    with task("Restricting L and G"):
        for component in reversed(search.components):
            smaller, dropped = _without(component, dropped, keeps_inputs=False)
            components.insert(0, smaller)
        *front, lexicon = search.front
        lexicon, _ = _without(lexicon, dropped | {UNKNOWN}, keeps_inputs=True)
    smaller_search = replace(search, front=(*front, lexicon), components=tuple(components))
    return Cascade._of(recognizer._stages.swapped(search, smaller_search))


def _without(
    component: Component, words: Set[str], *, keeps_inputs: bool
) -> tuple[Component, set[str]]:
    """The paths that write none of `words`, and the symbols that none of those paths reads."""
    graph = component._graph
    inputs, outputs = graph.native.input_symbols(), graph.native.output_symbols()
    is_written = np.array([word not in words for word in outputs])
    kept = _on_paths(graph, is_written[graph.arcs["olabel"]])
    if not kept.any():
        raise DataError(f"every path through {component.name!r} has a word the translator lacks")
    is_read = np.array([keeps_inputs or symbol in _RESERVED for symbol in inputs])
    is_read[graph.arcs["ilabel"][kept]] = True
    smaller = _subgraph(graph, kept, is_read, is_written)
    unread = {inputs[label] for label in np.flatnonzero(~is_read)}
    return component._with(graph=smaller), unread


def _on_paths(graph: Graph, allowed: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Which arcs lie on a path of allowed arcs from the start to a final state."""
    sources, targets = graph.sources, graph.arcs["target"]
    is_start = np.arange(len(graph.states)) == graph.native.start
    accessible = _reached(is_start, sources[allowed], targets[allowed])
    allowed = allowed & accessible[sources]
    coaccessible = _reached(np.isfinite(graph.states["final"]), targets[allowed], sources[allowed])
    kept: NDArray[np.bool_] = allowed & coaccessible[targets]
    return kept


def _reached(
    seeds: NDArray[np.bool_], sources: NDArray[np.int32], targets: NDArray[np.int32]
) -> NDArray[np.bool_]:
    reached = seeds.copy()
    while (crossed := reached[sources]).any():
        reached[targets[crossed]] = True
        sources, targets = sources[~crossed], targets[~crossed]
    return reached


def _subgraph(
    graph: Graph, kept: NDArray[np.bool_], is_read: NDArray[np.bool_], is_written: NDArray[np.bool_]
) -> Graph:
    """Some arcs and some symbols, numbered afresh."""
    arcs = graph.arcs[kept]
    is_state = np.arange(len(graph.states)) == graph.native.start
    is_state[arcs["target"]] = True
    states, ilabels, olabels = (np.cumsum(each) - 1 for each in (is_state, is_read, is_written))
    weights, finals = arcs["weight"], graph.states["final"][is_state]
    if graph.features is not None:
        weights, rows = graph.features[: len(kept)][kept], graph.features[len(kept) :][is_state]
        finals = np.where(np.isfinite(finals)[:, None], rows, np.inf)
    return Graph.build(
        sources=states[graph.sources[kept]],
        targets=states[arcs["target"]],
        ilabels=ilabels[arcs["ilabel"]],
        olabels=olabels[arcs["olabel"]],
        weights=weights,
        finals=finals,
        start=int(states[graph.native.start]),
        input_symbols=list(compress(graph.native.input_symbols(), is_read)),
        output_symbols=list(compress(graph.native.output_symbols(), is_written)),
    )
