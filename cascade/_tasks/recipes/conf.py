"""What a recipe's `conf.yaml` says."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, TypeAlias

from cascade._model.coupling import Method
from cascade._tasks.recipes.commands import Word
from cascade._tasks.report.results import MetricName

Input: TypeAlias = Literal["text", "audio", "lattices"]

CORPUS = "corpus"
"""The name of the download's step, beside those of the sets."""
ALL = "all"


@dataclass(frozen=True, kw_only=True)
class Corpus:
    """Without a `url` its files are Debian packages."""

    url: str
    checksums: Path


@dataclass(frozen=True, kw_only=True)
class DataSet:
    about: str = ""
    origin: Path | None = None  # a Kaldi data folder, or what the files' names start with
    prepare: tuple[Word, ...] = ()  # a script and its arguments
    texts: dict[str, list[Path]] = field(default_factory=dict)
    audio: Path | None = None
    lattices: Path | None = None
    speak: str | None = None
    isolated: bool = False
    allow_pipes: bool = False
    skip: int = 0
    first: int | None = None
    encoding: str | None = None


@dataclass(frozen=True, kw_only=True)
class Model:
    """One that is trained, one that a `script` builds, or one in a `folder`."""

    kind: str = ""
    folder: Path | None = None
    script: tuple[Word, ...] = ()  # and its arguments
    set: str | None = None
    source: str
    targets: tuple[str, ...] = ()
    options: tuple[Word, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Tuning:
    set: str
    input: Input
    options: tuple[Word, ...] = ()
    grid: tuple[str, ...] = ()  # options too


@dataclass(frozen=True)
class Sweep:
    set: str
    options: tuple[Word, ...] = ()


@dataclass(frozen=True, kw_only=True)
class System:
    about: str
    model: str
    asr: str | None
    coupling: Method | None
    matched: bool
    weights: dict[str, float]
    input: Input
    source: str
    test: str
    tuning: Tuning | None
    decode: tuple[Word, ...]
    sweep: Sweep | None
    metrics: tuple[MetricName, ...]
    baseline: str | None


@dataclass(frozen=True)
class Comparison:
    about: str
    members: tuple[str, ...]  # systems and commands


@dataclass(frozen=True, kw_only=True)
class Conf:
    title: str
    about: str
    corpus: Corpus | None  # to download
    folder: Path  # of the corpus
    languages: list[str]
    sets: Mapping[str, DataSet]
    models: Mapping[str, Model]
    systems: Mapping[str, System]
    commands: Mapping[str, tuple[Word, ...]]
    comparisons: Mapping[str, Comparison]
    default: tuple[str, ...]
