"""Hotwords for a network whose L spells any word: an FST of its tokens that rewards them."""

import math
from collections.abc import Sequence

import numpy as np

from cascade._engine.component import Component
from cascade._engine.fst.graph import BuiltGraph
from cascade._sources.acoustic.tokens import Tokens
from cascade._sources.lexicon.spelling import forms
from cascade._sources.steering.phrases import PhraseList, readings

HOTWORDS = "hotwords"

# In nats, chosen on development speech.
_BONUS, _PER_LETTER = 10.0, 2.0
_WIDER_PER_LOG_SIZE = 0.17
_SHORT_LIST = 100
_MOST_LETTERS = 12


def widening(size: int) -> float:
    """Of the beam. In a long list, many wrong words begin as some hotword does."""
    return 1 + _WIDER_PER_LOG_SIZE * math.log(max(size / _SHORT_LIST, 1))


class Biaser:
    """What the lists for one lexicon have in common."""

    def __init__(self, lexicon: Component, tokens: Tokens, is_english: bool) -> None:
        self._reader, self._tokens, self._is_english = lexicon._graph.native, tokens, is_english
        texts = {tokens.symbols[k]: _folded(text) for k, text in tokens.written.items()}
        if tokens.separator is not None:
            texts[tokens.symbols[tokens.separator]] = b" "
        labelled = [texts.get(symbol, b"") for symbol in self._reader.input_symbols()]
        self._texts = b"".join(each.replace(b"\0", b"\1") + b"\0" for each in labelled)
        self._alphabet = bytes(set(b"".join(labelled)) - {0})
        self._space = " " if b" " in self._alphabet else ""

    def component(self, phrases: PhraseList, weight: float) -> tuple[Component, dict[str, str]]:
        """B, and how to write the words of each phrase that the tokens can spell."""
        heard, written, boosts = self._spelled(phrases)
        if self._space and "".join(heard).isascii():
            patterns = " " + " \0 ".join(heard) + " \0" if heard else ""
        else:
            patterns = "".join(self._pattern(each) + "\0" for each in heard)
        letters = np.minimum(np.fromiter(map(len, heard), np.float32, len(heard)), _MOST_LETTERS)
        bonuses = (_BONUS + _PER_LETTER * letters) * np.array(boosts)
        native = self._reader.biasing(self._texts, patterns.encode(), bonuses.astype(np.float32))
        if not patterns.isascii():
            heard = [self._tokens.composed(each.encode()) for each in heard]
        component = Component._of(HOTWORDS, BuiltGraph(native), {HOTWORDS: weight})
        return component, dict(zip(heard, written, strict=True))

    def _spelled(self, phrases: PhraseList) -> tuple[Sequence[str], Sequence[str], Sequence[float]]:
        joined = "\0".join(phrases.spoken).lower()
        if joined and not joined.encode().translate(None, self._alphabet + b"\0"):
            return joined.split("\0"), phrases.written, phrases.boosts
        rows = [
            (" ".join(way), written, boost)
            for spoken, written, boost in zip(
                phrases.spoken, phrases.written, phrases.boosts, strict=True
            )
            for words in readings(spoken, self._spells, self._is_english)
            if all(way := list(map(self._form, words)))
        ]
        return [row[0] for row in rows], [row[1] for row in rows], [row[2] for row in rows]

    def _spells(self, word: str) -> bool:
        return not word.encode().translate(None, self._alphabet)

    def _form(self, word: str) -> str:
        return next(filter(self._spells, map(str.lower, forms(word))), "")

    def _pattern(self, phrase: str) -> str:
        before, after = (self._space * self._tokens.needs_separator(phrase[k]) for k in (0, -1))
        return before + phrase.replace(" ", self._space) + after


def _folded(text: bytes) -> bytes:
    return text.decode(errors="surrogateescape").lower().encode(errors="surrogateescape")
