"""N-best lists of Moses and Z-MERT: `number ||| text ||| name= values ... ||| total`.

Higher values are better there, so every sign flips on the way in and out. The features are
known by their look, and so the text may hold any word, even `|||`.
"""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Protocol

from cascade._io.errors import DataError
from cascade._io.text import Text, name_of, stream_lines

UNNAMED = ""
"""The one group of a Z-MERT list, whose values have no names."""

_BARS = "|||"
_LAYOUT = "write `number ||| text ||| name= value ... ||| total`"
_LARGEST = 1e30  # fits single precision

_NAMED = re.compile(r"\s*\S+[=:](\s|$)")
_NUMBERS = re.compile(r"(\s*[-+]?\.?\d[\d.]*([eE][-+]?\d+)?(?!\S))+\s*")
_SPAN = re.compile(r"\|\d+-\d+(?:,[^|]*)?\|")  # after each phrase, with Moses' -t or -tt


class Scored(Protocol):
    """What a line shows of a `Hypothesis`."""

    @property
    def text(self) -> str: ...
    @property
    def cost(self) -> float: ...
    @property
    def features(self) -> Mapping[str, float]: ...


@dataclass(frozen=True)
class Entry:
    """`groups` has the costs under each name."""

    segment: int
    text: str
    groups: dict[str, list[float]]


def nbest_line(segment: int, hypothesis: Scored) -> str:
    """Segments count from 0."""
    features = " ".join(f"{name}= {0 - cost:.7g}" for name, cost in hypothesis.features.items())
    return f" {_BARS} ".join(
        [str(segment), hypothesis.text, features, f"{0 - hypothesis.cost:.7g}"]
    )


def read_nbest(source: Text, encoding: str | None = None) -> Iterator[Entry]:
    """Every entry has the same groups, of the same sizes."""
    name = name_of(source, "the n-best list")
    first = None
    for number, line in enumerate(stream_lines(source, encoding), 1):
        if not line.strip():
            continue
        try:
            entry = _parse(line)
            shape = {group: len(costs) for group, costs in entry.groups.items()}
            if shape != (first := first or shape):
                raise DataError("its features differ from the first line's; list the same on each")
        except DataError as error:
            raise DataError(f"{name}, line {number}: {error}") from None
        yield entry


def _parse(line: str) -> Entry:
    fields = line.split(_BARS)
    if len(fields) < 3 or not fields[0].strip().isdecimal() or len(fields[0].strip()) > 18:
        raise DataError(f"not an n-best entry; {_LAYOUT}")
    place = _place_of_features(fields)
    text = _BARS.join(fields[1:place]).strip(" ")
    if text.endswith("|") and (parts := _SPAN.split(text))[-1] == "":
        text = " ".join("".join(parts).split())
    return Entry(int(fields[0]), text, _groups(fields[place]))


def _place_of_features(fields: list[str]) -> int:
    """Moses may add segments, alignments and the source after the total, and Z-MERT anything."""
    places = range(2, len(fields))
    named = [place for place in places if _NAMED.match(fields[place])]
    if len(named) == 1:
        return named[0]
    bare = {place for place in places if _NUMBERS.fullmatch(fields[place])}
    before_a_total = [place for place in named if place + 1 in bare]
    return max(before_a_total or named) if named else min(bare, default=2)


def _is_name(word: str) -> bool:
    return len(word) > 1 and word.endswith(("=", ":"))


def _groups(field: str) -> dict[str, list[float]]:
    groups: dict[str, list[float]] = {}
    name = UNNAMED
    for word in field.split():
        if _is_name(word):
            name = word[:-1]
        else:
            groups.setdefault(name, []).append(0 - _number(word))
    if not groups:
        raise DataError(f"no features; {_LAYOUT}")
    return groups


def _number(word: str) -> float:
    try:
        value = float(word)
    except ValueError:
        value = math.nan
    if not abs(value) < _LARGEST:
        raise DataError(f"the feature value {word!r} is not a finite number; {_LAYOUT}")
    return value
