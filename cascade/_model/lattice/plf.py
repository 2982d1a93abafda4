"""The Python lattice format of Moses, Joshua and cdec: a lattice on each line.

`_native/plf/parser.h` gives the syntax.
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from cascade._io.errors import DataError
from cascade._model.lattice.arcs import Arcs
from cascade._model.lattice.distances import pushed
from cascade._model.lattice.lattice import Lattice, Unreadable, attempt
from cascade._model.lattice.sorting import MOST_ARCS
from cascade._native import _plf

_EMPTY = "*EPS*"
_ROUNDING = 1e-3  # by which a probability may pass 1, or its logarithm 0


def parse_plf(
    lines: Iterable[str], name: str, probabilities: bool | None
) -> Iterator[Lattice | Unreadable]:
    """The lines are read twice, unless `probabilities` is given."""
    if probabilities is None:
        probabilities = _has_probabilities(lines, name)
    for number, line in enumerate(lines, 1):
        read = partial(_lattice, line, str(number), probabilities)
        yield attempt(read, str(number), f"{name}, line {number}")


def plf_line(lattice: Lattice, *, probabilities: bool) -> str:
    """An arc's score is its weighted sum. Probabilities are made to sum to 1 at each node."""
    arcs, costs = lattice._arcs, lattice._costs()
    scores = np.exp(-pushed(arcs, costs)) if probabilities else 0 - costs
    words = [_quoted(word) for word in arcs.words]
    nodes: list[list[str]] = [[] for _ in range(arcs.num_states - 1)]
    for (source, target, label), score in zip(arcs.links(), scores.tolist(), strict=True):
        nodes[source].append(f"({words[label]},{score:.9g},{target - source}),")
    return "(" + "".join(f"({''.join(node)})," for node in nodes) + ")\n"


def _has_probabilities(lines: Iterable[str], name: str) -> bool:
    """A negative score is a logarithm, and so are scores that are all 0."""
    highest = 0.0
    for line in lines:
        with suppress(DataError):
            least, most = _plf.score_range(line, MOST_ARCS)
            if least < 0:
                return False
            highest = max(highest, most)
    if highest > 1 + _ROUNDING:
        raise DataError(
            f"{name}: no score is negative and one is {highest:g}, so they may be logarithms or "
            "not; give --probabilities or --log-scores"
        )
    return highest > _ROUNDING


def _lattice(line: str, id: str, probabilities: bool) -> Lattice:
    sources, targets, labels, costs, words = _plf.parse(line, probabilities, MOST_ARCS)
    arcs = Arcs(sources=sources, targets=targets, labels=labels, features=costs, words=words)
    return Lattice._of(arcs, {"lattice": 1.0}, id)


def _quoted(word: str) -> str:
    escaped = "\\" + word if word == _EMPTY else re.sub(r"[\\']", r"\\\g<0>", word)
    return f"'{escaped or _EMPTY}'"
