"""The steps of one system, from its graph to its scores."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from cascade._io.errors import DataError
from cascade._tasks.recipes.commands import File, Runner, Word, files_of, settings_of
from cascade._tasks.recipes.conf import Conf, Input, System
from cascade._tasks.recipes.decoding import decode_job
from cascade._tasks.recipes.experiment import Experiment
from cascade._tasks.recipes.graphs import Shape, graph_job
from cascade._tasks.recipes.scoring import Output, score_job
from cascade._tasks.recipes.sets import LATTICES, texts_of
from cascade._tasks.recipes.steps import Job, Step
from cascade._tasks.recipes.tuning import grid_job, mert_job
from cascade._tasks.report.results import MetricName

POINTS = "points.jsonl"


@dataclass(frozen=True)
class SystemSteps:
    name: str
    conf: Conf
    experiment: Experiment
    run: Runner

    @property
    def system(self) -> System:
        return self.conf.systems[self.name]

    @property
    def final(self) -> str:
        """The step whose model is decoded with."""
        return f"{'tune' if self.system.tuning else 'graph'}/{self.name}"

    @property
    def shape(self) -> Shape:
        return Shape.read(self.folder("graph"))

    def folder(self, stage: str, suffix: str = "") -> Path:
        return self.experiment.output(f"{stage}/{self.name}{suffix}")

    def data(self, set: str) -> Path:
        return self.experiment.output(f"data/{set}")

    def __iter__(self) -> Iterator[Step]:
        system, name, producers = self.system, self.name, self.experiment.producers

        model, asr = self._model(system.model), self._model(system.asr) if system.asr else None
        needs = producers([model, asr] if asr else [model])
        yield Step(f"graph/{name}", needs, lambda: graph_job(system, model, asr))
        if tuning := system.tuning:
            needs = _needed(tuning.set, tuning.input), *producers(files_of(tuning.options))
            yield Step(f"tune/{name}", (f"graph/{name}", *needs), self._tune)
        needs = _needed(system.test, system.input), *producers(files_of(system.decode))
        yield Step(f"decode/{name}", (self.final, *needs), self._decode)
        if sweep := system.sweep:
            yield Step(
                f"decode/{name}.sweep", (self.final, _needed(sweep.set, "audio")), self._sweep
            )
        yield Step(f"score/{name}", (f"decode/{name}",), lambda: score_job(name, self.outputs()))

    def outputs(self) -> list[Output]:
        """The translations, and then the transcripts if there are references for them."""
        system, shape, data = self.system, self.shape, self.data(self.system.test)
        chosen = system.metrics

        def output(language: str, is_heard: bool, metrics: tuple[MetricName, ...]) -> Output:
            return Output(
                language=language,
                is_heard=is_heard,
                tokenized=shape.tokenized and bool(shape.languages),
                metrics=metrics,
                hypotheses=self.folder("decode") / f"text.{language}",
                references=texts_of(data, language),
            )

        if shape.is_dictation or not shape.languages:
            return [output(next(iter(shape.languages), system.source), True, chosen or ("wer",))]
        outputs = [output(each, False, chosen or ("bleu", "chrf")) for each in shape.languages]
        if system.input == "audio" and (data / f"text.{system.source}").exists():
            outputs.append(output(system.source, True, ("wer",)))
        return outputs

    def _model(self, name: str) -> Path:
        return self.conf.models[name].folder or self.experiment.output(f"train/{name}")

    def _input(self, set: str, kind: Input) -> list[Word]:
        """With the options that say how it is read."""
        data, system = self.data(set), self.system
        if kind == "text":
            return [File(texts_of(data, system.source)[0]), "--from=text"]
        if kind == "audio":
            audio = File(self.data(f"{set}.audio") / "wav.scp")
            if self.shape.is_dictation:
                return [audio, File(texts_of(data, system.source)[0], "--source=")]
            return [audio]
        if not (data / LATTICES).exists():
            raise DataError(f"the set {set} has no lattices; name their file with `lattices:`")
        coupling = [f"--coupling={system.coupling}"] if system.coupling else []
        return [File(data / LATTICES), "--from=plf", *coupling]

    def _references(self, set: str, language: str) -> list[Word]:
        return [File(each, "--reference=") for each in texts_of(self.data(set), language)]

    def _tune(self) -> Job:
        tuning, graph, shape = self.system.tuning, self.folder("graph"), self.shape
        assert tuning
        if bool(tuning.grid) == bool(shape.languages):
            raise DataError("a recogniser is tuned over a `grid`, and nothing else is")
        if tuning.grid:
            audio = self.data(f"{tuning.set}.audio") / "wav.scp"
            text = texts_of(self.data(tuning.set), self.system.source)[0]
            return grid_job(graph, audio, text, tuning.grid, self.experiment.jobs)
        input = self._input(tuning.set, tuning.input)
        commands = {
            each: [
                *input,
                *self._references(tuning.set, each),
                f"--language={each}",
                *tuning.options,
            ]
            for each in shape.languages
        }
        return mert_job(graph, commands, self.run)

    def _decode(self) -> Job:
        system, shape = self.system, self.shape
        command = (
            "dictate" if shape.is_dictation else "translate" if shape.languages else "transcribe"
        )
        model = File(self.experiment.output(self.final))
        words = [model, *self._input(system.test, system.input), *system.decode]
        heard = system.source if system.input == "audio" and not shape.is_dictation else None
        return decode_job(command, words, self.data(system.test), heard, shape.tokenized, self.run)

    def _sweep(self) -> Job:
        sweep = self.system.sweep
        assert sweep
        words = [
            File(self.experiment.output(self.final)),
            *self._input(sweep.set, "audio"),
            File(texts_of(self.data(sweep.set), self.system.source)[0], "--transcript="),
            *self._references(sweep.set, next(iter(self.shape.languages), self.system.source)),
            *sweep.options,
            "--json",
        ]
        return Job(
            settings_of(words), files_of(words), lambda out: self.run("sweep", words, out / POINTS)
        )


def _needed(set: str, input: Input) -> str:
    return f"data/{set}.audio" if input == "audio" else f"data/{set}"
