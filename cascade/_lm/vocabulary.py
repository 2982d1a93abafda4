"""How the words of a model's file map to symbols, and back."""

import unicodedata
from collections.abc import Sequence

from cascade._errors import DataError
from cascade._formats.files import StrPath
from cascade._fst.symbols import END, EPSILON, FAILURE, START, UNKNOWN, escape, unescape


def symbols_of(words: Sequence[str], name: StrPath) -> list[str]:
    """A word takes its usual spelling, unless another word of the model has that spelling."""
    taken = set(words)
    symbols = []
    for word in words:
        usual = _usual_spelling(word)
        spelling = word if usual in taken else usual
        taken.add(spelling)
        symbols.append(escape(spelling) if _only_reserved_by_graphs(spelling) else spelling)
    if END not in taken:
        raise DataError(f"{name}: the model has no {END}, so no sentence can end; add that 1-gram")
    return symbols


def word_of(symbol: str) -> str:
    return unescape(symbol) if _only_reserved_by_graphs(symbol) else symbol


def _usual_spelling(word: str) -> str:
    if word.lower() in (START, END, UNKNOWN):
        return word.lower()
    return unicodedata.normalize("NFC", word)


def _only_reserved_by_graphs(word: str) -> bool:
    """These are plain words in a model's file, where <s>, </s> and <unk> keep their meaning."""
    return word.lstrip("\\") in (EPSILON, FAILURE)
