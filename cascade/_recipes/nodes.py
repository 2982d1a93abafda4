"""YAML whose values know their lines, and stay text until they are asked for as something else.

So the language `no` is not false, and the file `010` is not eight.
"""

import difflib
import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import yaml

from cascade._errors import DataError
from cascade._formats.text import read_text

# Names become Make's targets and the names of files.
_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_+-]*")
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def unknown(kind: str, name: str, known: Collection[str]) -> str:
    """A complaint that offers the nearest name, or else all of them."""
    if close := difflib.get_close_matches(name, known, 1):
        return f"there is no {kind} {name!r}; did you mean {close[0]}?"
    return f"there is no {kind} {name!r}; " + (f"use {', '.join(known)}" if known else "add it")


@dataclass(frozen=True)
class Node:
    raw: yaml.Node
    file: Path

    @classmethod
    def read(cls, file: Path) -> Self:
        try:
            raw = yaml.compose(read_text(file), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        except DataError as error:  # whose advice is an option that Make lacks
            raise DataError(f"{str(error).rpartition('; ')[0]}; save it as UTF-8") from None
        except yaml.MarkedYAMLError as error:
            line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
            raise DataError(f"{file}{line}: not valid YAML: {error.problem}") from None
        except yaml.YAMLError as error:
            raise DataError(f"{file}: not valid YAML: {' '.join(str(error).split())}") from None
        if raw is None:
            raise DataError(f"{file} is empty; start from `cascade recipe template DIR`")
        return cls(raw, file)

    def error(self, message: str) -> DataError:
        return DataError(f"{self.file}, line {self.raw.start_mark.line + 1}: {message}")

    @property
    def is_mapping(self) -> bool:
        return isinstance(self.raw, yaml.MappingNode)

    @property
    def is_null(self) -> bool:
        return self.raw.tag.endswith(":null")

    def text(self) -> str:
        if not isinstance(self.raw, yaml.ScalarNode) or self.is_null:
            raise self.error("one value belongs here")
        if "\0" in self.raw.value:
            raise self.error("the value has a NUL character; remove it")
        return str(self.raw.value)

    def name(self) -> str:
        if not _NAME.fullmatch(self.text()):
            raise self.error(f"{self.text()!r} will not do as a name; use letters, digits, _ + -")
        return self.text()

    def one_of(self, kind: str, known: Collection[str]) -> str:
        if self.text() not in known:
            raise self.error(unknown(kind, self.text(), known))
        return self.text()

    def flag(self) -> bool:
        if self.text().lower() not in _FLAGS:
            raise self.error(f"{self.text()!r} is neither true nor false")
        return _FLAGS[self.text().lower()]

    def count(self) -> int:
        if not self.text().isdecimal():
            raise self.error(f"{self.text()!r} is not a whole number")
        return int(self.text())

    def number(self) -> float:
        text = self.text()
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise self.error(f"{text!r} is not a number")
        return value

    def items(self) -> list["Node"]:
        """Of a list. A single value is a list of one."""
        if isinstance(self.raw, yaml.SequenceNode):
            return [Node(each, self.file) for each in self.raw.value]
        return [] if self.is_null else [self]

    def pairs(self) -> list[tuple["Node", "Node"]]:
        """The keys and values of a mapping, with those that `<<` brings. Null removes a key."""
        return [pair for pair in self._pairs(()).values() if not pair[1].is_null]

    def named(self) -> dict[str, "Node"]:
        return {key.name(): value for key, value in self.pairs()}

    def fields(self, *known: str) -> dict[str, "Node"]:
        return {key.one_of("key", known): value for key, value in self.pairs()}

    def required(self, key: str) -> "Node":
        for each, value in self.pairs():
            if each.text() == key:
                return value
        raise self.error(f"`{key}:` is missing")

    def _pairs(self, within: tuple[yaml.Node, ...]) -> dict[str, tuple["Node", "Node"]]:
        if self.is_null:
            return {}
        if not self.is_mapping or self.raw in within:
            raise self.error("`key: value` pairs belong here")
        merged: dict[str, tuple[Node, Node]] = {}
        own: dict[str, tuple[Node, Node]] = {}
        for raw_key, raw_value in self.raw.value:
            key, value = Node(raw_key, self.file), Node(raw_value, self.file)
            if raw_key.tag.endswith(":merge"):
                for other in value.items():
                    merged = other._pairs((*within, self.raw)) | merged
            elif key.text() in own:
                raise key.error(f"{key.text()} is given twice; keep one")
            else:
                own[key.text()] = key, value
        return merged | own
