"""`cascade.yaml`: what a model folder holds, checked against these classes as it is read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, get_args

import yaml

from cascade._engine.beam import Beam
from cascade._engine.component import check_name, checked_weights
from cascade._engine.reordering import Limits
from cascade._io.errors import DataError, check_known
from cascade._io.yaml_classes import plain
from cascade._model.text_entry import TextEntry

FORMAT_VERSION = 2


@dataclass(frozen=True)
class Entry:
    """A component in NAME.fst, or else `packed` in NAME.graph, with its features."""

    name: str
    bytes: int  # of that file, to notice a cut without reading it
    features: tuple[str, ...] = ()  # the columns of NAME.npy; else the FST's weights are the one
    feature: str = ""  # the name of that one, if it is not NAME
    reordering: Limits | None = None
    acoustic: str = ""  # the folder of the acoustic model
    role: dict[str, str] = field(default_factory=dict)
    packed: bool = False
    has_text: bool = False

    def __post_init__(self) -> None:
        check_name(self.name)
        if self.reordering and len(self.features) != 1:
            raise DataError(f"the reordering {self.name!r} must have one feature")

    @property
    def feature_names(self) -> tuple[str, ...]:
        return self.features or (self.feature or self.name,)


@dataclass(frozen=True, kw_only=True)
class StageEntry:
    """Each kind of stage uses what it needs."""

    kind: str
    settings: dict[str, str] = field(default_factory=dict)
    inputs: tuple[str, ...] = ()  # the features that no component here has
    frame_beam: Beam | None = None
    front: tuple[Entry, ...] = ()
    beam: Beam | None = None
    components: tuple[Entry, ...] = ()
    text: TextEntry | None = None

    @property
    def feature_names(self) -> tuple[str, ...]:
        return sum((each.feature_names for each in self.front + self.components), self.inputs)


@dataclass(frozen=True, kw_only=True)
class Manifest:
    format_version: int = FORMAT_VERSION
    weights: dict[str, float]
    after: str = ""  # one of `models`, whose stages come before these
    stages: tuple[StageEntry, ...]
    models: tuple[str, ...] = ()  # folders inside this one, each with a manifest
    files: tuple[str, ...] = ()  # all that a save may replace beside those

    def __post_init__(self) -> None:
        checked_weights(self.weights)
        features = [name for stage in self.stages for name in stage.feature_names]
        check_known(self.weights, features, "weight", "the model")
        for name in features:
            if name not in self.weights:
                raise DataError(f"the weight {name!r} is missing")
        for name in self.models:
            check_name(name)


def setting(settings: Mapping[str, str], key: str, choices: Any) -> Any:
    """`choices` is a `Literal`."""
    if settings.get(key) not in get_args(choices):
        raise DataError(f"{key} takes {' or '.join(get_args(choices))}")
    return settings[key]


def write_manifest(manifest: Manifest, path: Path) -> None:
    text = yaml.safe_dump(plain(manifest), sort_keys=False, allow_unicode=True)
    path.write_text(text, encoding="utf-8")
