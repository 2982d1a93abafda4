"""The syntax of Moses' configuration file."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.text import read_lines

_HEADING = re.compile(r"\[\s*([^\[\]\s]+)\s*\]")
_LARGEST_WEIGHT = 1e9  # costs are floats


@dataclass(frozen=True)
class Line:
    place: str  # the file and the line's number
    text: str

    def error(self, message: str) -> DataError:
        return DataError(f"{self.place}: {message}")


@dataclass(frozen=True)
class Section:
    heading: Line
    lines: list[Line]

    @property
    def value(self) -> str:
        return " ".join(word for line in self.lines for word in line.text.split())


@dataclass(frozen=True)
class Feature:
    """A line of [feature], with its weights if [weight] has any."""

    line: Line
    kind: str
    name: str
    arguments: dict[str, str]
    weights: tuple[float, ...] | None


def read_sections(path: StrPath, encoding: str | None) -> dict[str, Section]:
    sections: dict[str, Section] = {}
    section = None
    for number, text in enumerate(read_lines(path, encoding), 1):
        line = Line(f"{path}, line {number}", text.partition("#")[0].strip())
        if heading := _HEADING.fullmatch(line.text):
            section = sections.setdefault(heading[1], Section(line, []))
        elif line.text and section:
            section.lines.append(line)
        elif line.text:
            raise line.error("expected a heading such as [feature]; give Moses' moses.ini")
    return sections


def parse_features(features: Sequence[Line], weight_lines: Sequence[Line]) -> list[Feature]:
    """Match features with their weights. One with no name is called by its kind and a number."""
    weights = _by_name(weight_lines)
    unnamed: Counter[str] = Counter()
    parsed: dict[str, Feature] = {}
    for line in features:
        kind, *words = line.text.split()
        arguments = _arguments(words, line)
        unnamed[kind] += "name" not in arguments
        name = arguments.pop("name", f"{kind}{unnamed[kind] - 1}")
        if name in parsed:
            raise line.error(f"a second feature is called {name}; give each its own name=")
        values = _numbers(weights[name]) if name in weights else None
        parsed[name] = Feature(line, kind, name, arguments, values)
    for name, line in weights.items():
        if name not in parsed and name.partition("_")[0] in parsed:
            raise line.error(f"{name} is a sparse feature, which is not supported; remove it")
        if name not in parsed:
            raise line.error(f"there is no feature {name} for this weight; remove it or add one")
    return list(parsed.values())


def _arguments(words: Sequence[str], line: Line) -> dict[str, str]:
    arguments: dict[str, str] = {}
    for word in words:
        key, _, value = word.partition("=")
        if not key or not value:
            raise line.error(f"{word!r} is not KEY=VALUE; a path cannot have spaces here")
        if key in arguments:
            raise line.error(f"{key}= is given twice; remove one")
        arguments[key] = value
    return arguments


def _by_name(lines: Sequence[Line]) -> dict[str, Line]:
    named: dict[str, Line] = {}
    for line in lines:
        name, equals, values = (part.strip() for part in line.text.partition("="))
        if not equals:
            raise line.error("not a weight; write NAME= and then its values")
        if name in named:
            raise line.error(f"{name} has weights already; remove one of the lines")
        named[name] = Line(line.place, values)
    return named


def _numbers(line: Line) -> tuple[float, ...]:
    try:
        values = tuple(map(float, line.text.split()))
    except ValueError:
        values = ()
    if not values or not all(abs(value) < _LARGEST_WEIGHT for value in values):
        raise line.error(f"the weights {line.text!r} are not all numbers such as -0.25")
    return values
