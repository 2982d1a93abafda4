"""The path that is closest to a reference."""

from collections.abc import Sequence

import numpy as np

from cascade._errors import DataError
from cascade._lattice.arcs import Arcs
from cascade._lattice.distances import Floats

_MAX_CELLS = 200_000_000


def oracle_arcs(arcs: Arcs, costs: Floats, reference: Sequence[str]) -> list[int]:
    """The cheapest of the paths with the fewest substitutions, insertions and deletions."""
    if arcs.num_states * len(reference) > _MAX_CELLS:
        raise DataError("the lattice and its reference are too long to align; cut them into pieces")
    # Scaled so that costs only break ties: no two paths differ by as much as an error.
    ties = (costs / (2 * np.abs(costs).sum() + 1)).tolist()
    links, spoken = arcs.links(), np.array(reference, object)
    positions = np.arange(len(reference) + 1.0)

    def across(arc: int) -> tuple[Floats, Floats]:
        """The errors after an arc that reads no reference word, and after one that reads one."""
        source, _, label = links[arc]
        before = errors[source] + ties[arc]
        paired = np.full(len(positions), np.inf)
        if label:
            paired[1:] = before[:-1] + (spoken != arcs.words[label])
        return before + bool(label), paired

    # errors[state, j] is for the first j words. A deletion adds 1 to both.
    errors = np.full((arcs.num_states, len(positions)), np.inf)
    errors[0] = positions
    entering: list[list[int]] = [[] for _ in errors]
    for arc, (_, target, _) in enumerate(links):
        entering[target].append(arc)
    for state in range(1, arcs.num_states):
        reached = np.min([way for arc in entering[state] for way in across(arc)], axis=0)
        errors[state] = np.minimum.accumulate(reached - positions) + positions

    path, state, end = [], arcs.num_states - 1, len(reference)
    while state:
        ways = np.array([across(arc) for arc in entering[state]]) - positions
        ways = ways[:, :, : end + 1]
        choice, is_paired, end = map(int, np.unravel_index(ways.argmin(), ways.shape))
        path.append(entering[state][choice])
        state, end = links[path[-1]][0], end - is_paired
    return path[::-1]
