"""YAML as nodes, which know their lines and are not yet values. Reading them runs no code."""

import yaml

from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.text import read_text

_MOST_CHARACTERS = 4_000_000
_MOST_NODES = 200_000  # with the aliases written out
_MOST_DEPTH = 50

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def read_yaml_nodes(path: StrPath) -> yaml.Node | None:
    """None for an empty file. No key is repeated, and a walk over the nodes is short."""
    if len(text := read_text(path)) > _MOST_CHARACTERS:
        raise DataError(f"{path} has over {_MOST_CHARACTERS:,} characters; is it the right file?")
    try:
        _check_nesting(text, path)
        root: yaml.Node | None = yaml.compose(text, _LOADER)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise DataError(f"{path}{line}: not valid YAML: {error.problem}") from None
    except yaml.YAMLError as error:
        raise DataError(f"{path}: not valid YAML: {' '.join(str(error).split())}") from None
    if root is not None:
        _check_nodes(root, path)
    return root


def fault(path: StrPath, node: yaml.Node | yaml.Event, message: str) -> DataError:
    assert node.start_mark
    return DataError(f"{path}, line {node.start_mark.line + 1}: {message}")


def _check_nesting(text: str, path: StrPath) -> None:
    """Before there are nodes, since libyaml's binding would overflow the stack in making them."""
    depth = 0
    for number, event in enumerate(yaml.parse(text, _LOADER)):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        _check_limits(path, event, depth, number // 2)


def _check_nodes(root: yaml.Node, path: StrPath) -> None:
    pending, count = [(root, 0)], 1
    while pending:
        node, depth = pending.pop()
        children = node.value if isinstance(node, yaml.SequenceNode) else []
        if isinstance(node, yaml.MappingNode):
            _check_keys(node, path)
            children = [each for pair in node.value for each in pair]
        _check_limits(path, node, depth, count := count + len(children))
        pending += [(each, depth + 1) for each in children]


def _check_keys(node: yaml.MappingNode, path: StrPath) -> None:
    seen = set()
    for key, _ in node.value:
        if isinstance(key, yaml.ScalarNode) and key.value != "<<":
            if key.value in seen:
                raise fault(path, key, f"{key.value!r} is given twice; remove one")
            seen.add(key.value)


def _check_limits(path: StrPath, place: yaml.Node | yaml.Event, depth: int, count: int) -> None:
    if depth > _MOST_DEPTH:
        raise fault(path, place, f"nested over {_MOST_DEPTH} deep; does an alias hold itself?")
    if count > _MOST_NODES:
        raise fault(path, place, f"over {_MOST_NODES:,} values, counting aliases; shorten the file")
