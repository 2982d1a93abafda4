"""Chooses among the word sequences of a phone string by context (the paper's section 2.2)."""

import json
import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence, Set
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Self, TypeAlias

from cascade._io.errors import DataError
from cascade._io.files import reporting
from cascade._io.progress import log, task
from cascade._sources.lexicon.dictionary import LONGEST_PRONUNCIATION, Pronunciation
from cascade._systems.units.families import Aligner, Family, Words
from cascade._systems.units.text import PhoneText

EDGE = ""  # the context at either end of a sentence

Contexts: TypeAlias = Counter[tuple[str, str]]
"""How often a macroneme stands between two words."""


class Macronemes:
    """`counts` has each word and EDGE. `contexts` has the macronemes that occur in the text."""

    def __init__(
        self,
        transcriptions: Mapping[str, Pronunciation],
        counts: Mapping[str, int],
        contexts: Mapping[Words, Contexts],
    ) -> None:
        self.transcriptions, self.counts, self.contexts = transcriptions, counts, contexts
        self._total = sum(counts.values())
        self._aligner = Aligner(transcriptions)

    @classmethod
    def train(cls, text: PhoneText, macronemes: Set[Words] | None = None) -> Self:
        macronemes = obtain_macronemes(text) if macronemes is None else macronemes
        prefixes = {each[:end] for each in macronemes for end in range(1, len(each) + 1)}
        contexts: defaultdict[Words, Contexts] = defaultdict(Counter)
        for sentence in text.sentences:
            words = (EDGE, *sentence, EDGE)
            for begin in range(1, len(words) - 1):
                end = begin + 1
                while (found := words[begin:end]) in prefixes:
                    if found in macronemes:
                        contexts[found][words[begin - 1], words[end]] += 1
                    end += 1
        log.info(
            f"macronemes: {len(macronemes):,} obtained, {len(contexts):,} trained, "
            f"in {sum(map(len, contexts.values())):,} contexts"
        )
        counts = {**Counter(text.words), EDGE: len(text.sentences)}
        return cls(text.transcriptions, counts, dict(contexts))

    def words(self, phones: Pronunciation) -> Words:
        return self.select(self._aligner.families(phones))

    def select(self, families: Sequence[Family]) -> Words:
        """Equation 9. Families that touch are each other's context, so this is a Viterbi search."""
        edge: Family = [(EDGE,)]
        best: dict[tuple[str, Words], tuple[float, Words]] = {(EDGE, (EDGE,)): (0.0, ())}
        for family, following in pairwise([edge, *families, edge]):
            before, best = best, {}
            for (left, member), (cost, words) in before.items():
                for chosen in following:
                    own = self.cost(left, member, chosen[0]) if len(family) > 1 else 0
                    if cost + own < best.get((member[-1], chosen), (math.inf,))[0]:
                        best[member[-1], chosen] = cost + own, words + chosen
        return min(best.values())[1][:-1]

    def cost(self, left: str, macroneme: Words, right: str) -> float:
        """Equation 6: -ln P(l m r). Witten-Bell smoothing backs off to each side, then to none."""
        p_left, p_right = self.counts[left] / self._total, self.counts[right] / self._total
        if macroneme not in self.contexts:  # as likely as its words, but rarer than any seen
            alone = sum(math.log(self._total / self.counts[word]) for word in macroneme)
            return max(alone, math.log(2 * self._total)) - math.log(p_left * p_right)
        both = self.contexts[macroneme]
        count, lefts, rights = self._margins[macroneme]

        def smoothed(seen: int, kinds: int, lower: float) -> float:
            return (seen + kinds * lower) / (count + kinds)

        p_left = smoothed(lefts[left], len(lefts), p_left)
        p_right = smoothed(rights[right], len(rights), p_right)
        p_both = smoothed(both[left, right], len(both), p_left * p_right)
        return -math.log(count / self._total * p_both)

    @cached_property
    def _margins(self) -> dict[Words, tuple[int, Counter[str], Counter[str]]]:
        margins = {}
        for macroneme, contexts in self.contexts.items():
            lefts, rights = Counter[str](), Counter[str]()
            for (left, right), count in contexts.items():
                lefts[left] += count
                rights[right] += count
            margins[macroneme] = contexts.total(), lefts, rights
        return margins

    def write(self, path: Path) -> None:
        content = {
            "sentences": self.counts[EDGE],
            "words": [
                [word, self.counts[word], *each] for word, each in self.transcriptions.items()
            ],
            "macronemes": [
                [macroneme, [[*sides, count] for sides, count in contexts.items()]]
                for macroneme, contexts in self.contexts.items()
            ],
        }
        path.write_text(json.dumps(content, ensure_ascii=False), encoding="utf-8")

    @classmethod
    def read(cls, path: Path) -> Self:
        with reporting(path, "read"):
            data = path.read_bytes()
        try:
            content = json.loads(data)
            counts = {_name(word): _count(count) for word, count, *_ in content["words"]}
            return cls(
                {word: _phones(phones) for word, _, *phones in content["words"]},
                {**counts, EDGE: _count(content["sentences"])},
                {
                    tuple(words): Counter({(left, right): _count(n) for left, right, n in rows})
                    for words, rows in content["macronemes"]
                    if rows
                },
            )
        except (ValueError, TypeError, KeyError, RecursionError):
            raise DataError(f"{path} is damaged; copy or train the model again") from None


def obtain_macronemes(text: PhoneText) -> set[Words]:
    """The members of the families that the text's own phone strings have."""
    aligner = Aligner(text.transcriptions)
    strings = {text.phones[begin:end] for begin, end in pairwise(text.sentence_cuts.tolist())}
    families = (family for phones in strings for family in aligner.families(phones))
    with task("Finding macronemes"):
        return {member for family in families if len(family) > 1 for member in family}


def _name(value: object) -> str:
    if not isinstance(value, str) or not value.encode():  # which fails for half a character
        raise ValueError(value)
    return value


def _phones(values: list[object]) -> Pronunciation:
    if len(values) > LONGEST_PRONUNCIATION:
        raise ValueError(len(values))
    return tuple(map(_name, values))


def _count(value: object) -> int:
    if not isinstance(value, int) or not 1 <= value < 2**53:
        raise ValueError(value)
    return value
