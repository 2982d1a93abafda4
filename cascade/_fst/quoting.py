"""Symbols that hold several words: `_` joins the words of a phrase, and `|` joins phrases."""

import re

from cascade._fst.symbols import unescape

_SPECIAL = re.compile(r"[\\|_]")
_PIECE = re.compile(r"(?:\\.|[^\\|_])+|\|", re.DOTALL)


def quote(symbol: str) -> str:
    """A word's symbol as a piece of a longer one."""
    return _SPECIAL.sub(r"\\\g<0>", unescape(symbol))


def unquote(symbol: str) -> list[list[str]]:
    """The words of each phrase of a symbol."""
    phrases: list[list[str]] = [[]]
    for piece in _PIECE.findall(symbol):
        if piece == "|":
            phrases.append([])
        else:
            phrases[-1].append(re.sub(r"\\(.)", r"\1", piece) if "\\" in piece else piece)
    return phrases
