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
    """None for an empty file. A walk over the nodes is short."""
    if len(text := read_text(path)) > _MOST_CHARACTERS:
        raise DataError(f"{path} has over {_MOST_CHARACTERS:,} characters; is it the right file?")
    try:
        _check_size(text, path)
        root: yaml.Node | None = yaml.compose(text, _LOADER)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise DataError(f"{path}{line}: not valid YAML: {error.problem}") from None
    except yaml.YAMLError as error:
        raise DataError(f"{path}: not valid YAML: {' '.join(str(error).split())}") from None
    return root


def fault(path: StrPath, node: yaml.Node | yaml.Event, message: str) -> DataError:
    assert node.start_mark
    return DataError(f"{path}, line {node.start_mark.line + 1}: {message}")


def _check_size(text: str, path: StrPath) -> None:
    """Before there are nodes, since libyaml's binding would overflow the stack in making them."""
    count = 0
    starts: list[tuple[str, int]] = []  # each open collection's anchor, and the count before it
    sizes: dict[str, int] = {}
    for event in yaml.parse(text, _LOADER):
        if isinstance(event, yaml.CollectionStartEvent):
            starts.append((event.anchor or "", count))
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = starts.pop()
            sizes[anchor] = count - before
        alias = event.anchor if isinstance(event, yaml.AliasEvent) else None
        count += sizes.get(alias, 1) if alias else isinstance(event, yaml.NodeEvent)
        if len(starts) > _MOST_DEPTH or (alias and alias in dict(starts)):
            raise fault(path, event, f"nested over {_MOST_DEPTH} deep; does an alias hold itself?")
        if count > _MOST_NODES:
            raise fault(path, event, f"over {_MOST_NODES:,} values, counting aliases; shorten it")
