"""Moses' rules for prose, which the models of format 1 were trained with and therefore keep."""

import re
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any

from cascade._text.moses.ordinary import ordinary_tokens
from cascade._text.moses.spacing import spaced

# Markup, addresses and the like would not survive being split, so they stay whole.
_CODE = re.compile(r"[<>|\\&#@_/*+=~^{}]|DOT(?:MULTI|DOT)")
_BEFORE_CODE, _AFTER_CODE = '("“‘«¿¡', ')"”’».,;:!?'


def tokenize(line: str, language: str) -> list[str]:
    tokens: list[str] = []
    for piece in line.split():
        tokens += (piece,) if piece.isalnum() else _split(piece, language)
    return tokens


def detokenize(tokens: Sequence[str], language: str) -> str:
    return spaced(tokens, _base(language))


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


def capitalize(tokens: Sequence[str]) -> list[str]:
    result, awaited = list(tokens), True
    for i, token in enumerate(tokens):
        if token in (".", "!", "?"):
            awaited = True
        elif awaited and any(map(str.isalnum, token)):
            awaited = False
            if token.islower():  # and so not iPhone
                result[i] = token.capitalize()
    return result
