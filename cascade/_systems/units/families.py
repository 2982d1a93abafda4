"""The word sequences that have a given string of phones (the paper's sections 2.1 and 3)."""

from collections import defaultdict
from collections.abc import Mapping
from typing import TypeAlias

from cascade._sources.lexicon.dictionary import Pronunciation

Words: TypeAlias = tuple[str, ...]
Family: TypeAlias = list[Words]
"""Macronemes that share their phones; or, alone, a word that every alignment has."""

_Matches: TypeAlias = list[list[tuple[int, str]]]  # from each phone: where a word ends, and which

# The range can grow exponentially. Past this, the macronemes with the fewest words are kept.
LARGEST_RANGE = 100


class Aligner:
    def __init__(self, transcriptions: Mapping[str, Pronunciation]) -> None:
        self._words: dict[Pronunciation, list[str]] = {}  # has every prefix too
        for word, phones in transcriptions.items():
            for end in range(1, len(phones) + 1):
                self._words.setdefault(phones[:end], [])
            self._words[phones].append(word)

    def families(self, phones: Pronunciation) -> list[Family]:
        """One member of each, in order, makes a word sequence.

        The longest substring that can be aligned is taken first (of equals, the leftmost), and
        then what lies on either side of it in the same way. Phones that are left are omitted.
        """
        matches = self._matches(phones)
        aligned, remaining = [], [(0, len(phones))]
        while remaining:
            begin, end = remaining.pop()
            first, last = _longest_alignable(matches, begin, end)
            if first < last:
                aligned.append((first, last))
                remaining += (begin, first), (last, end)
        return [family for span in sorted(aligned) for family in _families(matches, *span)]

    def _matches(self, phones: Pronunciation) -> _Matches:
        matches: _Matches = [[] for _ in phones]
        for begin, found in enumerate(matches):
            for end in range(begin + 1, len(phones) + 1):
                if (words := self._words.get(phones[begin:end])) is None:
                    break
                for word in words:
                    found.append((end, word))
        return matches


def _longest_alignable(matches: _Matches, begin: int, end: int) -> tuple[int, int]:
    furthest = {end: end}
    for i in reversed(range(begin, end)):
        furthest[i] = max([furthest[j] for j, _ in matches[i] if j <= end], default=i)
    return min(furthest.items(), key=lambda span: (span[0] - span[1], span[0]))


def _families(matches: _Matches, begin: int, end: int) -> list[Family]:
    """A family ends wherever all the alignments have a word boundary."""
    completes = {end}
    for i in reversed(range(begin, end)):
        if any(j in completes for j, _ in matches[i]):
            completes.add(i)
    families = []
    ending: defaultdict[int, Family] = defaultdict(list, {begin: [()]})
    while True:
        i = min(ending)
        sequences = sorted(ending.pop(i), key=len)[:LARGEST_RANGE]
        if not ending and i > begin:
            families.append(sequences)
            sequences = [()]
        if i == end:
            return families
        for j, word in matches[i]:
            if j in completes:
                ending[j] += [(*sequence, word) for sequence in sequences]
