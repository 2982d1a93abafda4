"""Tokenises prose and puts it back together, by Moses' rules."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any

# Markup, addresses and the like would not survive being split, so they stay whole.
_CODE = re.compile(r"[<>|\\&#@_/*+=~^{}]|DOTMULTI")
_EDGES = re.compile(r"""([("“‘«¿¡]*)(.*?(?:&#?\w+;)?)([)"”’».,;:!?]*)""")
_CLITIC = re.compile(r" (?='\w)|(?<=\w') ")


def tokenize(line: str, language: str) -> list[str]:
    tokens: list[str] = []
    for piece in line.split():
        tokens += (piece,) if piece.isalnum() else _split(piece, language)
    return tokens


def lower_tokens(line: str, language: str) -> list[str]:
    return [token.lower() for token in tokenize(line, language)]


def detokenize(tokens: Sequence[str], language: str) -> str:
    if all(token.isalnum() for token in tokens):
        return " ".join(tokens)
    return str(_detokenizer(_base(language)).detokenize(list(tokens), unescape=False))


def join_spoken(tokens: Sequence[str]) -> str:
    """Words without punctuation as a line, with clitics back on their words."""
    return _CLITIC.sub("", " ".join(tokens))


def spoken_words(prose: str) -> list[str]:
    """Lower-case words, split at punctuation other than an apostrophe inside a word."""
    spaced = "".join(
        " " if character != "'" and unicodedata.category(character).startswith("P") else character
        for character in prose.lower().replace("’", "'")
    )
    return [word for piece in spaced.split() if (word := piece.strip("'"))]


@lru_cache(maxsize=1 << 16)
def _split(piece: str, language: str) -> tuple[str, ...]:
    if _CODE.search(piece) and (edges := _EDGES.fullmatch(piece)):
        return (*edges[1], edges[2], *edges[3])
    plain = re.sub(r"(?<=\w)’(?=\w)", "'", piece)
    return tuple(_tokenizer(_base(language)).tokenize(plain, escape=False))


def _base(language: str) -> str:
    return re.split("[-_]", language.lower())[0]


@cache
def _tokenizer(language: str) -> Any:
    from sacremoses import MosesTokenizer

    return MosesTokenizer(language)


@cache
def _detokenizer(language: str) -> Any:
    from sacremoses import MosesDetokenizer

    return MosesDetokenizer(language)
