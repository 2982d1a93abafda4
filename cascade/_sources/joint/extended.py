"""An extended symbol is a source word and a phrase of each target, as in
`high | altas | les maxima`, with no-break spaces."""

import re
from collections.abc import Sequence

from cascade._engine.fst.symbols import JOINER, unescape

_BAR = "|"
BAR = JOINER + _BAR  # before each phrase
_LIKE_BAR = re.compile(r"\\*\|")


def extend(monos: Sequence[str]) -> str:
    """One extended symbol from those that a source word has in each language."""
    return BAR.join([monos[0], *(symbol.partition(BAR)[2] for symbol in monos[1:])])


def unlabel(symbol: str) -> list[list[str]]:
    """An extended symbol's words: those of the source, then those of each target."""
    phrases: list[list[str]] = [[]]
    for word in symbol.split(JOINER):
        if word == _BAR:
            phrases.append([])
        else:
            phrases[-1].append(word[1:] if _LIKE_BAR.fullmatch(word) else word)
    return phrases


def quote(symbol: str) -> str:
    return "\\" + symbol if _LIKE_BAR.fullmatch(symbol) else unescape(symbol)
