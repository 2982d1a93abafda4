"""Gathers what the chosen systems' steps wrote, for the report."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from cascade._io.text import read_lines, read_text
from cascade._model.cascade import load
from cascade._tasks.recipes.conf import Conf
from cascade._tasks.recipes.decoding import RESULTS, is_dictation, read_results
from cascade._tasks.recipes.experiment import Experiment
from cascade._tasks.recipes.files import write_text
from cascade._tasks.recipes.scoring import compare, read_scores
from cascade._tasks.recipes.selection import Selection
from cascade._tasks.recipes.steps import Job, Record
from cascade._tasks.recipes.systems import POINTS, SystemSteps
from cascade._tasks.recipes.tuning import read_curves
from cascade._tasks.report.markdown import markdown
from cascade._tasks.report.page import page
from cascade._tasks.report.results import Cost, Printout, Report, Result, Size, Table
from cascade._tasks.report.sentences import mean_shares, worst_sentences
from cascade._tasks.sweep.point import SweepPoint

PRINTED = "output.txt"


@dataclass(frozen=True)
class Reporter:
    conf: Conf
    selection: Selection
    experiment: Experiment
    systems: Mapping[str, SystemSteps]

    def reads(self) -> list[Path]:
        sweeps = (each.folder("decode", ".sweep") for each in self._chosen() if each.system.sweep)
        return [*(self.experiment.output(f"score/{n}") for n in self.selection.members), *sweeps]

    def job(self) -> Job:
        inputs, described = self.reads(), []
        for steps in self._chosen():
            system = steps.system
            inputs += steps.final, steps.folder("decode") / RESULTS, steps.data(system.test)
            described.append([system.about, system.baseline, system.test, self._about(system.test)])
        heading = self.conf.title, self.conf.about, self.experiment.subset
        return Job([heading, self.selection.comparisons, described], inputs, self._write)

    def _chosen(self) -> list[SystemSteps]:
        return [self.systems[name] for name in self.selection.members if name in self.systems]

    def _about(self, name: str) -> str:
        data = self.conf.sets[name]
        return " ".join(filter(None, [data.about, "The speech is synthetic." * bool(data.speak)]))

    def _write(self, out: Path) -> str:
        results = {steps.name: self._result(steps) for steps in self._chosen()}
        tables = [
            Table(
                comparison.about,
                [results[name] for name in comparison.members if name in results],
                [self._printout(name) for name in comparison.members if name not in results],
            )
            for comparison in self.selection.comparisons
        ]
        about = self.conf.about
        if subset := self.experiment.subset:
            about += f" This run is on a subset, of {subset} lines for each test."
        report = Report(self.conf.title, about.strip(), tables, list(results.values()))
        write_text(out / "index.html", page(report))
        write_text(out / "results.md", text := markdown(report))
        return f"\n{text}\nThe report is {self.experiment.output('report') / 'index.html'}"

    def _printout(self, name: str) -> Printout:
        return Printout(name, read_text(self.experiment.output(f"score/{name}") / PRINTED))

    def _result(self, steps: SystemSteps) -> Result:
        system, model, outputs = steps.system, load(steps.final), steps.outputs()
        results, weights = read_results(steps.folder("decode")), model.weights
        texts = [each.text for each in sorted(outputs, key=lambda each: not each.is_heard)]
        baseline = self.systems[system.baseline].folder("score") if system.baseline else None
        points = read_lines(steps.folder("decode", ".sweep") / POINTS) if system.sweep else []
        shows_source = is_dictation(model) or not any(each.is_heard for each in outputs)
        components = *(model.recognizer or []), *model
        return Result(
            name=steps.name,
            about=system.about,
            test=system.test,
            test_about=self._about(system.test),
            input=system.input,
            size=len(results),
            failed=sum(bool(each.hypothesis.error) for each in results),
            scores=read_scores(steps.folder("score")),
            baseline=system.baseline,
            differences=compare(steps.folder("score"), baseline) if baseline else {},
            curves=read_curves(self.experiment.log(f"tune/{steps.name}")) if system.tuning else [],
            sweep=[SweepPoint(**json.loads(line)) for line in points],
            sizes={each.name: Size(each.num_states, each.num_arcs) for each in components},
            weights=weights,
            start=load(steps.folder("graph")).weights if system.tuning else None,
            mean_shares=mean_shares([each.hypothesis for each in results], weights),
            worst=worst_sentences(results, texts, weights, shows_source),
            costs=self._costs(steps),
        )

    def _costs(self, steps: SystemSteps) -> list[Cost]:
        models = filter(None, [steps.system.asr, steps.system.model])
        names = [*(f"train/{each}" for each in models), *(step.name for step in steps)]
        records = {name: Record.read(name, self.experiment) for name in names}
        return [Cost(k, v.cpu_seconds, v.peak_megabytes) for k, v in records.items() if v]
