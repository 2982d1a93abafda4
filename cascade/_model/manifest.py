"""`cascade.yaml`: what a model folder holds, checked against these classes as it is read."""

from dataclasses import MISSING, asdict, dataclass, field, fields, is_dataclass
from pathlib import Path
from types import UnionType
from typing import Any, Literal, get_args, get_origin

import yaml

from cascade._errors import DataError
from cascade._formats.text import read_text
from cascade._model.parts import DictationMethod, Method, WordsBy
from cascade._model.text_policy import TextPolicy
from cascade._ney.form import Form
from cascade._search.beam import Beam
from cascade._search.component import check_name
from cascade._search.reordering import Limits

FORMAT_VERSION = 1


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
    try:
        content = yaml.safe_load(read_text(path))
    except (yaml.YAMLError, RecursionError) as error:
        raise DataError(f"{path}: not valid YAML: {' '.join(str(error).split())}") from None
    version = content.get("format_version") if isinstance(content, dict) else None
    if not isinstance(version, int) or version < 1:
        raise DataError(f"{path}: no format_version; this is not a Cascade model")
    if version > FORMAT_VERSION:
        raise DataError(
            f"{path}: format version {version} is newer than {FORMAT_VERSION}; upgrade cascade-fst"
        )
    try:
        manifest: Manifest = _parse(content, Manifest, "the top level")
    except DataError as error:
        raise DataError(f"{path}: {error}") from None
    return manifest


def _parse(value: Any, kind: Any, place: str) -> Any:
    origin, arguments = get_origin(kind), get_args(kind)
    if origin is UnionType:
        return None if value is None else _parse(value, arguments[0], place)
    if origin is Literal:
        if value not in arguments:
            raise DataError(f"{place} is {value!r}, not one of {', '.join(arguments)}")
        return value
    if is_dataclass(kind):
        return _parse_class(_parse(value, dict, place), kind, place)
    if origin is tuple:
        return tuple(_parse(item, arguments[0], place) for item in _parse(value, list, place))
    if origin is dict:
        items = _parse(value, dict, place).items()
        return {_parse(key, str, place): _parse(item, arguments[1], key) for key, item in items}
    if kind is float and type(value) in (int, str):
        try:
            return float(value)  # YAML takes 1e-3 and inf for strings
        except (ValueError, OverflowError):
            pass
    if type(value) is not kind:
        raise DataError(f"{place} has a {type(value).__name__} where a {kind.__name__} belongs")
    return value


def _parse_class(content: dict[Any, Any], kind: Any, place: str) -> Any:
    known = {each.name: each for each in fields(kind)}
    for key in content:
        if key not in known:
            raise DataError(f"unknown key {key!r} in {place}; the keys are {', '.join(known)}")
    for key, each in known.items():
        if key not in content and each.default is MISSING and each.default_factory is MISSING:
            raise DataError(f"{place} lacks the key {key!r}")
    return kind(**{key: _parse(item, known[key].type, key) for key, item in content.items()})
