"""Words as a CTC network's tokens: from a dictionary, or spelled in characters or pieces."""

import heapq
import html
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from itertools import islice, product

from cascade._io.errors import DataError
from cascade._io.progress import log
from cascade._sources.acoustic.tokens import Tokens, as_letters
from cascade._sources.lexicon import english
from cascade._sources.lexicon.dictionary import (
    LONGEST_PRONUNCIATION,
    Dictionary,
    Pronunciation,
    case_folded,
    some_of,
)

_ACCENT = re.compile("[\u0300-\u036f]")
_PART = re.compile(rf"{english.NUMBER.pattern}|'?[^\W0-9_]+(?:'[^\W0-9_]+)*")
_SAID = english.SIGNS | {"mr": "mister", "mrs": "missus", "dr": "doctor"}
_UNSPELLED = "not to be spelled in the tokens"
_SEGMENTATIONS = 3
_FALLBACK_COST = 20  # more than that of any piece
_MOST_PIECES_IN_LM = 0.3  # the share of its words that are pieces with a mark


def listed(words: Sequence[str], lexicon: Dictionary, tokens: Tokens) -> Dictionary:
    """Case is ignored where it must be. So is a separator at either end of an entry."""
    folded = case_folded(lexicon)

    def trimmed(spelling: Pronunciation) -> Pronunciation:
        kept = [i for i, token in enumerate(spelling) if tokens.columns[token] != tokens.separator]
        return spelling[kept[0] : kept[-1] + 1] if kept else ()

    def look_up(word: str) -> list[Pronunciation]:
        found = lexicon.get(word) or folded.get(word.lower(), [])
        return list(filter(None, map(trimmed, found))) or [()] * (not any(map(str.isalnum, word)))

    return _dictionary(words, look_up, "not in the lexicon")


def spelled(words: Sequence[str], tokens: Tokens, language: str | None = None) -> Dictionary:
    """In the few ways that a tokeniser of the network's kind is likely to choose.

    Punctuation that the network lacks makes no sound, and parts a word such as t-shirt. In English,
    numbers and some signs and titles are spelled as they are said.
    """
    refuse_pieces(words, tokens)
    dictionary = _dictionary(words, readings(tokens, language), _UNSPELLED)
    lettered = [word for word in words if any(map(str.isalpha, word))]
    if 2 * sum(word in dictionary for word in lettered) < len(lettered):
        raise DataError("most words cannot be spelled in the tokens; give a --lexicon")
    return dictionary


def spelled_too(words: Sequence[str], tokens: Tokens, language: str | None) -> Dictionary:
    """More words for a dictionary, of which none need be spelled."""
    return _dictionary(words, readings(tokens, language), _UNSPELLED, needs_some=False)


def readings(tokens: Tokens, language: str | None) -> Callable[[str], list[Pronunciation]]:
    return _Segmenter(tokens, language == "en").readings


def refuse_pieces(words: Sequence[str], tokens: Tokens) -> None:
    columns = [tokens.columns[word] for word in words if word in tokens.columns]
    marked = [
        tokens.names[k]
        for k in columns
        if k in tokens.written and tokens.written[k].strip() != tokens.names[k].encode()
    ]
    if tokens.separator in columns and len(columns) == len(words):
        marked = [tokens.names[k] for k in columns]
    if len(marked) > _MOST_PIECES_IN_LM * len(words):
        raise DataError(
            f"the language model is over the network's pieces ({some_of(marked)}), not over "
            "words; give one of words as --lm, or its text as --text"
        )


class _Segmenter:
    def __init__(self, tokens: Tokens, is_english: bool) -> None:
        self._tokens, self._is_english = tokens, is_english
        self._columns: dict[bytes, int] = {}
        for column, text in tokens.written.items():
            self._columns.setdefault(text, column)
        # Under a unigram model. Its pieces are numbered by frequency, so Zipf's law gives a cost.
        self._costs = {
            text: _FALLBACK_COST if tokens.is_fallback(k) else math.log(10 * (k + 1))
            for text, k in self._columns.items()
        }
        self._longest = max(map(len, self._columns), default=0)
        self._has_only_letters = self._longest == 1

    def readings(self, word: str) -> list[Pronunciation]:
        if len(word) > LONGEST_PRONUNCIATION:
            return []
        word = html.unescape(word)  # as Moses' tokeniser writes it
        found, said = self._word(word), _SAID.get(word.lower()) if self._is_english else None
        if said:
            found += self._word(said)
        if not any(map(str.isalnum, word)):
            return [*found, ()] if word not in "'’-" else [()]
        if not found and (parts := [each[0] for each in _PART.finditer(word)]):
            found = self._in_turn(map(self._part, parts))
        return found

    def _part(self, part: str) -> list[Pronunciation]:
        if not (self._is_english and english.NUMBER.fullmatch(part)):
            return self._word(part)
        ways = (self._in_turn(map(self._word, each)) for each in english.readings(part))
        return [way for each in ways for way in each]

    def _in_turn(self, words: Iterable[list[Pronunciation]]) -> list[Pronunciation]:
        tokens = self._tokens
        between = () if tokens.separator is None else (tokens.names[tokens.separator],)
        ways = islice(product(*words), _SEGMENTATIONS)
        return [reduce(lambda head, rest: head + between + rest, way) for way in ways]

    def _word(self, word: str) -> list[Pronunciation]:
        before, after = self._tokens.marks
        is_bare = before and (word.startswith(("'", "’")) or not self._tokens.needs_separator(word))
        for form in forms(word):
            text = form.encode(errors="replace")
            ways = self._segmentations(before + text + after)
            if ways := ways + (self._segmentations(text) if is_bare else []):
                names = self._tokens.names
                return [tuple(names[self._columns[piece]] for piece in way) for way in ways]
        return []

    def _segmentations(self, text: bytes) -> list[tuple[bytes, ...]]:
        if self._has_only_letters:
            letters = tuple(text[k : k + 1] for k in range(len(text)))
            return [letters] if self._columns.keys() >= set(letters) else []
        if not (likeliest := self._likeliest(text)):
            return []
        merged = self._merged(text)
        return [merged, *likeliest] if self._columns.keys() >= set(merged) else likeliest

    def _merged(self, text: bytes) -> tuple[bytes, ...]:
        """Byte-pair encoding: pieces are numbered in the order of their merges."""
        columns, parts = self._columns, []
        for each in map(str.encode, text.decode()):
            parts += [each] if each in columns else [bytes([byte]) for byte in each]
        while True:
            pairs = (parts[i] + parts[i + 1] for i in range(len(parts) - 1))
            merges = [(columns[pair], i) for i, pair in enumerate(pairs) if pair in columns]
            if not merges:
                return tuple(parts)
            _, i = min(merges)
            parts[i : i + 2] = [parts[i] + parts[i + 1]]

    def _likeliest(self, text: bytes) -> list[tuple[bytes, ...]]:
        best: list[list[tuple[float, tuple[bytes, ...]]]] = [[(0, ())]]
        for end in range(1, len(text) + 1):
            ways = [
                (cost + self._costs[piece], (*before, piece))
                for begin in range(max(end - self._longest, 0), end)
                if (piece := text[begin:end]) in self._costs
                for cost, before in best[begin]
            ]
            best.append(heapq.nsmallest(_SEGMENTATIONS, ways))
        return [spelling for _, spelling in best[-1]]


def forms(word: str) -> Iterator[str]:
    """As a network may write it, the nearest first."""
    plain = word.replace("’", "'")
    yield from (cases := dict.fromkeys([word, plain, plain.lower(), plain.upper()]))
    if not word.isascii():  # an accent, or a part of a syllable, may have a token or be dropped
        yield from (parted := [unicodedata.normalize("NFD", each) for each in cases])
        yield as_letters(word)
        yield from (_ACCENT.sub("", each) for each in parted)


def _dictionary(
    words: Sequence[str],
    spell: Callable[[str], list[Pronunciation]],
    fault: str,
    needs_some: bool = True,
) -> Dictionary:
    if not words:
        raise DataError("the language model has no words; give one that has some")
    found = {word: list(dict.fromkeys(spell(word))) for word in words}
    lost = [word for word, variants in found.items() if not variants]
    summary = f"{len(lost)} of {len(found)} words ({some_of(lost)}) are {fault}"
    if needs_some and not any(map(any, found.values())):
        raise DataError(f"{summary}; give a --lexicon that has them")
    if lost:
        log.warning(f"{summary}, and will not be recognised")
    return {word: variants for word, variants in found.items() if variants}
