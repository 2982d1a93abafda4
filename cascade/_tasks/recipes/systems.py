"""The steps of one system, from its graph to its scores."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from cascade._io.errors import DataError
from cascade._io.text import read_lines
from cascade._model.cascade import load
from cascade._tasks.recipes.commands import Command, File, Made, Runner, Word, files_of
from cascade._tasks.recipes.conf import Conf, Input, Model, System
from cascade._tasks.recipes.decoding import (
    RESULTS,
    as_spoken,
    decode_job,
    decoded_texts,
    is_dictation,
    is_tokenized,
)
from cascade._tasks.recipes.experiment import Experiment
from cascade._tasks.recipes.scoring import Output, write_scores
from cascade._tasks.recipes.sets import LATTICES, texts_of
from cascade._tasks.recipes.steps import Job, Step
from cascade._tasks.report.results import MetricName
from cascade._tasks.report.sentences import Text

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
    def final(self) -> Path:
        """The model that is decoded with."""
        return self.folder("tune" if self.system.tuning else "graph")

    def folder(self, stage: str, suffix: str = "") -> Path:
        return self.experiment.output(f"{stage}/{self.name}{suffix}")

    def data(self, set: str, input: Input = "text") -> Path:
        return self.experiment.output(f"data/{set}" + ".audio" * (input == "audio"))

    def __iter__(self) -> Iterator[Step]:
        system, name = self.system, self.name
        models = map(self._folder_of, filter(None, [system.model, system.asr]))
        yield Step(f"graph/{name}", [*models], self._graph)
        if tuning := system.tuning:
            reads = self.folder("graph"), self.data(tuning.set, tuning.input or system.input)
            yield Step(f"tune/{name}", [*reads, *files_of(tuning.options)], self._tune)
        reads = self.final, self.data(system.test, system.input)
        yield Step(f"decode/{name}", [*reads, *files_of(system.decode)], self._decode)
        if sweep := system.sweep:
            reads = self.final, self.data(sweep.set, "audio")
            yield Step(f"decode/{name}.sweep", [*reads, *files_of(sweep.options)], self._sweep)
        yield Step(f"score/{name}", [self.folder("decode")], self._score)

    def outputs(self) -> list[Output]:
        """The translations, and then the transcripts if there are references for them."""
        system, model, heard = self.system, load(self.final), self._heard()
        texts = decoded_texts(self.folder("decode"), model, heard)
        tokenized, chosen = is_tokenized(model) and bool(model.languages), system.metrics

        def output(language: str, is_heard: bool, metrics: tuple[MetricName, ...]) -> Output:
            # Transcripts are scored without case and punctuation, whatever the model.
            spoken = as_spoken if tokenized and is_heard else str
            files = self._texts(system.test, language)
            references = [list(map(spoken, read_lines(each))) for each in files]
            text = Text(language, tokenized and not is_heard, texts[language], references)
            return Output(text, is_heard, metrics)

        if is_dictation(model) or not model.languages:
            return [output(next(iter(model.languages), system.source), True, chosen or ("wer",))]
        outputs = [output(each, False, chosen or ("bleu", "chrf")) for each in model.languages]
        if heard and (self.data(system.test) / f"text.{heard}").exists():
            outputs.append(output(heard, True, ("wer",)))
        return outputs

    def _folder_of(self, model: str) -> Path:
        return self.conf.models[model].folder or self.experiment.output(f"train/{model}")

    def _model(self) -> Model:
        """What a folder or a script holds is known only once it is there."""
        model, folder = self.conf.models[self.system.model], self._folder_of(self.system.model)
        if model.kind or not folder.exists():
            return model
        found = load(folder)
        return replace(model, kind="dictation" * is_dictation(found), targets=(*found.languages,))

    def _heard(self) -> str | None:
        is_heard = self.system.input == "audio" and self._model().kind != "dictation"
        return self.system.source if is_heard else None

    def _texts(self, set: str, name: str) -> list[Path]:
        return texts_of(self.data(set), name, self.conf.sets[set])

    def _input(self, set: str, kind: Input) -> list[Word]:
        """With the options that say how it is read."""
        data, system = self.data(set, kind), self.system
        if kind == "text":
            return [File(self._texts(set, system.source)[0]), "--from=text"]
        if kind == "audio":
            sources = self._texts(set, system.source) if self._model().kind == "dictation" else []
            return [File(data / "wav.scp"), *(File(each, "--source=") for each in sources[:1])]
        if data.exists() and not (data / LATTICES).exists():
            raise DataError(f"the set {set} has no lattices; name their file with `lattices:`")
        coupling = [f"--coupling={system.coupling}"] if system.coupling else []
        return [File(data / LATTICES), "--from=plf", *coupling]

    def _references(self, set: str, language: str) -> list[Word]:
        return [File(each, "--reference=") for each in self._texts(set, language)]

    def _graph(self) -> Job:
        system = self.system
        words: list[Word] = [File(self._folder_of(system.model))]
        if system.asr:
            words.append(File(self._folder_of(system.asr), "--asr="))
            words += [f"--coupling={system.coupling or 'lattice'}", *["--matched"] * system.matched]
        words += (f"--weight={name}={value}" for name, value in sorted(system.weights.items()))
        return self.run.job(Command("graph", [*words, Made(self.folder("graph"), "--output=")]))

    def _tune(self) -> Job:
        """The languages are tuned one after another."""
        tuning, languages = self.system.tuning, self._model().targets
        assert tuning
        scratch, commands = self.experiment.scratch(f"tune/{self.name}"), []
        start: Word = File(self.folder("graph"))
        for each in languages or [self.system.source]:
            words = [start, *self._input(tuning.set, tuning.input or self.system.input)]
            words += *self._references(tuning.set, each), *tuning.options
            words += [f"--language={each}"] if languages else []
            words += tuning.grid or [Made(scratch / f"{each}.npz", "--checkpoint=")]
            start = Made(scratch / each if each in languages[:-1] else self.folder("tune"))
            commands.append(Command("tune", [*words, replace(start, prefix="--output=")]))
        return self.run.job(*commands)

    def _decode(self) -> Job:
        system, model = self.system, self._model()
        name = "translate" if model.targets else "transcribe"
        words = [File(self.final), *self._input(system.test, system.input), *system.decode]
        command = Command(
            "dictate" if model.kind == "dictation" else name,
            [*words, "--json"],
            self.folder("decode") / RESULTS,
        )
        return decode_job(self.run.job(command), self.final, self.data(system.test), self._heard())

    def _sweep(self) -> Job:
        sweep, source = self.system.sweep, self.system.source
        assert sweep
        words = [
            File(self.final),
            *self._input(sweep.set, "audio"),
            File(self._texts(sweep.set, source)[0], "--transcript="),
            *self._references(sweep.set, next(iter(self._model().targets), source)),
            *sweep.options,
            "--json",
        ]
        return self.run.job(Command("sweep", words, self.folder("decode", ".sweep") / POINTS))

    def _score(self) -> Job:
        system = self.system
        inputs = [self.folder("decode") / RESULTS, self.final, self.data(system.test)]
        settings = system.metrics, system.input, system.source
        return Job(settings, inputs, lambda out: write_scores(self.name, self.outputs(), out))
