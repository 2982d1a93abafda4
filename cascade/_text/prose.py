"""Tokenises prose and puts it back together, by Moses' rules."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any

from cascade._text.ordinary import ordinary_tokens
from cascade._text.spacing import spaced

# Markup, addresses and the like would not survive being split, so they stay whole.
_CODE = re.compile(r"[<>|\\&#@_/*+=~^{}]|DOT(?:MULTI|DOT)")
_BEFORE_CODE, _AFTER_CODE = '("“‘«¿¡', ')"”’».,;:!?'

_CLITIC = re.compile(r" (?='\w)|(?<=\w') ")


def tokenize(line: str, language: str) -> list[str]:
    tokens: list[str] = []
    for piece in line.split():
        tokens += (piece,) if piece.isalnum() else _split(piece, language)
    return tokens


def lower_tokens(line: str, language: str) -> list[str]:
    return [token.lower() for token in tokenize(line, language)]


def detokenize(tokens: Sequence[str], language: str) -> str:
    return spaced(tokens, _base(language))


def join_spoken(tokens: Sequence[str]) -> str:
    """Words without punctuation as a line, with clitics back on their words."""
    return _CLITIC.sub("", " ".join(tokens))


def spoken_words(prose: str) -> list[str]:
    """Lower-case words, split at punctuation other than an apostrophe inside a word."""
    bare = "".join(
        " " if character != "'" and unicodedata.category(character).startswith("P") else character
        for character in prose.lower().replace("’", "'")
    )
    return [word for piece in bare.split() if (word := piece.strip("'"))]


@lru_cache(maxsize=1 << 16)
def _split(piece: str, language: str) -> tuple[str, ...]:
    if _CODE.search(piece):
        return _split_code(piece)
    if "’" in piece:
        piece = re.sub(r"(?<=\w)’(?=\w)", "'", piece)
    language = _base(language)
    tokens = ordinary_tokens(piece, language) or _tokenizer(language).tokenize(piece, escape=False)
    return tuple(tokens)


def _split_code(piece: str) -> tuple[str, ...]:
    start = len(piece) - len(piece.lstrip(_BEFORE_CODE))
    end = len(piece.rstrip(_AFTER_CODE))
    if piece.startswith(";", end) and re.search(r"&#?\w++\Z", piece[:end]):  # as in &amp;
        end += 1
    return (*piece[:start], piece[start:end], *piece[end:])


@cache
def _base(language: str) -> str:
    return re.split("[-_]", language.lower())[0]


@cache
def _tokenizer(language: str) -> Any:
    from sacremoses import MosesTokenizer

    return MosesTokenizer(language)
