"""All the steps of a recipe, and those of them that Make must run."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from cascade._io.errors import CascadeError, DataError
from cascade._tasks.recipes.commands import File, Program, Runner, Word, files_of, settings_of
from cascade._tasks.recipes.conf import CORPUS, Model
from cascade._tasks.recipes.conf_reader import read_conf
from cascade._tasks.recipes.download import corpus_job
from cascade._tasks.recipes.experiment import REPORT, STAGES, Experiment
from cascade._tasks.recipes.nodes import unknown
from cascade._tasks.recipes.recordings import audio_job
from cascade._tasks.recipes.reporting import PRINTED, Reporter
from cascade._tasks.recipes.selection import Selection
from cascade._tasks.recipes.sets import set_job, texts_of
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
            Step(REPORT, reporter.needs(), reporter.job),
        ]
        self._steps = {step.name: step for step in steps}

    def step(self, name: str) -> Step:
        if name not in self._steps:
            raise DataError(unknown("step", name, self._steps))
        return self._steps[name]

    def stale(self, goals: Iterable[str]) -> list[Step]:
        """In order, the steps that the goals need and that may have to run."""
        stale: dict[str, Step] = {}
        for step in self._before(name for goal in goals for name in self.meant(goal)):
            if any(need in stale for need in step.needs) or self._is_stale(step):
                stale[step.name] = step
        return list(stale.values())

    def meant(self, goal: str) -> list[str]:
        """A stage means its steps for the chosen systems, and those of the stages before it."""
        if goal not in STAGES:
            return [self.step(goal).name]
        last = STAGES.index(goal)
        return [each.name for each in self._before([REPORT]) if STAGES.index(each.stage) <= last]

    def _before(self, names: Iterable[str]) -> list[Step]:
        """These steps and all that they need, each after its needs."""
        graph: dict[str, tuple[str, ...]] = {}
        pending = list(names)
        for name in pending:
            if name not in graph:
                graph[name] = self.step(name).needs
                pending += graph[name]
        try:
            return [self._steps[name] for name in TopologicalSorter(graph).static_order()]
        except CycleError as error:
            cycle = " needs ".join(reversed(error.args[1]))
            raise DataError(f"{self._experiment.conf}: {cycle}; break the circle") from None

    def _is_stale(self, step: Step) -> bool:
        try:
            return why_stale(step.name, step.job(), self._experiment) is not None
        except CascadeError:  # running it will report that
            return True

    def _data(self) -> Iterator[Step]:
        conf, experiment = self.conf, self._experiment
        corpus = (f"data/{CORPUS}",) if conf.corpus else ()
        if conf.corpus:
            yield Step(f"data/{CORPUS}", (), partial(corpus_job, conf.corpus, experiment))
        for name, data in conf.sets.items():
            texts = [path for paths in data.texts.values() for path in paths]
            others = experiment.producers(filter(None, [data.origin, data.lattices, *texts]))
            job = partial(
                set_job, replace(data, first=self._size(name)), conf.languages, conf.folder
            )
            yield Step(f"data/{name}", (*corpus, *others), job)
            needs = f"data/{name}", *experiment.producers([data.audio] if data.audio else [])
            job = partial(audio_job, data, experiment.output(needs[0]), experiment)
            yield Step(f"data/{name}.audio", needs, job)

    def _size(self, name: str) -> int | None:
        first, subset = self.conf.sets[name].first, self._experiment.subset
        if subset is None:
            return first
        if any(f"data/{name}" in self._needs(model) for model in self.conf.models.values()):
            subset *= _TRAINING_LINES
        return subset if first is None else min(first, subset)

    def _needs(self, model: Model) -> tuple[str, ...]:
        files = self._experiment.producers(files_of(model.options))
        return (f"data/{model.set}", *files) if model.set else files

    def _training(self) -> Iterator[Step]:
        for name, model in self.conf.models.items():
            if not model.folder:
                yield Step(f"train/{name}", self._needs(model), partial(self._train, model))

    def _train(self, model: Model) -> Job:
        def text(name: str, prefix: str) -> File:
            return File(texts_of(self._experiment.output(f"data/{model.set}"), name)[0], prefix)

        words: list[Word] = []
        if model.kind == "lm":
            words += text(model.source, ""), f"--language={model.source}"
        elif model.kind != "asr":
            words += text(model.source, "--source="), f"--source-language={model.source}"
            words += (text(each, f"--target={each}=") for each in model.targets)
        elif model.set:
            words.append(text(model.source, "--text="))
        words += model.options

        def make(out: Path) -> None:
            output = out / "lm.arpa" if model.kind == "lm" else out
            self._run(f"train {model.kind}", [*words, f"--output={output}"])

        return Job([model.kind, settings_of(words)], files_of(words), make)

    def _commands(self) -> Iterator[Step]:
        for name, words in self.conf.commands.items():
            needs = self._experiment.producers(files_of(words))
            yield Step(f"score/{name}", needs, partial(self._command, words))

    def _command(self, words: tuple[Word, ...]) -> Job:
        def make(out: Path) -> None:
            self._run(str(words[0]), words[1:], out / PRINTED)

        return Job(settings_of(words), files_of(words), make)
