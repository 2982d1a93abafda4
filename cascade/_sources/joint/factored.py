"""What J backs off to: a model in which each language chooses its own phrase.

    q(w, t_1 … t_m | v, s) = p(w | v, s) ∏ p(t_l | w, v, s_l)

v is the source word before w, and s_l says whether v wrote nothing in language l, so that a source
phrase is open there. A context has three levels: nothing, s, and v with s.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cascade._engine.fst.corpus import Corpus
from cascade._engine.fst.indexing import Floats, Ints, best, numbered, pack, ranges
from cascade._sources.joint.conditional import DISCOUNT, Conditional
from cascade._sources.joint.extended import BAR, extend

LEVELS = 3
_MOST_BITS = 32  # of s; further languages take theirs from an example of the context


@dataclass(frozen=True)
class Options:
    """How many tuples a word may have in one context, and how unlikely beside the best."""

    most: int
    least_ratio: float


class FactoredModel:
    """A tuple is a row of numbers: a symbol of each language's own extended strings, or `monos`.

    A history is the tuple before. The row of -1s stands for either end of a sentence.
    """

    def __init__(self, source: Corpus, monos: Sequence[Corpus]) -> None:
        self._monos = monos
        self.boundary = len(source.symbols)
        self._words = np.full(len(monos[0].symbols) + 1, self.boundary)
        self._words[monos[0].tokens] = source.tokens
        self._silent = [
            np.array([*(symbol.endswith(BAR) for symbol in each.symbols), False]) for each in monos
        ]
        running = np.column_stack([each.tokens for each in monos]).astype(np.int64)
        histories = np.insert(running, source.offsets[:-1], -1, axis=0)
        tuples = np.insert(running, source.offsets[1:], -1, axis=0)
        words = self.words(tuples)
        self.sources: list[Conditional] = []
        self._phrases: list[list[Conditional]] = []
        self.examples = []  # a history for each context of each level
        # As in Kneser-Ney's model, an event counts once for each longer context that it has.
        longer = numbered(histories)[1], self.contexts(LEVELS - 1, histories)
        for level in range(LEVELS):
            discount, is_top = DISCOUNT if level else 0, level == LEVELS - 1
            contexts = self.contexts(level, histories)
            once = _firsts(numbered(np.column_stack([longer[not is_top], words]))[1])
            self.sources.append(Conditional(contexts[once], words[once], discount))
            self.examples.append(histories[_firsts(contexts)])
            self._phrases.append([])
            for column, own in enumerate(tuples.T + 1):
                contexts = self._own(level, column, histories, words)
                before = histories[:, column] + 1
                once = _firsts(
                    pack(before, own) if is_top else self._own(LEVELS - 1, column, histories, own)
                )
                self._phrases[-1].append(Conditional(contexts[once], own[once], discount))

    def words(self, tuples: Ints) -> Ints:
        return self._words[tuples[:, 0]]

    def symbols(self, tuples: Ints) -> list[str]:
        return [
            extend([each.symbols[own] for each, own in zip(self._monos, row, strict=True)])
            for row in tuples.tolist()
        ]

    def contexts(self, level: int, histories: Ints) -> Ints:
        if level == 0:
            return np.zeros(len(histories), np.int64)
        pattern = np.zeros(len(histories), np.int64)
        for column, own in enumerate(histories.T[:_MOST_BITS]):
            pattern |= self._silent[column][own].astype(np.int64) << column
        return pattern if level == 1 else pack(self.words(histories), pattern)

    def probability(self, level: int, histories: Ints, tuples: Ints) -> Floats:
        words = self.words(tuples)
        p = self._word_probability(level, histories, words)
        for column, own in enumerate(tuples.T):
            p *= self._phrase_probability(level, column, histories, words, own)
        return p

    def likeliest(self, level: int, options: Options) -> tuple[Ints, Ints]:
        """For each word seen in each context, the best of the cross product of the phrases
        that each language has seen there. Gives the numbers of the contexts, and the tuples.
        """
        contexts, words = self.sources[level].seen(self.sources[level].contexts)
        histories = self.examples[level][contexts]
        groups, p = np.arange(len(words)), np.ones(len(words))
        tuples = np.empty((len(words), 0), np.int64)
        for column, phrases in enumerate(self._phrases[level]):
            owners, own = phrases.seen(self._own(level, column, histories, words))
            own -= 1
            q = self._phrase_probability(level, column, histories[owners], words[owners], own)
            kept = best(owners, q, options.most)
            bounds = np.searchsorted(owners[kept], np.arange(len(words) + 1))
            old, new = ranges(bounds[groups], bounds[groups + 1])
            groups, p = groups[old], p[old] * q[kept[new]]
            chosen = best(groups, p, options.most)
            tops = p[chosen][np.searchsorted(groups[chosen], groups[chosen])]
            chosen = chosen[p[chosen] >= options.least_ratio * tops]
            groups, p = groups[chosen], p[chosen]
            tuples = np.column_stack([tuples[old[chosen]], own[kept[new[chosen]]]])
        return contexts[groups], tuples

    def _own(self, level: int, column: int, histories: Ints, words: Ints) -> Ints:
        """One language's context."""
        silent = self._silent[column][histories[:, column]]
        return pack((level > 1) * 2 * self.words(histories) + (level > 0) * silent, words)

    def _word_probability(self, level: int, histories: Ints, words: Ints) -> Floats:
        p = np.zeros(len(words))
        for each in range(level + 1):
            p = self.sources[each].probability(self.contexts(each, histories), words, p)
        return p

    def _phrase_probability(
        self, level: int, column: int, histories: Ints, words: Ints, own: Ints
    ) -> Floats:
        p = np.zeros(len(words))
        for each in range(level + 1):
            contexts = self._own(each, column, histories, words)
            p = self._phrases[each][column].probability(contexts, own + 1, p)
        return p


def _firsts(keys: Ints) -> Ints:
    return np.unique(keys, return_index=True)[1]
