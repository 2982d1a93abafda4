"""The Python lattice format of Moses, Joshua and cdec: a lattice on each line.

A line is a tuple of nodes, a node is a tuple of arcs, and an arc is `('word', score, jump)`.
"""

import math
import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import accumulate
from operator import add
from typing import TypeAlias

import numpy as np

from cascade._errors import DataError
from cascade._lattice.arcs import Arcs
from cascade._lattice.distances import pushed
from cascade._lattice.lattice import Lattice, Unreadable, attempt
from cascade._lattice.sorting import LARGEST_COST, Link, sorted_arcs

_Node: TypeAlias = list[tuple[str, list[float], int]]

_EMPTY = "*EPS*"
_ROUNDING = 1e-3  # by which a probability may pass 1, or its logarithm 0
_LAYOUT = "write ((('word', score, jump), ...), ...)"

_WORD = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ARC = rf"\(\s*({_WORD})\s*,([^()']+),\s*(\d{{1,9}})\s*(?:,\s*)?\)"
_TOKEN = re.compile(rf"{_ARC}|[^\s,]")
# Most lines are just as a program printed them, and can be read a column at a time.
_PLAIN_ARC = r"\('([^'\\*]++)', ?(-?\d++\.?+\d*+(?:e[-+]\d\d)?+), ?([1-9]\d{0,8}+)\),"
_PLAIN_LINE = re.compile(rf"\((?:\((?:{_PLAIN_ARC})++\),)++\)", re.ASCII)
_PLAIN_ARCS = re.compile(rf"{_PLAIN_ARC}(\),)?", re.ASCII)
_OPENING = re.compile(rf"(?:\s*\(\s*\))*\s*\(\s*\(\s*{_ARC}")


def recognizes(head: str) -> bool:
    return bool(_OPENING.match(head))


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
    nodes = [""] * (arcs.num_states - 1)
    for (source, target, label), score in zip(arcs.links(), scores.tolist(), strict=True):
        nodes[source] += f"({words[label]},{score:.9g},{target - source}),"
    return "(" + "".join(f"({node})," for node in nodes) + ")\n"


def _has_probabilities(lines: Iterable[str], name: str) -> bool:
    """A negative score is a logarithm, and so are scores that are all 0."""
    highest = 0.0
    for line in lines:
        try:
            scores = [score for node in _nodes(line) for arc in node for score in arc[1]]
        except DataError:
            continue
        if any(score < 0 for score in scores):
            return False
        highest = max([highest, *filter(math.isfinite, scores)])
    if highest > 1 + _ROUNDING:
        raise DataError(
            f"{name}: no score is negative and one is {highest:g}, so they may be logarithms or "
            "not; give --probabilities or --log-scores"
        )
    return highest > _ROUNDING


def _lattice(line: str, id: str, probabilities: bool) -> Lattice:
    arcs = _plain_arcs(line, probabilities) or _any_arcs(line, probabilities)
    return Lattice._of(arcs, {"lattice": 1.0}, id)


def _plain_arcs(line: str, probabilities: bool) -> Arcs | None:
    """None unless the line is plain, and every arc is on a path."""
    if not _PLAIN_LINE.fullmatch(line):
        return None
    words, texts, jumps, ends = zip(*_PLAIN_ARCS.findall(line), strict=True)
    *sources, final = accumulate(map(bool, ends), initial=0)
    targets, scores = list(map(add, sources, map(int, jumps))), list(map(float, texts))
    least = 0 if probabilities else -LARGEST_COST
    if not (
        least < min(scores) <= max(scores) < LARGEST_COST
        and max(targets) == final == len(set(targets))
    ):
        return None
    labels = {word: label for label, word in enumerate(dict.fromkeys(("", *words)))}
    columns = np.array([sources, targets, [*map(labels.get, words)]], np.int32)
    costs = 0 - np.array([*map(math.log, scores)] if probabilities else scores, np.float32)
    return Arcs(
        sources=columns[0],
        targets=columns[1],
        labels=columns[2],
        features=costs[:, None],
        words=list(labels),
    )


def _any_arcs(line: str, probabilities: bool) -> Arcs:
    nodes = _nodes(line)
    links: list[Link] = []
    for source, node in enumerate(nodes):
        for word, scores, jump in node:
            if not 0 < jump <= len(nodes) - source:
                raise DataError(
                    f"{word!r} jumps by {jump} from node {source + 1} of {len(nodes)}; "
                    "an arc must lead to a later node or to the end"
                )
            cost = 0 - sum(map(_logarithm, scores) if probabilities else scores)
            links.append((source, source + jump, word, (cost,)))
    final = len(nodes) if links else 0
    return sorted_arcs(links, 0, final, 1)


def _nodes(line: str) -> list[_Node]:
    nodes: list[_Node] = []
    depth, is_closed = 0, False
    for token in _TOKEN.finditer(line):
        if token[1] and depth == 2:
            nodes[-1].append((_unquoted(token[1]), _scores(token[2]), int(token[3])))
        elif token[0] == "(" and depth < 2 and not is_closed:
            depth += 1
            if depth == 2:
                nodes.append([])
        elif token[0] == ")" and depth:
            depth -= 1
            is_closed = not depth
        else:
            found = line[token.start() :][:30]
            raise DataError(f"not PLF at column {token.start() + 1}, {found!r}; {_LAYOUT}")
    if depth:
        raise DataError("the line ends inside its lattice; write each lattice whole, on one line")
    return nodes


def _scores(text: str) -> list[float]:
    try:
        return [float(score) for score in text.split(",")]
    except ValueError:
        raise DataError(f"the score {text.strip()[:30]!r} is not a number; {_LAYOUT}") from None


def _logarithm(probability: float) -> float:
    if probability < 0:
        raise DataError(f"the probability {probability:g} is negative; give --log-scores")
    return math.log(probability) if probability else -math.inf


def _unquoted(text: str) -> str:
    word = text[1:-1]
    if "\\" in word:
        return re.sub(r"""\\([\\'"*])""", r"\1", word)
    return "" if word == _EMPTY else word


def _quoted(word: str) -> str:
    escaped = "\\" + word if word == _EMPTY else re.sub(r"[\\']", r"\\\g<0>", word)
    return f"'{escaped or _EMPTY}'"
