"""From a lattice of words to one of the bytes of their text, and back."""

import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from heapq import nsmallest
from itertools import count

import numpy as np
from numpy.typing import NDArray

from cascade._engine.fst.characters import BYTES, SPACE
from cascade._model.lattice.arcs import Arcs
from cascade._model.lattice.sorting import Link, sorted_arcs

_BYTE_OF = {"": b"", **{symbol: bytes([n]) for n, symbol in enumerate(BYTES) if n}}
_MOST_SPELLINGS = 1000  # that pass through one state; an edit transducer has exponentially many


def spelled(arcs: Arcs) -> Arcs:
    """The same paths as bytes, with one space between words.

    State 2q is q before any word, and 2q + 1 is q after one.
    """
    last, width = arcs.num_states - 1, arcs.features.shape[1]
    free, new = [0.0] * width, count(2 * last + 3)
    links: list[Link] = [(2 * last + begun, 2 * last + 2, "", free) for begun in (0, 1)]
    silent = {0}  # the states that are reached without a word
    for (source, target, label), row in zip(arcs.links(), arcs.features.tolist(), strict=True):
        text = arcs.words[label].replace("\0", "").encode()
        if source in silent and not text:
            silent.add(target)
        for begun in (0, 1) if source in silent else (1,):
            symbols = [BYTES[each] for each in [SPACE] * begun + [*text]] if text else [""]
            end = 2 * target + (begun or bool(text))
            states = [2 * source + begun, *(next(new) for _ in symbols[1:]), end]
            rows = [row, *[free] * (len(symbols) - 1)]
            links += zip(states, states[1:], symbols, rows, strict=False)
    return sorted_arcs(links, 0, 2 * last + 2, width)


def joined(arcs: Arcs, weights: Sequence[float], most: int | None = None) -> Arcs:
    """The same paths as words, cut at white space. Of two ways to one word, the cheaper is kept."""
    last, costs = arcs.num_states - 1, (arcs.features @ np.array(weights)).tolist()
    bounds, links = np.searchsorted(arcs.sources, np.arange(last + 2)).tolist(), arcs.links()
    free = np.zeros(len(weights))
    # For each state, the words under way: where each began, and its bytes so far. They have the
    # best cost from the start, and their own features.
    begun: defaultdict[int, dict[tuple[int, bytes], tuple[float, NDArray[np.float64]]]]
    begun = defaultdict(dict, {0: {(0, b""): (0.0, free)}})
    words: list[Link] = []
    for state in range(last + 1):
        best = nsmallest(
            most or _MOST_SPELLINGS, begun.pop(state).items(), key=lambda each: each[1][0]
        )
        for arc in range(bounds[state], bounds[state + 1]):
            _, target, label = links[arc]
            byte, ahead = _BYTE_OF[arcs.words[label]], begun[target]
            for (origin, text), (before, features) in best:
                key, cost, row = (
                    (origin, text + byte),
                    before + costs[arc],
                    features + arcs.features[arc],
                )
                if byte.isspace():
                    words.append((origin, target, _word(text), row.tolist()))
                    key, row = (target, b""), free
                if key not in ahead or cost < ahead[key][0]:
                    ahead[key] = cost, row
    words += [(origin, last + 1, _word(text), row.tolist()) for (origin, text), (_, row) in best]
    return sorted_arcs(words, 0, last + 1, len(weights))


def _word(text: bytes) -> str:
    return unicodedata.normalize("NFC", text.decode(errors="replace"))
