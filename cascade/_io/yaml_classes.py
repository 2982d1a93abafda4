"""YAML that is checked against types as it is read, with the line of each fault.

A value stays text until its type is known. So the language `no` is not false, nor `010` eight.
"""

import math
import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import MISSING, dataclass, field, fields, is_dataclass, replace
from functools import cached_property
from pathlib import Path
from types import UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin

import yaml

from cascade._io.errors import DataError, unknown
from cascade._io.yaml_file import fault

Value = TypeVar("Value")

_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_WANTED = {str: "text", bool: "true or false", int: "a whole number", float: "a number"}
_UNIONS = Union, UnionType


@dataclass(frozen=True)
class Node:
    raw: yaml.Node
    file: Path
    readers: Mapping[object, Callable[["Node"], object]] = field(default_factory=dict)
    """For types that are read in a way of their own."""
    place: str = "the top level"

    def error(self, message: str) -> DataError:
        return fault(self.file, self.raw, message)

    @property
    def is_mapping(self) -> bool:
        return isinstance(self.raw, yaml.MappingNode)

    @property
    def is_null(self) -> bool:
        return self.raw.tag.endswith(":null")

    def text(self, wanted: str = "text") -> str:
        if not isinstance(self.raw, yaml.ScalarNode) or self.is_null or "\0" in self.raw.value:
            raise self.error(f"{self.place} takes {wanted}")
        return str(self.raw.value)

    def one_of(self, kind: str, known: Collection[str]) -> str:
        if self.text() not in known:
            raise self.error(unknown(kind, self.text(), known))
        return self.text()

    def items(self) -> list["Node"]:
        """Of a list. A single value is a list of one."""
        if isinstance(self.raw, yaml.SequenceNode):
            return [replace(self, raw=each) for each in self.raw.value]
        return [] if self.is_null else [self]

    def pairs(self) -> list[tuple["Node", "Node"]]:
        """The keys and values of a mapping, with those that `<<` brings. Null removes a key."""
        return [pair for pair in self._pairs.values() if not pair[1].is_null]

    def __contains__(self, key: str) -> bool:
        return key in self._pairs and not self._pairs[key][1].is_null

    def __getitem__(self, key: str) -> "Node":
        if key not in self:
            raise self.error(f"{self.place} lacks the key {key!r}")
        return self._pairs[key][1]

    def read(self, kind: Any) -> Any:
        origin, arguments = get_origin(kind), get_args(kind)
        if kind in self.readers:
            return self.readers[kind](self)
        if origin in _UNIONS:
            return None if self.is_null else self.read(arguments[0])
        if origin is tuple:
            return tuple(each.read(arguments[0]) for each in self.items())
        if origin is dict:
            return {k.read(arguments[0]): v.read(arguments[1]) for k, v in self.pairs()}
        if origin is Literal:
            return self.one_of(self.place, arguments)
        if isinstance(kind, type) and is_dataclass(kind):
            return self.into(kind)
        wanted = _WANTED[kind]
        text = self.text(wanted)
        with suppress(KeyError, ValueError):
            if kind is bool:
                return _FLAGS[text.lower()]
            if kind is float and not math.isnan(number := float(text.replace(".inf", "inf"))):
                return number
            if kind is str or (kind is int and re.fullmatch(r"\d{1,18}", text)):
                return kind(text)
        raise self.error(f"{self.place} takes {wanted}")

    def into(self, kind: type[Value], ignored: Collection[str] = (), **defaults: object) -> Value:
        """A dataclass, whose fields are the keys. Their metadata may give another key, or None."""
        every = fields(kind)  # type: ignore[arg-type]
        known = {key: each for each in every if (key := each.metadata.get("key", each.name))}
        for name, (key, value) in self._pairs.items():
            if name in ignored or (value.is_null and name not in known):
                continue
            each = known[key.one_of("key", known)]
            if not value.is_null or get_origin(each.type) in _UNIONS:
                defaults[each.name] = value.read(each.type)
        for name, each in known.items():
            if each.name not in defaults and each.default is each.default_factory is MISSING:
                raise self.error(f"{self.place} lacks the key {name!r}")
        try:
            return kind(**defaults)
        except DataError as error:
            raise DataError(f"{self.file}: {error}") from None

    @cached_property
    def _pairs(self) -> dict[str, tuple["Node", "Node"]]:
        if not (self.is_mapping or self.is_null):
            raise self.error(f"{self.place} takes keys with values")
        merged: dict[str, tuple[Node, Node]] = {}
        own: dict[str, tuple[Node, Node]] = {}
        for raw_key, raw_value in [] if self.is_null else self.raw.value:
            key = replace(self, raw=raw_key, place=f"a key of {self.place}")
            value = replace(self, raw=raw_value, place=key.text())
            if raw_key.tag.endswith(":merge"):
                for other in value.items():
                    merged = other._pairs | merged
            elif key.text() in own:
                raise key.error(f"{key.text()!r} is given twice; remove one")
            else:
                own[key.text()] = key, value
        return merged | own


def plain(value: Any) -> Any:
    """What `Node.read` reads as `value`. A field that is empty, as by default, is left out."""
    if is_dataclass(value):
        own = ((each, getattr(value, each.name)) for each in fields(value))
        return {
            each.name: plain(item)
            for each, item in own
            if item or not (each.default == item or each.default_factory is not MISSING)
        }
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, tuple) else value
