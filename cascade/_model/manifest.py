"""`cascade.yaml`: what a model folder holds, checked against these classes as it is read."""

from contextlib import suppress
from dataclasses import MISSING, asdict, dataclass, field, fields, is_dataclass
from pathlib import Path
from types import UnionType
from typing import Any, Literal, get_args, get_origin

import yaml

from cascade._engine.beam import Beam
from cascade._engine.component import check_name, checked_weights
from cascade._engine.reordering import Limits
from cascade._io.errors import DataError
from cascade._io.yaml_file import fault, read_yaml_nodes
from cascade._model.parts import DictationMethod, Method, WordsBy
from cascade._model.text_policy import TextPolicy
from cascade._systems.ney.form import Form

FORMAT_VERSION = 1

_LONGEST_NUMBER = 100  # characters
_KEYS = "keys with values"
_WANTED = {
    float: "a number",
    int: "a whole number",
    bool: "true or false",
    str: "text",
    tuple: "a list",
}


@dataclass(frozen=True)
class Entry:
    """A component in NAME.fst."""

    name: str
    bytes: int  # of NAME.fst, to notice a cut without reading the file
    features: tuple[str, ...] = ()  # the columns of NAME.npy; else the FST's weights are the one
    reordering: Limits | None = None

    def __post_init__(self) -> None:
        check_name(self.name)
        if self.reordering and len(self.features) != 1:
            raise DataError(f"the reordering {self.name!r} must have one feature")

    @property
    def feature_names(self) -> tuple[str, ...]:
        return self.features or (self.name,)


@dataclass(frozen=True)
class Search:
    components: tuple[Entry, ...]
    beam: Beam


@dataclass(frozen=True)
class Handover:
    """From the recogniser, which is a model in a folder of its own."""

    method: Method


@dataclass(frozen=True)
class Averages:
    """Local averaging, whose tables are in a file of their own."""

    form: Form


@dataclass(frozen=True)
class LexicalUnits:
    """Macronemes are in a file of their own."""

    words_by: WordsBy


@dataclass(frozen=True)
class Steered:
    """Dictation, whose tables are in a file of their own, and its translator in a folder."""

    method: DictationMethod
    constant: float = 0.0  # of the tri-class model's smoothing

    def __post_init__(self) -> None:
        if not 0 <= self.constant < 1:
            raise DataError(f"the dictation's constant is {self.constant}; give 0 or more, below 1")


@dataclass(frozen=True, kw_only=True)
class Manifest:
    format_version: int = FORMAT_VERSION
    weights: dict[str, float]
    speech: Search | None = None
    units: LexicalUnits | None = None
    coupling: Handover | None = None
    inputs: tuple[str, ...] = ()  # the features that lattices bring
    matching: tuple[Entry, ...] = ()
    averaging: Averages | None = None
    dictation: Steered | None = None
    words: Search
    branches: dict[str, tuple[Entry, ...]] = field(default_factory=dict)
    text: TextPolicy

    def __post_init__(self) -> None:
        if self.speech and (self.coupling or self.matching):
            raise DataError("a model with `speech` has no `coupling` or `matching`")
        if self.dictation and not self.speech:
            raise DataError("a model with `dictation` needs `speech`")
        checked_weights(self.weights)
        features = [*self.inputs, *(name for entry in self.entries for name in entry.feature_names)]
        for name in self.weights:
            if name not in features:
                raise DataError(f"there is no weight {name!r}; the model has {', '.join(features)}")
        for name in features:
            if name not in self.weights:
                raise DataError(f"the weight {name!r} is missing")

    @property
    def entries(self) -> tuple[Entry, ...]:
        front = self.speech.components if self.speech else self.matching
        return sum(self.branches.values(), front + self.words.components)


def write_manifest(manifest: Manifest, path: Path) -> None:
    text = yaml.safe_dump(asdict(manifest), sort_keys=False, allow_unicode=True)
    path.write_text(text, encoding="utf-8")


def read_manifest(path: Path) -> Manifest:
    root = read_yaml_nodes(path)
    pairs = root.value if isinstance(root, yaml.MappingNode) else []
    version = next((_scalar(node) for key, node in pairs if key.value == "format_version"), None)
    if root is None or type(version) is not int or version < 1:
        raise DataError(f"{path}: no format_version; this is not a Cascade model")
    if version > FORMAT_VERSION:
        raise DataError(
            f"{path}: format version {version} is newer than {FORMAT_VERSION}; upgrade cascade-fst"
        )
    manifest: Manifest = _parse(path, root, Manifest, "the top level")
    return manifest


def _parse(path: Path, node: yaml.Node, kind: Any, place: str) -> Any:
    origin, arguments = get_origin(kind), get_args(kind)
    if origin is UnionType:
        return None if node.tag.endswith(":null") else _parse(path, node, arguments[0], place)
    if origin is tuple and isinstance(node, yaml.SequenceNode):
        return tuple(_parse(path, item, arguments[0], place) for item in node.value)
    if origin is dict and isinstance(node, yaml.MappingNode):
        items = ((_parse(path, key, str, place), item) for key, item in node.value)
        return {key: _parse(path, item, arguments[1], key) for key, item in items}
    if is_dataclass(kind) and isinstance(node, yaml.MappingNode):
        return _parse_class(path, node, kind, place)
    value = node.value if kind is str and isinstance(node, yaml.ScalarNode) else _scalar(node)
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
        if (name := _parse(path, key, str, f"a key of {place}")) not in known:
            keys = ", ".join(known)
            raise fault(path, key, f"unknown key {name!r} in {place}; the keys are {keys}")
        given[name] = _parse(path, item, known[name].type, name)
    for name, each in known.items():
        if name not in given and each.default is MISSING and each.default_factory is MISSING:
            raise fault(path, node, f"{place} lacks the key {name!r}")
    try:
        return kind(**given)
    except DataError as error:
        raise DataError(f"{path}: {error}") from None


def _scalar(node: yaml.Node) -> Any:
    """None for anything else."""
    with suppress(Exception):  # PyYAML raises many kinds for a value that does not fit its tag
        if isinstance(node, yaml.ScalarNode) and len(node.value) < _LONGEST_NUMBER:
            return yaml.constructor.SafeConstructor().construct_object(node)
    return None
