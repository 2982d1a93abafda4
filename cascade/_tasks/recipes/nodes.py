"""YAML whose values know their lines, and stay text until they are asked for as something else.

So the language `no` is not false, and the file `010` is not eight.
"""

import difflib
import math
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self, TypeVar

import yaml

from cascade._io.errors import DataError
from cascade._io.yaml_file import fault, read_yaml_nodes

Value = TypeVar("Value")
Default = TypeVar("Default")
Choice = TypeVar("Choice", bound=str)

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
            raw = read_yaml_nodes(file)
        except DataError as error:
            cause, _, fix = str(error).rpartition("; ")
            if "--encoding" not in fix:
                raise
            raise DataError(f"{cause}; save it as UTF-8") from None  # Make has no such option
        if raw is None:
            raise DataError(f"{file} is empty; start from `cascade recipe template DIR`")
        return cls(raw, file)

    def error(self, message: str) -> DataError:
        return fault(self.file, self.raw, message)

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

    def one_of(self, kind: str, known: Collection[Choice]) -> Choice:
        for each in known:
            if each == self.text():
                return each
        raise self.error(unknown(kind, self.text(), known))

    def some_of(self, kind: str, known: Collection[Choice]) -> tuple[Choice, ...]:
        if not self.items():
            raise self.error(f"name at least one {kind}")
        return tuple(dict.fromkeys(each.one_of(kind, known) for each in self.items()))

    def flag(self) -> bool:
        if self.text().lower() not in _FLAGS:
            raise self.error(f"{self.text()!r} is neither true nor false")
        return _FLAGS[self.text().lower()]

    def count(self) -> int:
        if not re.fullmatch(r"\d{1,18}", self.text()):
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
        return [pair for pair in self._pairs.values() if not pair[1].is_null]

    def keys(self) -> list[str]:
        return [key.text() for key, _ in self.pairs()]

    def named(
        self, read: Callable[["Node"], Value], taken: Collection[str] = ()
    ) -> dict[str, Value]:
        """A mapping whose keys are the user's own names."""
        for key, _ in self.pairs():
            if key.name() in taken:
                raise key.error(f"the name {key.name()} is taken; choose another")
        return {key.name(): read(value) for key, value in self.pairs()}

    def only(self, keys: str) -> Self:
        """Refuse any other key than these words."""
        for key, _ in self.pairs():
            key.one_of("key", keys.split())
        return self

    def __contains__(self, key: str) -> bool:
        return key in self._pairs and not self._pairs[key][1].is_null

    def __getitem__(self, key: str) -> "Node":
        if key not in self:
            raise self.error(f"`{key}:` is missing")
        return self._pairs[key][1]

    def get(self, key: str, read: Callable[["Node"], Value], default: Default) -> Value | Default:
        return read(self[key]) if key in self else default

    def choice(
        self, key: str, kind: str, known: Collection[Choice], default: Default
    ) -> Choice | Default:
        return self[key].one_of(kind, known) if key in self else default

    @cached_property
    def _pairs(self) -> dict[str, tuple["Node", "Node"]]:
        if self.is_null:
            return {}
        if not self.is_mapping:
            raise self.error("`key: value` pairs belong here")
        merged: dict[str, tuple[Node, Node]] = {}
        own: dict[str, tuple[Node, Node]] = {}
        for raw_key, raw_value in self.raw.value:
            key, value = Node(raw_key, self.file), Node(raw_value, self.file)
            if raw_key.tag.endswith(":merge"):
                for other in value.items():
                    merged = other._pairs | merged
            else:
                own[key.text()] = key, value
        return merged | own
