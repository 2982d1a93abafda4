"""Reads `conf.yaml`: what its types alone do not say, such as defaults and cross-references."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import yaml

from cascade._io.errors import DataError
from cascade._io.yaml_classes import Node
from cascade._io.yaml_file import read_yaml_nodes
from cascade._tasks.demo import demo_data
from cascade._tasks.recipes import conf
from cascade._tasks.recipes.commands import File, Program, Word, is_path, read_options
from cascade._tasks.recipes.conf import ALL, CORPUS, Conf, DataSet, Model, System, Trial, Words
from cascade._tasks.recipes.experiment import Experiment
from cascade._tasks.tuning.grid import grid_points

_EXP = "$EXP/"
# The recipe gives these options itself.
_GIVEN = "asr coupling from to json reference transcript source language checkpoint figure title"


def read_conf(experiment: Experiment, program: Program) -> Conf:
    return _Reader(experiment, program).read()


class _Reader:
    def __init__(self, experiment: Experiment, program: Program) -> None:
        self._experiment, self._program = experiment, program
        self._home = experiment.conf.parent
        readers: dict[object, Callable[[Node], object]] = {
            Path: self._locate,
            Words: self._words,
            conf.Name: _name,
            conf.SetName: partial(self._reference, "set", ["sets"]),
            conf.ModelName: partial(self._reference, "model", ["models"]),
            conf.SystemName: partial(self._reference, "system", ["systems"]),
            conf.Member: partial(self._reference, "system", ["systems", "commands"]),
            conf.Script: self._script,
            conf.Grid: _grid,
            DataSet: self._set,
            Model: self._model,
            System: self._system,
        }
        self._root = Node(_nodes(experiment.conf), experiment.conf, readers)
        self._corpus, self._folder = self._source_of_data()
        self._languages = self._root["languages"].read(tuple[conf.Name, ...])
        if not self._languages:
            raise self._root["languages"].error("list the languages, with the source first")

    def read(self) -> Conf:
        root, title = self._root, self._experiment.conf.resolve().parent.name
        ignored = "corpus", "templates"
        read = root.into(Conf, ignored, title=title, corpus=self._corpus, folder=self._folder)
        if CORPUS in read.sets:
            raise root["sets"].error(f"{CORPUS} names the download; call the set something else")
        names = [ALL]
        for key in self._keys("systems", "commands", "comparisons"):
            if key.text() in names:
                raise key.error(f"the name {key.text()} is taken; choose another")
            names.append(key.text())
        for each in root["default"].items() if "default" in root else []:
            each.one_of("system", names)
        for name, system in read.systems.items():
            if system.baseline and read.systems[system.baseline].test != system.test:
                raise root["systems"][name].error(f"{name} and its baseline need the same `test`")
        return read

    def _source_of_data(self) -> tuple[conf.Corpus | None, Path]:
        """What to download, and the folder of the corpus."""
        data, self._folder = self._experiment.data, self._home
        if "corpus" not in self._root:
            return None, data or self._home
        if not (node := self._root["corpus"]).is_mapping:
            return None, data or (demo_data() if node.text() == "demo" else self._locate(node))
        corpus = node.into(conf.Corpus)
        corpus = replace(corpus, url="" if corpus.apt else node["url"].text())
        return corpus, data or self._experiment.output(f"data/{CORPUS}")

    def _keys(self, *sections: str) -> list[Node]:
        present = (self._root[each] for each in sections if each in self._root)
        return [key for section in present for key, _ in section.pairs()]

    def _reference(self, kind: str, sections: list[str], node: Node) -> str:
        return node.one_of(kind, [key.text() for key in self._keys(*sections)])

    def _locate(self, node: Node, start: Path | None = None) -> Path:
        if (text := node.text()).startswith(_EXP):
            return self._experiment.folder / text.removeprefix(_EXP)
        return (start or self._folder) / (Path(text).expanduser() if text[:2] == "~/" else text)

    def _words(self, node: Node) -> Words:
        if not (words := node.items()):
            raise node.error("list the words of a command")
        return tuple(
            File(self._locate(n)) if n.text().startswith(_EXP) else n.text() for n in words
        )

    def _script(self, node: Node) -> Words:
        """Its files start from the recipe's folder."""

        def word(node: Node) -> Word:
            path = self._locate(node, self._home)
            return File(path) if is_path(node.text(), path) else node.text()

        script, *arguments = node.items() or [node]
        return File(self._locate(script, self._home)), *map(word, arguments)

    def _options(self, node: Node, command: str, own: str) -> tuple[Words, list[str]]:
        """From the keys that are not the section's `own`; and those keys."""
        pairs = [pair for pair in node.pairs() if pair[0].text() not in own.split()]
        flags = self._program.flags(command.split()) if pairs else {}
        given = ["text"] if command.startswith("train") else _GIVEN.split()
        return read_options(pairs, flags, given), [key.text() for key, _ in pairs]

    def _set_of(self, node: Node, key: str, default: str) -> str:
        if key not in node and default not in self._root["sets"]:
            raise node.error(f"`{key}:` is missing, and no set is called {default}")
        return default

    def _set(self, node: Node) -> DataSet:
        if not node.is_mapping:
            return DataSet(origin=self._locate(node))
        data = node.into(DataSet)
        if not (data.origin or data.prepare or any(data.texts.values())):
            raise node.error("a set needs `from`, `text` or `prepare`")
        script = self._script(node["prepare"])[:1] if data.prepare else ()
        return replace(data, prepare=script + data.prepare[1:])

    def _model(self, node: Node) -> Model:
        source = _name(node["source"]) if "source" in node else self._languages[0]
        others = tuple(each for each in self._languages if each != source)
        if len({"kind", "folder", "script"} & {key.text() for key, _ in node.pairs()}) != 1:
            raise node.error("a model needs one of `kind`, `script` and `folder`")
        if "kind" not in node:
            if "set" in node:
                raise node.error("only a `kind` has a `set`; give a script $EXP/data/NAME")
            return node.into(Model, source=source, targets=others)
        kind = node["kind"].one_of("kind of model", self._program.kinds())
        translates = "target" in self._program.flags(["train", kind])
        if "target" in node and not translates:
            raise node["target"].error(f"the kind {kind} has no target; `source` names its text")
        options, keys = self._options(node, f"train {kind}", "kind set source target")
        model = node.into(Model, keys, source=source, targets=(), options=options)
        if translates or kind == "lm":
            model = replace(model, set=model.set or self._set_of(node, "set", "train"))
        return replace(model, targets=model.targets or others) if translates else model

    def _system(self, node: Node) -> System:
        model = self._model(self._root["models"][node["model"].read(conf.ModelName)])
        if model.kind == "lm":
            raise node.error("the model is an ARPA file; give it to one of kind asr as its `lm`")
        if "matched" in node and node["matched"].read(bool) and "asr" not in node:
            raise node.error("`matched` shrinks a recogniser; name one with `asr`")
        command = "translate" if model.targets or model.folder else "transcribe"
        command = "dictate" if model.kind == "dictation" else command
        tuning = self._trial(node, "tune", "set input grid")
        if tuning and tuning.grid and model.kind and model.targets:
            raise node.error("a `grid` is for recognisers")
        return node.into(
            System,
            ("tune", "decode", "sweep"),
            input="audio" if "asr" in node or command != "translate" else "text",
            source=model.source,
            test=self._set_of(node, "test", "test"),
            tuning=tuning,
            decode=self._options(node["decode"], command, "")[0] if "decode" in node else (),
            sweep=self._trial(node, "sweep", "set"),
        )

    def _trial(self, system: Node, command: str, own: str) -> Trial | None:
        """`tune: dev` is short for `tune: {set: dev}`."""
        if command not in system:
            return None
        if not (node := system[command]).is_mapping:
            return Trial(set=node.read(conf.SetName))
        options, keys = self._options(node, command, own)
        return node.into(Trial, keys, set=self._set_of(node, "set", "dev"), options=options)


def _nodes(file: Path) -> yaml.Node:
    try:
        if raw := read_yaml_nodes(file):
            return raw
    except DataError as error:  # Make has no such option
        raise DataError(re.sub("; [^;]*--encoding.*", "; save it as UTF-8", str(error))) from None
    raise DataError(f"{file} is empty; start from `cascade recipe template DIR`")


def _name(node: Node) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_+-]*", node.text()):
        raise node.error(f"{node.text()!r} will not do as a name; use letters, digits, _ + -")
    return node.text()


def _grid(node: Node) -> Words:
    """Under a key such as `a, b` are pairs of values that go together."""
    axes = []
    for key, values in node.pairs():
        rows = (":".join(map(str, row)) for row in values.read(tuple[tuple[float, ...], ...]))
        axes.append(f"{':'.join(key.text().replace(',', ' ').split())}={','.join(rows)}")
    try:
        grid_points(axes)
    except DataError as error:
        raise node.error(str(error)) from None
    return tuple(f"--grid={each}" for each in axes)
