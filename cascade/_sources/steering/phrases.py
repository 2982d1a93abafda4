"""The lists of phrases that a request brings, and the words in which they are spoken."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import chain, islice, product
from numbers import Real
from os import PathLike
from typing import Self, TypeAlias

from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.text import given_line, read_lines
from cascade._sources.lexicon import english
from cascade._text.prose import spoken_words

_LONGEST = 200  # characters
_MOST_BOOST = 100
_MOST_READINGS = 4
_BOOST = re.compile(r"(?:\t|\s:)\s*([-+]?(?:\d+\.?\d*|\.\d+))\s*$")
_SOUNDS_LIKE = " = "
_PLAIN = re.compile(r"[A-Za-z'\n]*")
_PART = re.compile(rf"{english.NUMBER.pattern}|[&%+@°]|[^0-9&%+@°]+")


@dataclass(frozen=True)
class PhraseList:
    """Columns, since a list of thousands may come with each request."""

    written: tuple[str, ...]
    spoken: tuple[str, ...]
    boosts: tuple[float, ...]

    @classmethod
    def of(cls, phrases: "Phrases", role: str) -> "PhraseList":
        if isinstance(phrases, PhraseList):
            return phrases
        if isinstance(phrases, PathLike):
            return cls.read(phrases, None)
        if isinstance(phrases, str | bytes) or not isinstance(phrases, Iterable):
            raise DataError(f"{role} is {phrases!r:.60}; give a list of phrases, or a file's Path")
        entries = tuple(phrases.items() if isinstance(phrases, Mapping) else phrases)
        if words := _single_words(entries):
            return cls(words, words, (1.0,) * len(words))
        return cls._checked((role, each) for each in entries)

    @classmethod
    def read(cls, path: StrPath, encoding: str | None) -> Self:
        lines = enumerate(read_lines(path, encoding), 1)
        return cls._checked((f"{path}, line {k}", each) for k, each in lines if each[:2] != "# ")

    @classmethod
    def _checked(cls, entries: Iterable[tuple[str, object]]) -> Self:
        rows = [row for place, each in entries if (row := _parsed(each, place))]
        return cls(*zip(*rows, strict=True)) if rows else cls((), (), ())


Phrases: TypeAlias = (
    Iterable[str | tuple[str, float]] | Mapping[str, float] | PathLike[str] | PhraseList
)
Slots: TypeAlias = Mapping[str, Phrases]


def _single_words(entries: tuple[object, ...]) -> tuple[str, ...]:
    """The entries if all are plain words, which need no parsing."""
    words: tuple[str, ...] = entries  # type: ignore[assignment]
    try:
        joined = "\n".join(words)
    except TypeError:
        return ()
    is_plain = _PLAIN.fullmatch(joined) and joined.count("\n") == len(words) - 1
    return words if is_plain and all(words) and max(map(len, words)) <= _LONGEST else ()


def _parsed(entry: object, place: str) -> tuple[str, str, float] | None:
    boost: object = 1.0
    if isinstance(entry, tuple | list) and len(entry) == 2:
        entry, boost = entry
    elif isinstance(entry, str) and (found := _BOOST.search(entry)):
        entry, boost = entry[: found.start()], float(found[1])
    if not isinstance(entry, str):
        raise DataError(f"{place}: {entry!r:.60} is no phrase; give a string, or (string, boost)")
    if not (isinstance(boost, Real) and math.isfinite(boost) and 0 < float(boost) <= _MOST_BOOST):
        raise DataError(
            f"{place}: the boost of {entry[:40]!r} is {boost!r}; "
            f"give a number above 0 and up to {_MOST_BOOST}, where 1 is the usual"
        )
    text = " ".join((entry if entry.isascii() else given_line(entry)).split())
    if len(text) > _LONGEST or "\0" in text:
        raise DataError(f"{place}: {text[:40]!r}... is no short phrase; put one on each line")
    written, _, spoken = text.partition(_SOUNDS_LIKE)
    return (written, spoken or written, float(boost)) if written else None


def readings(phrase: str, is_word: Callable[[str], bool], is_english: bool) -> list[list[str]]:
    """The ways to say it, as words in lower case. A token that `is_word` stays whole."""
    parts: list[list[list[str]]] = []
    for token in phrase.lower().split():
        if is_word(token):
            parts.append([[token]])
        elif not is_english:
            parts.append([spoken_words(token)])
        else:
            parts += [_english(part[0]) for part in _PART.finditer(token)]
    ways = (list(chain.from_iterable(way)) for way in islice(product(*parts), _MOST_READINGS))
    return list(filter(None, ways))


def _english(part: str) -> list[list[str]]:
    if english.NUMBER.fullmatch(part):
        return english.readings(part)
    return [[english.SIGNS[part]] if part in english.SIGNS else spoken_words(part)]
