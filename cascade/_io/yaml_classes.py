"""YAML that is checked against dataclasses as it is read."""

from contextlib import suppress
from dataclasses import MISSING, fields, is_dataclass
from pathlib import Path
from types import UnionType
from typing import Any, Literal, get_args, get_origin

import yaml

from cascade._io.errors import DataError
from cascade._io.yaml_file import fault

_LONGEST_NUMBER = 100  # characters
_KEYS = "keys with values"
_WANTED = {
    float: "a number",
    int: "a whole number",
    bool: "true or false",
    str: "text",
    tuple: "a list",
}


def parse(path: Path, node: yaml.Node, kind: Any, place: str) -> Any:
    origin, arguments = get_origin(kind), get_args(kind)
    if origin is UnionType:
        return None if node.tag.endswith(":null") else parse(path, node, arguments[0], place)
    if origin is tuple and isinstance(node, yaml.SequenceNode):
        return tuple(parse(path, item, arguments[0], place) for item in node.value)
    if origin is dict and isinstance(node, yaml.MappingNode):
        items = ((parse(path, key, str, place), item) for key, item in node.value)
        return {key: parse(path, item, arguments[1], key) for key, item in items}
    if is_dataclass(kind) and isinstance(node, yaml.MappingNode):
        return _parse_class(path, node, kind, place)
    value = node.value if kind is str and isinstance(node, yaml.ScalarNode) else scalar(node)
    if kind is float and type(value) in (int, str):
        with suppress(ValueError, OverflowError):
            return float(value)  # YAML takes 1e-3 and inf for strings
    if value in arguments if origin is Literal else type(value) is kind:
        return value
    wanted = " or ".join(arguments) if origin is Literal else _WANTED.get(origin or kind, _KEYS)
    raise fault(path, node, f"{place} takes {wanted}")


def _parse_class(path: Path, node: yaml.MappingNode, kind: Any, place: str) -> Any:
    known, given = {each.name: each for each in fields(kind)}, {}
    for key, item in node.value:
        if (name := parse(path, key, str, f"a key of {place}")) not in known:
            keys = ", ".join(known)
            raise fault(path, key, f"unknown key {name!r} in {place}; the keys are {keys}")
        given[name] = parse(path, item, known[name].type, name)
    for name, each in known.items():
        if name not in given and each.default is MISSING and each.default_factory is MISSING:
            raise fault(path, node, f"{place} lacks the key {name!r}")
    try:
        return kind(**given)
    except DataError as error:
        raise DataError(f"{path}: {error}") from None


def scalar(node: yaml.Node) -> Any:
    """None for anything else."""
    with suppress(Exception):  # PyYAML raises many kinds for a value that does not fit its tag
        if isinstance(node, yaml.ScalarNode) and len(node.value) < _LONGEST_NUMBER:
            return yaml.constructor.SafeConstructor().construct_object(node)
    return None


def plain(value: Any) -> Any:
    """What `parse` reads as `value`. A field that is empty, as it is by default, is left out."""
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
