"""A recipe's `conf.yaml`, read and checked."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Literal, cast

from cascade._demo import demo_data
from cascade._errors import DataError
from cascade._recipes.commands import File, Program, Word, read_options
from cascade._recipes.experiment import Experiment
from cascade._recipes.nodes import Node, unknown

Input = Literal["text", "audio", "lattices"]

CORPUS = "corpus"

_EXP = "$EXP/"
_INPUTS = "text", "audio", "lattices"
_TRANSLATORS = "phrase", "joint", "hmm", "dictation"
_METRICS = "bleu", "chrf", "wer", "per", "ser"
_COUPLINGS = "lattice", "confusion", "nbest", "1best"
_KEYS = "title about corpus languages sets models systems commands comparisons default templates"
_SET_KEYS = "about from prepare text audio lattices speak isolated allow-pipes skip first encoding"
_SYSTEM_KEYS = (
    "about model asr coupling matched weights input source test tune decode sweep metrics baseline"
)
# The recipe gives these options itself.
_GIVEN = "asr coupling from to json reference transcript source language checkpoint figure title"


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
    """One that is trained, or one in a `folder`."""

    kind: str = ""
    folder: Path | None = None
    set: str | None = None
    source: str
    targets: tuple[str, ...] = ()
    options: tuple[Word, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Tuning:
    set: str
    input: Input
    options: tuple[Word, ...]
    grid: list[dict[str, float]]


@dataclass(frozen=True)
class Sweep:
    set: str
    options: tuple[Word, ...]


@dataclass(frozen=True, kw_only=True)
class System:
    about: str
    model: str
    asr: str | None
    coupling: str | None
    matched: bool
    weights: dict[str, float]
    input: Input
    source: str
    test: str
    tuning: Tuning | None
    decode: tuple[Word, ...]
    sweep: Sweep | None
    metrics: tuple[str, ...]
    baseline: str | None


@dataclass(frozen=True)
class Comparison:
    about: str
    members: tuple[str, ...]  # systems and commands


class Conf:
    def __init__(self, experiment: Experiment, program: Program) -> None:
        self._experiment, self._program = experiment, program
        self._home = experiment.conf.parent
        root = Node.read(experiment.conf)
        top = root.fields(*_KEYS.split())
        self.title = _text(top, "title") or experiment.conf.resolve().parent.name
        self.about = _text(top, "about")
        self.corpus, self.folder = self._corpus(top.get("corpus"))
        self.languages = [each.name() for each in root.required("languages").items()]
        if not self.languages:
            raise top["languages"].error("list the languages, with the source first")
        self.sets = {name: self._set(each) for name, each in root.required("sets").named().items()}
        if CORPUS in self.sets:
            raise top["sets"].error(f"{CORPUS} names the download; call the set something else")
        models, systems = (root.required(key).named() for key in ("models", "systems"))
        self.models = {name: self._model(each) for name, each in models.items()}
        self.systems = {name: self._system(each, systems) for name, each in systems.items()}
        for name, system in self.systems.items():
            if system.baseline and self.systems[system.baseline].test != system.test:
                raise systems[name].error(f"{name} and its baseline need the same `test` set")
        self.commands: dict[str, tuple[Word, ...]] = {}
        self.comparisons: dict[str, Comparison] = {}
        for name, each in _named(top, "commands").items():
            if not each.items():
                raise each.error("list the words of a `cascade` command")
            self.commands[self._new(name, each)] = tuple(map(self._word, each.items()))
        for name, each in _named(top, "comparisons").items():
            about = _text(each.fields("about", "systems"), "about")
            members = _among(each.required("systems"), [*self.systems, *self.commands])
            self.comparisons[self._new(name, each)] = Comparison(about, members)
        self.default = _among(top["default"], self._names) if "default" in top else ("all",)

    def selection(self) -> list[Comparison]:
        """What SYSTEMS names, or else the default. Whatever is in no comparison comes last."""
        names = self._experiment.systems or self.default
        for name in names:
            if name not in self._names:
                raise DataError(f"SYSTEMS: {unknown('system', name, self._names)}")
        if "all" in names:
            names = (*self.comparisons, *self.systems, *self.commands)
        chosen = [each for name, each in self.comparisons.items() if name in names]
        shown = {member for each in chosen for member in each.members}
        rest = [name for name in (*self.systems, *self.commands) if name in {*names} - shown]
        about = "Other systems" if chosen else ""
        chosen += [Comparison(about, tuple(rest))] if rest else []
        return [Comparison(each.about, self._with_baselines(each.members)) for each in chosen]

    def _with_baselines(self, names: tuple[str, ...]) -> tuple[str, ...]:
        baselines = (self.systems[name].baseline for name in names if name in self.systems)
        missing = dict.fromkeys(each for each in baselines if each and each not in names)
        return self._with_baselines((*missing, *names)) if missing else names

    def summary(self) -> str:
        """What SYSTEMS may name, for `make help`."""
        chosen = {member for each in self.selection() for member in each.members}
        width = max(map(len, self._names))
        lines = ["Systems (* are chosen)"]
        for name in *self.systems, *self.commands:
            about = self.systems[name].about if name in self.systems else ""
            lines.append(f"{'*' if name in chosen else ' '} {name:{width}}  {about}")
        if self.comparisons:
            lines.append("\nComparisons, which SYSTEMS may name too")
            lines += (f"  {name:{width}}  {each.about}" for name, each in self.comparisons.items())
        return "\n".join(map(str.rstrip, lines))

    @property
    def _names(self) -> list[str]:
        return [*self.comparisons, *self.systems, *self.commands, "all"]

    def _new(self, name: str, node: Node) -> str:
        if name in self._names:
            raise node.error(f"the name {name} is taken; choose another")
        return name

    def _corpus(self, node: Node | None) -> tuple[Corpus | None, Path]:
        """What to download, and the folder of the corpus."""
        data = self._experiment.data
        if node is None:
            return None, data or self._home
        if not node.is_mapping:
            text = node.text()
            return None, data or (demo_data() if text == "demo" else self._home / _expanded(text))
        fields = node.fields("url", "apt", "checksums")
        corpus = Corpus(
            url="" if _flag(fields, "apt") else node.required("url").text(),
            checksums=self._home / node.required("checksums").text(),
        )
        return corpus, data or self._experiment.output(f"data/{CORPUS}")

    def _locate(self, node: Node) -> Path:
        text = node.text()
        if text.startswith(_EXP):
            return self._experiment.folder / text.removeprefix(_EXP)
        return self.folder / _expanded(text)

    def _word(self, node: Node) -> Word:
        return File(self._locate(node)) if node.text().startswith(_EXP) else node.text()

    def _options(self, node: Node, command: str, own: str, given: str) -> tuple[Word, ...]:
        pairs = [pair for pair in node.pairs() if pair[0].text() not in own.split()]
        flags = self._program.flags(command.split()) if pairs else {}
        return read_options(pairs, flags, given.split(), self._locate)

    def _set(self, node: Node) -> DataSet:
        if not node.is_mapping:
            return DataSet(origin=self._locate(node))
        fields = node.fields(*_SET_KEYS.split())
        if not {"from", "prepare", "text"} & set(fields):
            raise node.error("a set needs `from`, `text` or `prepare`")
        script = [each.text() for each in fields["prepare"].items()] if "prepare" in fields else []
        paths = {k: self._locate(fields[k]) for k in ("from", "audio", "lattices") if k in fields}
        return DataSet(
            about=_text(fields, "about"),
            origin=paths.get("from"),
            prepare=(File(self._home / script[0]), *script[1:]) if script else (),
            texts={
                name: list(map(self._locate, each.items()))
                for name, each in _named(fields, "text").items()
            },
            audio=paths.get("audio"),
            lattices=paths.get("lattices"),
            speak=fields["speak"].name() if "speak" in fields else None,
            isolated=_flag(fields, "isolated"),
            allow_pipes=_flag(fields, "allow-pipes"),
            skip=fields["skip"].count() if "skip" in fields else 0,
            first=fields["first"].count() if "first" in fields else None,
            encoding=_text(fields, "encoding") or None,
        )

    def _model(self, node: Node) -> Model:
        fields = {key.text(): value for key, value in node.pairs()}
        source = fields["source"].name() if "source" in fields else self.languages[0]
        if "folder" in fields:
            return Model(
                folder=self._locate(node.fields("folder", "source")["folder"]), source=source
            )
        kind = node.required("kind").one_of("kind of model", (*_TRANSLATORS, "asr", "lm"))
        options = self._options(
            node, f"train {kind}", "kind set source target", "source target text"
        )
        if kind not in _TRANSLATORS:
            if "target" in fields:
                raise fields["target"].error(f"an {kind} has no target; `source` names its text")
            set = self._set_of(node, "set", "train") if "set" in fields or kind == "lm" else None
            return Model(kind=kind, set=set, source=source, options=options)
        targets = [each.name() for each in fields["target"].items()] if "target" in fields else []
        return Model(
            kind=kind,
            set=self._set_of(node, "set", "train"),
            source=source,
            targets=tuple(targets or (each for each in self.languages if each != source)),
            options=options,
        )

    def _set_of(self, node: Node, key: str, default: str) -> str:
        for each, value in node.pairs():
            if each.text() == key:
                return value.one_of("set", self.sets)
        if default not in self.sets:
            raise node.error(f"`{key}:` is missing, and no set is called {default}")
        return default

    def _system(self, node: Node, systems: Collection[str]) -> System:
        fields = node.fields(*_SYSTEM_KEYS.split())
        model = node.required("model").one_of("model", self.models)
        kind = self.models[model].kind
        if kind == "lm":
            raise node.error(f"{model} is an ARPA file; give it to a model of kind asr as its `lm`")
        asr = fields["asr"].one_of("model", self.models) if "asr" in fields else None
        if _flag(fields, "matched") and not asr:
            raise node.error("`matched` shrinks a recogniser; name one with `asr`")
        input = _input(fields, "audio" if asr or kind in ("asr", "dictation") else "text")
        decoding = {"asr": "transcribe", "dictation": "dictate"}.get(kind, "translate")
        coupling, baseline = fields.get("coupling"), fields.get("baseline")
        return System(
            about=_text(fields, "about"),
            model=model,
            asr=asr,
            coupling=coupling.one_of("coupling", _COUPLINGS) if coupling else None,
            matched=_flag(fields, "matched"),
            weights={name: each.number() for name, each in _named(fields, "weights").items()},
            input=input,
            source=fields["source"].name() if "source" in fields else self.models[model].source,
            test=self._set_of(node, "test", "test"),
            tuning=self._tuning(fields["tune"], input, kind) if "tune" in fields else None,
            decode=self._options(fields["decode"], decoding, "", _GIVEN)
            if "decode" in fields
            else (),
            sweep=Sweep(*self._on_set(fields["sweep"], "sweep", "")) if "sweep" in fields else None,
            metrics=_among(fields["metrics"], _METRICS, "metric") if "metrics" in fields else (),
            baseline=baseline.one_of("system", systems) if baseline else None,
        )

    def _on_set(self, node: Node, command: str, own: str) -> tuple[str, tuple[Word, ...]]:
        """`tune: dev` is short for `tune: {set: dev}`."""
        if not node.is_mapping:
            return node.one_of("set", self.sets), ()
        return self._set_of(node, "set", "dev"), self._options(node, command, f"set {own}", _GIVEN)

    def _tuning(self, node: Node, input: Input, kind: str) -> Tuning:
        set, options = self._on_set(node, "tune", "input grid")
        fields = {key.text(): value for key, value in node.pairs()} if node.is_mapping else {}
        grid = _grid(fields["grid"]) if "grid" in fields else []
        if kind == "asr" and not grid:
            raise node.error("a recogniser is tuned over a `grid`, as in {acoustic: [0.1, 0.135]}")
        if grid and (options or kind in _TRANSLATORS):
            raise node.error("a `grid` is for recognisers, and goes with no other option")
        return Tuning(set=set, input=_input(fields, input), options=options, grid=grid)


def _grid(node: Node) -> list[dict[str, float]]:
    """Every combination. Under a key such as `a, b` are pairs of values that go together."""
    axes = []
    for key, values in node.pairs():
        names = key.text().replace(",", " ").split()
        if not values.items() or any(len(each.items()) != len(names) for each in values.items()):
            raise values.error(f"list the settings to try, each with {len(names)} number(s)")
        rows = [[number.number() for number in each.items()] for each in values.items()]
        axes.append([dict(zip(names, row, strict=True)) for row in rows])
    points = product(*axes) if axes else []
    return [{name: value for part in point for name, value in part.items()} for point in points]


def _expanded(text: str) -> Path:
    return Path(text).expanduser() if text.startswith("~/") else Path(text)


def _input(fields: Mapping[str, Node], default: Input) -> Input:
    return cast(Input, fields["input"].one_of("input", _INPUTS)) if "input" in fields else default


def _among(node: Node, known: Collection[str], kind: str = "system") -> tuple[str, ...]:
    if not node.items():
        raise node.error(f"name at least one {kind}")
    return tuple(dict.fromkeys(each.one_of(kind, known) for each in node.items()))


def _named(fields: Mapping[str, Node], key: str) -> dict[str, Node]:
    return fields[key].named() if key in fields else {}


def _text(fields: Mapping[str, Node], key: str) -> str:
    return fields[key].text() if key in fields else ""


def _flag(fields: Mapping[str, Node], key: str) -> bool:
    return key in fields and fields[key].flag()
