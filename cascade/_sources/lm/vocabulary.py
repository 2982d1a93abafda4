"""How the words of a model's file map to symbols, and back."""

import unicodedata
from collections.abc import Sequence

from cascade._engine.fst.symbols import (
    END,
    EPSILON,
    FAILURE,
    START,
    UNKNOWN,
    escape,
    respelled,
    unescape,
)
from cascade._io.errors import DataError
from cascade._io.files import StrPath


def symbols_of(words: Sequence[str], name: StrPath) -> list[str]:
    spellings = respelled(words, _usual_spelling)
    if END not in spellings:
        raise DataError(f"{name}: the model has no {END}, so no sentence can end; add that 1-gram")
    return [escape(each) if _only_reserved_by_graphs(each) else each for each in spellings]


def word_of(symbol: str) -> str:
    return unescape(symbol) if _only_reserved_by_graphs(symbol) else symbol


def _usual_spelling(word: str) -> str:
    if word.lower() in (START, END, UNKNOWN):
        return word.lower()
    return unicodedata.normalize("NFC", word)


def _only_reserved_by_graphs(word: str) -> bool:
    """These are plain words in a model's file, where <s>, </s> and <unk> keep their meaning."""
    return word.lstrip("\\") in (EPSILON, FAILURE)
