"""Cuts the scripts that have no spaces into units, which are learned from the text itself.

As in byte-pair encoding, neighbours that often meet become one unit. A run is then cut in the way
that is likeliest under a unigram model.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import chain, pairwise

from cascade._text.grammar import graphemes, unspaced_runs

_LONGEST = 4  # graphemes
_ROUNDS = 4
_LEAST_COUNT = 8
_LEAST_SHARE = 0.02  # of the rarer neighbour's occurrences
_MOST_CHARACTERS = 400_000  # that are learned from


class Units:
    def __init__(self, counts: Mapping[str, int]) -> None:
        self._unseen = math.log(sum(counts.values()) + 1)
        self._costs = {unit: self._unseen - math.log(count) for unit, count in counts.items()}
        self._beginnings = {unit[:end] for unit in counts for end in range(1, len(unit) + 1)}

    def cut(self, run: str) -> list[str]:
        letters = graphemes(run)
        if not self._costs:
            return letters
        size, costs = len(letters), self._costs
        best, units = [0.0] * (size + 1), [(0, "")] * size  # of the rest, from each place
        for start in reversed(range(size)):
            unit = letters[start]
            least, units[start] = costs.get(unit, self._unseen) + best[start + 1], (start + 1, unit)
            for end in range(start + 2, size + 1):
                if (unit := unit + letters[end - 1]) not in self._beginnings:
                    break
                if (cost := costs.get(unit, math.inf) + best[end]) < least:
                    least, units[start] = cost, (end, unit)
            best[start] = least
        found, place = [], 0
        while place < size:
            place, unit = units[place]
            found.append(unit)
        return found


def learn_units(lines: Iterable[str]) -> dict[str, int]:
    """Each unit's count. A text in other scripts has none."""
    runs: Counter[str] = Counter()
    size = 0
    for line in lines:
        runs.update(found := unspaced_runs(line))
        if (size := size + sum(map(len, found))) > _MOST_CHARACTERS:
            break
    counts: Counter[str] = Counter()
    for is_last in [False] * _ROUNDS + [True]:
        units = Units(counts)
        cuts = [cut for run, count in runs.items() for cut in [units.cut(run)] * count]
        counts = Counter(chain.from_iterable(cuts))
        pairs = Counter(chain.from_iterable(map(pairwise, cuts)))
        if not is_last:
            counts.update(_merged(pairs, counts))
    return {unit: count for unit, count in sorted(counts.items()) if count > 1}


def _merged(pairs: Counter[tuple[str, str]], counts: Counter[str]) -> dict[str, int]:
    return {
        left + right: count
        for (left, right), count in pairs.items()
        if count >= max(_LEAST_COUNT, _LEAST_SHARE * min(counts[left], counts[right]))
        and len(graphemes(left + right)) <= _LONGEST
    }
