"""A text as one string of phones, which units cut into pieces."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cascade._engine.fst.symbols import JOINER
from cascade._io.errors import DataError
from cascade._sources.lexicon.dictionary import Dictionary, Pronunciation

Cuts: TypeAlias = NDArray[np.int64]
"""Where each piece of the text's phones starts, and then where the last one ends."""


def unit_symbol(phones: Iterable[str]) -> str:
    return JOINER.join(phones)


def unit_phones(symbol: str) -> Pronunciation:
    return tuple(symbol.split(JOINER))


@dataclass(frozen=True)
class PhoneText:
    """A word is transcribed by its first pronunciation."""

    sentences: list[list[str]]
    dictionary: Dictionary

    @classmethod
    def of(
        cls, sentences: Iterable[Sequence[str]], dictionary: Dictionary, fillers: Collection[str]
    ) -> Self:
        """Units hold only speech, so silence, noises and words without a sound are left out."""
        spoken: Dictionary = {}
        for word, variants in dictionary.items():
            sounds = (tuple(p for p in phones if p not in fillers) for phones in variants)
            if kept := list(dict.fromkeys(filter(None, sounds))):
                spoken[word] = kept
        if not spoken:
            raise DataError("none of the text's words can be pronounced; give a --lexicon for them")
        heard = ([word for word in sentence if word in spoken] for sentence in sentences)
        return cls(list(filter(None, heard)), spoken)

    @cached_property
    def transcriptions(self) -> dict[str, Pronunciation]:
        return {word: variants[0] for word, variants in self.dictionary.items()}

    @cached_property
    def words(self) -> list[str]:
        return list(chain.from_iterable(self.sentences))

    @cached_property
    def phones(self) -> Pronunciation:
        return tuple(chain.from_iterable(map(self.transcriptions.__getitem__, self.words)))

    @cached_property
    def word_cuts(self) -> Cuts:
        return np.cumsum([0, *(len(self.transcriptions[word]) for word in self.words)])

    @cached_property
    def sentence_cuts(self) -> Cuts:
        return np.asarray(self.word_cuts[np.cumsum([0, *map(len, self.sentences)])])

    def in_units(self, cuts: Cuts) -> list[list[str]]:
        """Each sentence, as the symbols of its units."""
        units = [unit_symbol(self.phones[begin:end]) for begin, end in pairwise(cuts.tolist())]
        bounds = np.searchsorted(cuts, self.sentence_cuts).tolist()
        return [units[begin:end] for begin, end in pairwise(bounds)]
