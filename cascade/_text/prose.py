"""Between prose and the words that are spoken."""

import re
import unicodedata
from collections.abc import Sequence

from cascade._text.casing import lower

_CLITIC = re.compile(r" (?='\w)|(?<=\w') ")


def join_spoken(tokens: Sequence[str]) -> str:
    """Words without punctuation as a line, with clitics back on their words."""
    return _CLITIC.sub("", " ".join(tokens))


def spoken_words(prose: str, language: str = "") -> list[str]:
    """Lower-case words, split at punctuation other than an apostrophe inside a word."""
    bare = "".join(
        " " if character != "'" and unicodedata.category(character).startswith("P") else character
        for character in lower(prose, language).replace("’", "'")
    )
    return [word for piece in bare.split() if (word := piece.strip("'"))]
