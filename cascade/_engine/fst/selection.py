"""Chooses the arcs of a large FST that a picture has room for."""

import math
from collections import deque
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import FAILURE, unescape
from cascade._io.errors import DataError

Numbers = NDArray[np.intp]

_UNREACHED, _SEED = -2, -1


def around(graph: Graph, state: int, most: int) -> list[int]:
    """Breadth first from a state, with the cheapest few arcs of each; or all, if there is room."""
    if len(graph.arcs) <= most and state == graph.native.start:
        return list(range(len(graph.arcs)))
    inputs = graph.native.input_symbols()
    failure = inputs.index(FAILURE) if FAILURE in inputs else -1
    share = max(round(math.sqrt(most)) - 1, 1)
    chosen: list[int] = []
    spare: list[int] = []
    queue, seen = deque([state]), {state}
    while queue and len(chosen) < most:
        first, count = graph.states[["first_arc", "arcs"]][queue.popleft()].tolist()
        arcs = graph.arcs[first : first + count]
        ranked = first + np.lexsort((arcs["weight"], arcs["ilabel"] != failure))[:most]
        spare += ranked[share:].tolist()
        for arc in ranked[: min(share, most - len(chosen))].tolist():
            chosen.append(arc)
            if (target := int(graph.arcs["target"][arc])) not in seen:
                seen.add(target)
                queue.append(target)
    return (chosen + spare)[:most]


def about(graph: Graph, words: Sequence[str], most: int, name: str) -> list[int]:
    """The arcs that read or write the words, each with a way from the start and one to an end.

    Arcs that have the fewest other words come first, and of those the nearest to the start.
    """
    arcs, sources = graph.arcs, graph.sources
    wanted = {word.casefold() for word in words}
    purity = np.zeros(len(arcs))
    is_plain = np.ones(len(arcs), bool)  # has no other word on a side where these are
    tables = graph.native.input_symbols(), graph.native.output_symbols()
    for side, table in zip(("ilabel", "olabel"), tables, strict=True):
        shares = np.array([0, *(_share(symbol, wanted) for symbol in table[1:])])
        if shares.any():
            is_silent = np.array([not k or each == FAILURE for k, each in enumerate(table)])
            purity = np.maximum(purity, shares[arcs[side]])
            is_plain &= (is_silent | (shares > 0))[arcs[side]]
    if not purity.any():
        raise DataError(f"no arc of {name!r} has {' or '.join(map(repr, words))}")
    targets = arcs["target"].astype(np.int32)
    is_start = np.arange(len(graph.states)) == graph.native.start
    before, depths = _tree(is_start, sources, targets, is_plain)
    after, _ = _tree(np.isfinite(graph.states["final"]), targets, sources, is_plain)
    found = np.flatnonzero(purity)
    ranks = np.lexsort((arcs["weight"][found], depths[sources[found]], -purity[found]))
    is_near = depths[sources[found[ranks]]] < len(graph.states)
    chosen: dict[int, None] = {}
    for arc in found[ranks[is_near] if is_near.any() else ranks][: 10 * most].tolist():
        way = [arc, *_way(sources[arc], before, sources), *_way(targets[arc], after, targets)]
        if len(chosen.keys() | way) > most and chosen:
            break
        chosen |= dict.fromkeys(way[:most])
    return list(chosen)


def _share(symbol: str, wanted: set[str]) -> float:
    """Of its words, those that are wanted. It may be a phrase, or an extended symbol."""
    words = symbol.casefold().split()
    return sum(unescape(word) in wanted for word in words) / max(len(words), 1)


def _tree(
    seeds: NDArray[np.bool_],
    sources: NDArray[np.int32],
    targets: NDArray[np.int32],
    preferred: NDArray[np.bool_],
) -> tuple[Numbers, Numbers]:
    """For each state, the last arc of a short way from a seed, and its length. Where the preferred
    arcs do not lead, others serve, and the length is more than the number of states."""
    arcs = np.where(seeds, _SEED, _UNREACHED)
    depths = np.where(seeds, 0, 3 * len(seeds))
    for base, usable in (0, np.flatnonzero(preferred)), (len(seeds), np.arange(len(sources))):
        depth = base
        while len(usable := usable[arcs[targets[usable]] == _UNREACHED]):
            crossing = usable[arcs[sources[usable]] != _UNREACHED][::-1]
            if not len(crossing):
                break
            depth += 1
            arcs[targets[crossing]], depths[targets[crossing]] = crossing, depth
    return arcs, depths


def _way(state: int, tree: Numbers, ends: NDArray[np.int32]) -> Iterator[int]:
    while (arc := int(tree[state])) >= 0:
        yield arc
        state = ends[arc]
