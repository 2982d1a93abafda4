"""All the steps of a recipe, and those of them that Make must run."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from cascade._io.errors import CascadeError, DataError, unknown
from cascade._tasks.recipes.commands import (
    SCRIPT,
    Command,
    File,
    Made,
    Program,
    Runner,
    Word,
    files_of,
)
from cascade._tasks.recipes.conf import CORPUS, Model
from cascade._tasks.recipes.conf_reader import read_conf
from cascade._tasks.recipes.download import corpus_job
from cascade._tasks.recipes.experiment import REPORT, STAGES, Experiment
from cascade._tasks.recipes.recordings import audio_job
from cascade._tasks.recipes.reporting import PRINTED, Reporter
from cascade._tasks.recipes.selection import Selection
from cascade._tasks.recipes.sets import set_files, set_job, texts_of
from cascade._tasks.recipes.steps import Job, Step, why_stale
from cascade._tasks.recipes.systems import SystemSteps

_TRAINING_LINES = 50  # for each line of a SUBSET that is decoded


class Plan:
    def __init__(self, experiment: Experiment, program: Program) -> None:
        self._experiment = experiment
        self._run = Runner(program, experiment.resources, experiment.jobs)
        self.conf = conf = read_conf(experiment, program)
        self.selection = Selection.of(conf, experiment.systems)
        systems = {name: SystemSteps(name, conf, experiment, self._run) for name in conf.systems}
        reporter = Reporter(conf, self.selection, experiment, systems)
        steps = [
            *self._data(),
            *self._training(),
            *(step for each in systems.values() for step in each),
            *self._commands(),
            Step(REPORT, reporter.reads(), reporter.job),
        ]
        self.steps = {step.name: step for step in steps}

    def step(self, name: str) -> Step:
        if name not in self.steps:
            raise DataError(unknown("step", name, self.steps))
        return self.steps[name]

    def needs(self, step: Step) -> tuple[str, ...]:
        return self._experiment.producers(step.reads)

    def stale(self, names: Iterable[str]) -> dict[str, Step]:
        """In order, those that may have to run, of these steps and all that they need."""
        stale: dict[str, Step] = {}
        for step in self.in_order(names):
            if any(need in stale for need in self.needs(step)) or self._is_stale(step):
                stale[step.name] = step
        return stale

    def meant(self, stage: str) -> list[str]:
        """Its steps for the chosen systems, and those of the stages before it."""
        wanted = STAGES[: STAGES.index(stage) + 1]
        return [each.name for each in self.in_order([REPORT]) if each.stage in wanted]

    def in_order(self, names: Iterable[str]) -> list[Step]:
        """These steps and all that they need, each after its needs."""
        graph: dict[str, tuple[str, ...]] = {}
        pending = list(names)
        for name in pending:
            if name not in graph:
                graph[name] = self.needs(self.step(name))
                pending += graph[name]
        try:
            return [self.steps[name] for name in TopologicalSorter(graph).static_order()]
        except CycleError as error:
            cycle = " needs ".join(reversed(error.args[1]))
            raise DataError(f"{self._experiment.conf}: {cycle}; break the circle") from None

    def _is_stale(self, step: Step) -> bool:
        try:
            return why_stale(step, self._experiment) is not None
        except CascadeError:  # running it will report that
            return True

    def _data(self) -> Iterator[Step]:
        conf, experiment = self.conf, self._experiment
        corpus = [experiment.output(f"data/{CORPUS}")] if conf.corpus else []
        if conf.corpus:
            job = partial(corpus_job, conf.corpus, experiment)
            yield Step(f"data/{CORPUS}", [conf.corpus.checksums], job)
        for name, data in conf.sets.items():
            sized, folder = replace(data, first=self._size(name)), experiment.output(f"data/{name}")
            job = partial(set_job, sized, conf.languages, conf.folder)
            yield Step(f"data/{name}", [*corpus, *set_files(data, conf.languages)], job)
            job = partial(audio_job, data, folder, experiment)
            yield Step(f"data/{name}.audio", [folder, *filter(None, [data.audio])], job)

    def _size(self, name: str) -> int | None:
        first, subset = self.conf.sets[name].first, self._experiment.subset
        if subset is None:
            return first
        reads = (path for model in self.conf.models.values() for path in self._reads(model))
        if f"data/{name}" in self._experiment.producers(reads):
            subset *= _TRAINING_LINES
        return subset if first is None else min(first, subset)

    def _reads(self, model: Model) -> list[Path]:
        sets = [self._experiment.output(f"data/{model.set}")] if model.set else []
        return [*sets, *files_of(model.options + model.script)]

    def _training(self) -> Iterator[Step]:
        for name, model in self.conf.models.items():
            if not model.folder:
                job = partial(self._train, model, self._experiment.output(f"train/{name}"))
                yield Step(f"train/{name}", self._reads(model), job)

    def _train(self, model: Model, out: Path) -> Job:
        def text(name: str, prefix: str) -> File:
            assert model.set
            folder = self._experiment.output(f"data/{model.set}")
            return File(texts_of(folder, name, self.conf.sets[model.set])[0], prefix)

        if model.script:
            return self._run.job(Command(SCRIPT, [model.script[0], Made(out), *model.script[1:]]))
        words: list[Word] = []
        if model.kind == "lm":
            words += text(model.source, ""), f"--language={model.source}"
        elif model.targets:
            words += text(model.source, "--source="), f"--source-language={model.source}"
            words += (text(each, f"--target={each}=") for each in model.targets)
        elif model.set:
            words.append(text(model.source, "--text="))
        words += *model.options, Made(out / "lm.arpa" if model.kind == "lm" else out, "--output=")
        return self._run.job(Command(f"train {model.kind}", words))

    def _commands(self) -> Iterator[Step]:
        for name, (first, *words) in self.conf.commands.items():
            command = Command(str(first), words, self._experiment.output(f"score/{name}") / PRINTED)
            yield Step(f"score/{name}", files_of(words), partial(self._run.job, command))
