"""Reads and checks `conf.yaml`. Its keys are public."""

from collections.abc import Collection
from functools import partial
from pathlib import Path
from typing import get_args

from cascade._io.errors import DataError
from cascade._model.coupling import Method
from cascade._tasks.demo import demo_data
from cascade._tasks.recipes.commands import File, Program, Word, is_path, read_options
from cascade._tasks.recipes.conf import (
    ALL,
    CORPUS,
    Comparison,
    Conf,
    Corpus,
    DataSet,
    Input,
    Model,
    Sweep,
    System,
    Tuning,
)
from cascade._tasks.recipes.experiment import Experiment
from cascade._tasks.recipes.nodes import Node
from cascade._tasks.report.results import MetricName
from cascade._tasks.tuning.grid import grid_points

_EXP = "$EXP/"

_KEYS = "title about corpus languages sets models systems commands comparisons default templates"
_SET_KEYS = "about from prepare text audio lattices speak isolated allow-pipes skip first encoding"
_SYSTEM_KEYS = (
    "about model asr coupling matched weights input source test tune decode sweep metrics baseline"
)
# The recipe gives these options itself.
_GIVEN = "asr coupling from to json reference transcript source language checkpoint figure title"


def read_conf(experiment: Experiment, program: Program) -> Conf:
    return _Reader(experiment, program).conf()


class _Reader:
    """It keeps the sections that later ones refer to."""

    def __init__(self, experiment: Experiment, program: Program) -> None:
        self._experiment, self._program = experiment, program
        self._home = experiment.conf.parent
        self._root = root = Node.read(experiment.conf).only(_KEYS)
        self._corpus, self._folder = self._source_of_data()
        self._languages = [each.name() for each in root["languages"].items()]
        if not self._languages:
            raise root["languages"].error("list the languages, with the source first")
        self._sets = root["sets"].named(self._set)
        if CORPUS in self._sets:
            raise root["sets"].error(f"{CORPUS} names the download; call the set something else")
        self._models = root["models"].named(self._model)

    def conf(self) -> Conf:
        root, names = self._root, [ALL]
        systems = root["systems"].named(self._system)
        for name, system in systems.items():
            if system.baseline and systems[system.baseline].test != system.test:
                raise root["systems"][name].error(
                    f"{name} and its baseline need the same `test` set"
                )
        names += systems
        commands = root.get("commands", lambda node: node.named(self._command, names), {})
        names += commands
        comparison = partial(_comparison, [*systems, *commands])
        comparisons = root.get("comparisons", lambda node: node.named(comparison, names), {})
        names += comparisons
        return Conf(
            title=root.get("title", Node.text, "") or self._experiment.conf.resolve().parent.name,
            about=root.get("about", Node.text, ""),
            corpus=self._corpus,
            folder=self._folder,
            languages=self._languages,
            sets=self._sets,
            models=self._models,
            systems=systems,
            commands=commands,
            comparisons=comparisons,
            default=root.get("default", lambda node: node.some_of("system", names), (ALL,)),
        )

    def _source_of_data(self) -> tuple[Corpus | None, Path]:
        """What to download, and the folder of the corpus."""
        data = self._experiment.data
        if "corpus" not in self._root:
            return None, data or self._home
        if not (node := self._root["corpus"]).is_mapping:
            text = node.text()
            return None, data or (demo_data() if text == "demo" else self._home / _expanded(text))
        is_packaged = node.only("url apt checksums").get("apt", Node.flag, False)
        url = "" if is_packaged else node["url"].text()
        corpus = Corpus(url=url, checksums=self._home / node["checksums"].text())
        return corpus, data or self._experiment.output(f"data/{CORPUS}")

    def _locate(self, node: Node, start: Path | None = None) -> Path:
        text = node.text()
        if text.startswith(_EXP):
            return self._experiment.folder / text.removeprefix(_EXP)
        return (start or self._folder) / _expanded(text)

    def _options(self, node: Node, command: str, own: str, given: str) -> tuple[Word, ...]:
        """The keys that are not the section's `own`. The command's `given` options are refused."""
        pairs = [pair for pair in node.pairs() if pair[0].text() not in own.split()]
        flags = self._program.flags(command.split()) if pairs else {}
        return read_options(pairs, flags, given.split(), self._locate)

    def _set_of(self, node: Node, key: str, default: str) -> str:
        if key in node:
            return node[key].one_of("set", self._sets)
        if default not in self._sets:
            raise node.error(f"`{key}:` is missing, and no set is called {default}")
        return default

    def _set(self, node: Node) -> DataSet:
        if not node.is_mapping:
            return DataSet(origin=self._locate(node))
        node.only(_SET_KEYS)
        script = [each.text() for each in node.get("prepare", Node.items, [])]
        texts = node.get("text", lambda each: each.named(Node.items), {})
        if not ("from" in node or script or any(texts.values())):
            raise node.error("a set needs `from`, `text` or `prepare`")
        return DataSet(
            about=node.get("about", Node.text, ""),
            origin=node.get("from", self._locate, None),
            prepare=(File(self._home / script[0]), *script[1:]) if script else (),
            texts={name: list(map(self._locate, files)) for name, files in texts.items()},
            audio=node.get("audio", self._locate, None),
            lattices=node.get("lattices", self._locate, None),
            speak=node.get("speak", Node.name, None),
            isolated=node.get("isolated", Node.flag, False),
            allow_pipes=node.get("allow-pipes", Node.flag, False),
            skip=node.get("skip", Node.count, 0),
            first=node.get("first", Node.count, None),
            encoding=node.get("encoding", Node.text, "") or None,
        )

    def _model(self, node: Node) -> Model:
        source = node.get("source", Node.name, self._languages[0])
        others = [each for each in self._languages if each != source]
        targets = tuple(node.get("target", lambda n: [each.name() for each in n.items()], others))
        if "folder" in node or "script" in node:
            node.only(f"source target {'folder' if 'folder' in node else 'script'}")
            return Model(
                folder=node.get("folder", self._locate, None),
                script=node.get("script", self._script, ()),
                source=source,
                targets=targets,
            )
        kind = node["kind"].one_of("kind of model", self._program.kinds())
        translates = "target" in self._program.flags(["train", kind])
        if "target" in node and not translates:
            raise node["target"].error(f"the kind {kind} has no target; `source` names its text")
        needs_set = translates or kind == "lm" or "set" in node
        return Model(
            kind=kind,
            set=self._set_of(node, "set", "train") if needs_set else None,
            source=source,
            targets=(targets or tuple(others)) if translates else (),
            options=self._options(node, f"train {kind}", "kind set source target", "text"),
        )

    def _script(self, node: Node) -> tuple[Word, ...]:
        """Its files start from the recipe's folder."""

        def word(node: Node) -> Word:
            path = self._locate(node, self._home)
            return File(path) if is_path(node.text(), path) else node.text()

        script, *arguments = node.items() or [node]
        return File(self._locate(script, self._home)), *map(word, arguments)

    def _system(self, node: Node) -> System:
        name = node.only(_SYSTEM_KEYS)["model"].one_of("model", self._models)
        model, kind = self._models[name], self._models[name].kind
        if kind == "lm":
            raise node.error(f"{name} is an ARPA file; give it to a model of kind asr as its `lm`")
        asr = node.choice("asr", "model", self._models, None)
        matched = node.get("matched", Node.flag, False)
        if matched and not asr:
            raise node.error("`matched` shrinks a recogniser; name one with `asr`")
        decoding = "translate" if model.targets or model.folder else "transcribe"
        decoding = "dictate" if kind == "dictation" else decoding
        input = _input(node, "audio" if asr or decoding != "translate" else "text")
        return System(
            about=node.get("about", Node.text, ""),
            model=name,
            asr=asr,
            coupling=node.choice("coupling", "coupling", get_args(Method), None),
            matched=matched,
            weights=node.get("weights", lambda each: each.named(Node.number), {}),
            input=input,
            source=node.get("source", Node.name, model.source),
            test=self._set_of(node, "test", "test"),
            tuning=node.get("tune", lambda each: self._tuning(each, input, model), None),
            decode=node.get("decode", lambda each: self._options(each, decoding, "", _GIVEN), ()),
            sweep=node.get("sweep", self._sweep, None),
            metrics=node.get(
                "metrics", lambda each: each.some_of("metric", get_args(MetricName)), ()
            ),
            baseline=node.choice("baseline", "system", self._root["systems"].keys(), None),
        )

    def _tuning(self, node: Node, input: Input, model: Model) -> Tuning:
        """`tune: dev` is short for `tune: {set: dev}`."""
        if not node.is_mapping:
            return Tuning(set=node.one_of("set", self._sets), input=input)
        if (grid := node.get("grid", _grid, ())) and model.kind and model.targets:
            raise node.error("a `grid` is for recognisers")
        return Tuning(
            set=self._set_of(node, "set", "dev"),
            input=_input(node, input),
            options=self._options(node, "tune", "set input grid", _GIVEN),
            grid=grid,
        )

    def _sweep(self, node: Node) -> Sweep:
        if not node.is_mapping:
            return Sweep(node.one_of("set", self._sets))
        return Sweep(self._set_of(node, "set", "dev"), self._options(node, "sweep", "set", _GIVEN))

    def _command(self, node: Node) -> tuple[Word, ...]:
        if not (words := node.items()):
            raise node.error("list the words of a `cascade` command")
        return tuple(
            File(self._locate(each)) if each.text().startswith(_EXP) else each.text()
            for each in words
        )


def _comparison(known: Collection[str], node: Node) -> Comparison:
    members = node.only("about systems")["systems"].some_of("system", known)
    return Comparison(node.get("about", Node.text, ""), members)


def _grid(node: Node) -> tuple[str, ...]:
    """Under a key such as `a, b` are pairs of values that go together."""
    axes = []
    for key, values in node.pairs():
        rows = (":".join(str(n.number()) for n in row.items()) for row in values.items())
        axes.append(f"{':'.join(key.text().replace(',', ' ').split())}={','.join(rows)}")
    try:
        grid_points(axes)
    except DataError as error:
        raise node.error(str(error)) from None
    return tuple(f"--grid={each}" for each in axes)


def _input(node: Node, default: Input) -> Input:
    inputs: tuple[Input, ...] = get_args(Input)
    return node.choice("input", "input", inputs, default)


def _expanded(text: str) -> Path:
    return Path(text).expanduser() if text.startswith("~/") else Path(text)
