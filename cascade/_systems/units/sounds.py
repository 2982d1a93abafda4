"""How each unit may sound: with its phones' places in their words, and the words' variants."""

from bisect import bisect_right
from collections import defaultdict
from itertools import chain, islice, pairwise, product
from typing import TypeAlias

from cascade._sources.lexicon.dictionary import Dictionary, Pronunciation
from cascade._sources.lexicon.graph import marked
from cascade._systems.units.text import Cuts, PhoneText, unit_symbol

_Piece: TypeAlias = tuple[str, int, int]  # a word, and a span of its transcription

_MOST_VARIANTS = 32  # of one unit, for each run of words that it stands for


def unit_sounds(text: PhoneText, cuts: Cuts) -> Dictionary:
    """The acoustic model's triphones depend on word boundaries, which a unit does not tell.

    So a unit has the boundaries that it has anywhere in the text.
    """
    starts = text.word_cuts.tolist()
    uses: dict[tuple[_Piece, ...], None] = {}
    for begin, end in pairwise(cuts.tolist()):
        covered = range(bisect_right(starts, begin) - 1, bisect_right(starts, end - 1))
        spans = ((k, max(begin, starts[k]), min(end, starts[k + 1])) for k in covered)
        uses[tuple((text.words[k], i - starts[k], j - starts[k]) for k, i, j in spans)] = None
    sounds: defaultdict[str, dict[Pronunciation, None]] = defaultdict(dict)
    for pieces in uses:
        unit = unit_symbol(p for word, i, j in pieces for p in text.transcriptions[word][i:j])
        ways = product(*(_variants(text.dictionary[word], i, j) for word, i, j in pieces))
        sounds[unit] |= {tuple(chain(*way)): None for way in islice(ways, _MOST_VARIANTS)}
    return {unit: list(variants) for unit, variants in sounds.items()}


def _variants(pronunciations: list[Pronunciation], begin: int, end: int) -> list[Pronunciation]:
    """A span of a word's first pronunciation, and of each other that differs only inside it."""
    first, *others = (tuple(marked(phones, ())) for phones in pronunciations)
    variants = [first[begin:end]]
    for other in others:
        own_end = end + len(other) - len(first)
        if begin < own_end and other[:begin] == first[:begin] and other[own_end:] == first[end:]:
            variants.append(other[begin:own_end])
    return variants
