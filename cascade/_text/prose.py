"""Tokenises prose and puts it back together, by Moses' rules."""

import re
import runpy
import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

# Markup, addresses and the like would not survive being split, so they stay whole.
_CODE = re.compile(r"[<>|\\&#@_/*+=~^{}]|DOTMULTI")
_EDGES = re.compile(r"""([("“‘«¿¡]*)(.*?(?:&#?\w+;)?)([)"”’».,;:!?]*)""")

# sacremoses takes a third of a second to import, so plain words and stops are done without it.
_LETTERS = "a-zA-ZÀ-ÖØ-öø-žА-я"
_WORD = f"[{_LETTERS}0-9]+(?:-[{_LETTERS}0-9]+)*"
_PLAIN_PIECE = re.compile(f"({_WORD})([.,!?;:]?)")
_PLAIN_LINE = re.compile(f"(?:(?:{_WORD}|[.,!?]) )*")
_STOP = re.compile(" ([.,!?])")
_FRENCH_STOP = re.compile(" ([.,])")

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
    line, language = " ".join(tokens), _base(language)
    if _PLAIN_LINE.fullmatch(line + " "):
        return (_FRENCH_STOP if language == "fr" else _STOP).sub(r"\1", line)
    return str(_detokenizer(language).detokenize(list(tokens), unescape=False))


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
    if parts := _PLAIN_PIECE.fullmatch(piece):
        word, stop = parts.groups()
        if stop != "." or not _may_be_abbreviation(word, _base(language)):
            return (word, stop) if stop else (word,)
    plain = re.sub(r"(?<=\w)’(?=\w)", "'", piece)
    return tuple(_tokenizer(_base(language)).tokenize(plain, escape=False))


def _may_be_abbreviation(word: str, language: str) -> bool:
    known = _abbreviations(language)
    return known is None or word in known


@cache
def _abbreviations(language: str) -> frozenset[str] | None:
    """sacremoses' own. None if it has no such list, or this version keeps them elsewhere."""
    try:
        package = find_spec("sacremoses")
        path = Path(package.origin or "" if package else "")
        lists = runpy.run_path(str(path.with_name("_data_nonbreaking_prefixes.py")))
        lines = lists["NONBREAKING_PREFIXES"][f"nonbreaking_prefix.{language}"].splitlines()
        return frozenset(map(str.strip, lines))
    except (OSError, KeyError, ValueError):
        return None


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
