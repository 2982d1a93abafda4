"""What a recipe's `conf.yaml` says. The fields are its keys, and so are public."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Literal, TypeAlias

from cascade._model.coupling import Method
from cascade._tasks.recipes.commands import Word
from cascade._tasks.report.results import MetricName

Input: TypeAlias = Literal["text", "audio", "lattices"]
Words: TypeAlias = tuple[Word, ...]

# Each of these has a reader of its own.
Name = Annotated[str, "fit to be a target of Make's, and the name of a file"]
SetName = Annotated[str, "of a set"]
ModelName = Annotated[str, "of a model"]
SystemName = Annotated[str, "of a system"]
Member = Annotated[str, "the name of a system or a command"]
Script = Annotated[Words, "a script and its arguments"]
Grid = Annotated[Words, "options of `cascade tune`"]

CORPUS = "corpus"
"""The name of the download's step, beside those of the sets."""
ALL = "all"

_NO_KEY = {"key": None}


@dataclass(frozen=True, kw_only=True)
class Corpus:
    """Without a `url` its files are Debian packages."""

    url: str = ""
    apt: bool = False
    checksums: Path


@dataclass(frozen=True, kw_only=True)
class DataSet:
    about: str = ""
    # A Kaldi data folder, or what the files' names start with.
    origin: Path | None = field(default=None, metadata={"key": "from"})
    prepare: Words = ()  # a script and its arguments
    texts: dict[Name, tuple[Path, ...]] = field(default_factory=dict, metadata={"key": "text"})
    audio: Path | None = None
    lattices: Path | None = None
    speak: Name | None = None
    isolated: bool = False
    allow_pipes: bool = field(default=False, metadata={"key": "allow-pipes"})
    skip: int = 0
    first: int | None = None
    encoding: str | None = None


@dataclass(frozen=True, kw_only=True)
class Model:
    """One that is trained, one that a `script` builds, or one in a `folder`."""

    kind: str = ""
    folder: Path | None = None
    script: Script = ()
    set: SetName | None = None
    source: Name
    targets: tuple[Name, ...] = field(metadata={"key": "target"})
    options: Words = field(default=(), metadata=_NO_KEY)


@dataclass(frozen=True, kw_only=True)
class Trial:
    """Tuning, or a sweep."""

    set: SetName
    input: Input | None = None  # else the system's
    grid: Grid = ()
    options: Words = field(default=(), metadata=_NO_KEY)


@dataclass(frozen=True, kw_only=True)
class System:
    about: str = ""
    model: ModelName
    asr: ModelName | None = None
    coupling: Method | None = None
    matched: bool = False
    weights: dict[Name, float] = field(default_factory=dict)
    input: Input
    source: Name
    test: SetName
    tuning: Trial | None = field(metadata={"key": "tune"})
    decode: Words
    sweep: Trial | None
    metrics: tuple[MetricName, ...] = ()
    baseline: SystemName | None = None


@dataclass(frozen=True)
class Comparison:
    members: tuple[Member, ...] = field(metadata={"key": "systems"})
    about: str = ""


@dataclass(frozen=True, kw_only=True)
class Conf:
    title: str
    about: str = ""
    corpus: Corpus | None  # to download
    folder: Path = field(metadata=_NO_KEY)  # of the corpus
    languages: tuple[Name, ...]
    sets: dict[Name, DataSet]
    models: dict[Name, Model]
    systems: dict[Name, System]
    commands: dict[Name, Words] = field(default_factory=dict)
    comparisons: dict[Name, Comparison] = field(default_factory=dict)
    default: tuple[str, ...] = (ALL,)
