"""Brings the arcs of a file into the order that `Arcs` keeps."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from heapq import heappop, heappush
from typing import TypeAlias

from cascade._io.errors import DataError
from cascade._model.lattice.arcs import Arcs

Link: TypeAlias = tuple[int, int, str, Sequence[float]]
"""Source, target, word and features. States have any numbers."""

_LARGEST_COST = 1e30  # fits single precision
MOST_ARCS = 5_000_000  # of one lattice, and as many states


def check_size(count: int, what: str) -> None:
    """For a reader to call before it holds them all."""
    if count > MOST_ARCS:
        raise DataError(f"the lattice has over {MOST_ARCS:,} {what}; prune it, or cut it in parts")


def sorted_arcs(
    links: Sequence[Link],
    start: int,
    final: int,
    num_features: int,
    times: Mapping[int, float] | None = None,
) -> Arcs:
    """What lies on a path from `start` to `final`. An infinite cost bars an arc."""
    links = [link for link in links if _is_open(link)]
    reached = _reachable(start, (link[:2] for link in links))
    if final not in reached:
        raise DataError("no path leads from the start to the end; write the lattice again")
    useful = reached & _reachable(final, ((link[1], link[0]) for link in links))
    links = [link for link in links if link[0] in useful and link[1] in useful]
    order = _topological_order(start, links)
    if len(order) < len(useful):
        raise DataError("the lattice has a cycle; only acyclic lattices can be read")
    numbers = {state: number for number, state in enumerate(order)}
    return Arcs.of(
        [(numbers[source], numbers[target], word, row) for source, target, word, row in links],
        num_features,
        None if times is None else [times[state] for state in order],
    )


def _is_open(link: Link) -> bool:
    for cost in link[3]:
        if not abs(cost) < _LARGEST_COST and cost != math.inf:
            raise DataError(f"an arc has the cost {cost}; mend the scores that made it")
    return math.inf not in link[3]


def _successors(edges: Iterable[tuple[int, int]]) -> dict[int, list[int]]:
    successors = defaultdict(list)
    for source, target in edges:
        successors[source].append(target)
    return successors


def _reachable(start: int, edges: Iterable[tuple[int, int]]) -> set[int]:
    successors = _successors(edges)
    reached, stack = {start}, [start]
    while stack:
        for target in successors[stack.pop()]:
            if target not in reached:
                reached.add(target)
                stack.append(target)
    return reached


def _topological_order(start: int, links: Sequence[Link]) -> list[int]:
    """States that are in order stay so. Those on or behind a cycle are left out."""
    successors = _successors(link[:2] for link in links)
    waiting = Counter(link[1] for link in links)
    order, ready = [], [] if waiting[start] else [start]
    while ready:
        order.append(heappop(ready))
        for target in successors[order[-1]]:
            waiting[target] -= 1
            if not waiting[target]:
                heappush(ready, target)
    return order
