"""Words as a CTC network's tokens: from a dictionary, or spelled in characters or pieces."""

import heapq
import math
import unicodedata
from collections.abc import Callable, Sequence

from cascade._io.errors import DataError
from cascade._io.progress import log
from cascade._sources.acoustic.tokens import WORD_START, Tokens
from cascade._sources.lexicon.dictionary import (
    LONGEST_PRONUNCIATION,
    Dictionary,
    Pronunciation,
    case_folded,
    some_of,
)

_SEGMENTATIONS = 3


def listed(words: Sequence[str], lexicon: Dictionary, tokens: Tokens) -> Dictionary:
    """Case is ignored where it must be. So is a separator at either end of an entry."""
    folded = case_folded(lexicon)

    def trimmed(spelling: Pronunciation) -> Pronunciation:
        kept = [i for i, token in enumerate(spelling) if tokens.columns[token] != tokens.separator]
        return spelling[kept[0] : kept[-1] + 1] if kept else ()

    def look_up(word: str) -> list[Pronunciation]:
        return [trimmed(each) for each in lexicon.get(word) or folded.get(word.lower(), [])]

    return _dictionary(words, look_up, "not in the lexicon")


def spelled(words: Sequence[str], tokens: Tokens) -> Dictionary:
    pieces = {name: k for name, k in tokens.columns.items() if k != tokens.separator}
    start = WORD_START if any(name.startswith(WORD_START) for name in pieces) else ""

    def spell(word: str) -> list[Pronunciation]:
        if len(word) > LONGEST_PRONUNCIATION:
            return []
        plain = start + word.replace("’", "'")
        texts = [start + word, plain, plain.lower(), plain.upper()]
        # Some networks have an accent, or a part of a syllable, as a token of its own.
        for text in dict.fromkeys(texts + [unicodedata.normalize("NFD", each) for each in texts]):
            if likeliest := _likeliest(text, pieces):
                merged = _merged(text, pieces)
                return [merged, *likeliest] if pieces.keys() >= set(merged) else likeliest
        return []

    dictionary = _dictionary(words, spell, "not to be spelled in the tokens")
    if 2 * len(dictionary) < sum(any(map(str.isalpha, word)) for word in words):
        raise DataError("most words cannot be spelled in the tokens; give a --lexicon")
    return dictionary


def _merged(text: str, pieces: dict[str, int]) -> Pronunciation:
    """Byte-pair encoding: SentencePiece numbers its pieces in the order of their merges."""
    parts = list(text)
    while True:
        pairs = (parts[i] + parts[i + 1] for i in range(len(parts) - 1))
        merges = [(pieces[pair], i) for i, pair in enumerate(pairs) if pair in pieces]
        if not merges:
            return tuple(parts)
        _, i = min(merges)
        parts[i : i + 2] = [parts[i] + parts[i + 1]]


def _likeliest(text: str, pieces: dict[str, int]) -> list[Pronunciation]:
    """Under a unigram model. Its pieces are numbered by frequency, so Zipf's law gives a cost."""
    best: list[list[tuple[float, Pronunciation]]] = [[(0, ())]]
    for end in range(1, len(text) + 1):
        ways = [
            (cost + math.log(10 * (pieces[piece] + 1)), (*before, piece))
            for begin in range(end)
            if (piece := text[begin:end]) in pieces
            for cost, before in best[begin]
        ]
        best.append(heapq.nsmallest(_SEGMENTATIONS, ways))
    return [spelling for _, spelling in best[-1]]


def _dictionary(
    words: Sequence[str], spell: Callable[[str], list[Pronunciation]], fault: str
) -> Dictionary:
    if not words:
        raise DataError("the language model has no words; give one that has some")
    found = {word: list(dict.fromkeys(filter(None, spell(word)))) for word in words}
    lost = [word for word, variants in found.items() if not variants]
    summary = f"{len(lost)} of {len(found)} words ({some_of(lost)}) are {fault}"
    if len(lost) == len(found):
        raise DataError(f"{summary}; give a --lexicon that has them")
    if lost:
        log.warning(f"{summary}, and will not be recognised")
    return {word: variants for word, variants in found.items() if variants}
