"""Scores a system's output, with confidence intervals."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cascade._io.replacing import replacing
from cascade._io.text import read_lines
from cascade._tasks.recipes.decoding import as_spoken
from cascade._tasks.recipes.files import read_json, write_json
from cascade._tasks.recipes.steps import Job
from cascade._tasks.report.results import Estimate, MetricName
from cascade._tasks.scoring import Metric, metric_named
from cascade._tasks.scoring.bootstrap import Difference, Statistics, difference, interval
from cascade._tasks.scoring.error_rates import SentenceErrorRate
from cascade._tasks.scoring.scoring import segment_statistics

_SCORES = "scores.json"


@dataclass(frozen=True, kw_only=True)
class Output:
    """One language of a system's output, and how it is scored."""

    language: str
    is_heard: bool
    tokenized: bool  # the model is
    metrics: Sequence[MetricName]
    hypotheses: Path
    references: Sequence[Path]

    @property
    def as_tokens(self) -> bool:
        """Transcripts are scored without case and punctuation, whatever the model."""
        return self.tokenized and not self.is_heard

    def reference_lines(self) -> list[list[str]]:
        spoken = as_spoken if self.tokenized and self.is_heard else str
        return [list(map(spoken, read_lines(path))) for path in self.references]


def score_job(name: str, outputs: Sequence[Output]) -> Job:
    def make(out: Path) -> str:
        estimates = []
        for output in outputs:
            lines = read_lines(output.hypotheses)
            sets = list(zip(map(str, output.references), output.reference_lines(), strict=True))
            for title in output.metrics:
                metric = _metric(title, output.as_tokens)
                rows = np.array(segment_statistics(metric, str(output.hypotheses), lines, sets))
                with replacing(out / f"{output.language}.{title}.npy") as file:
                    np.save(file, rows)
                low, high = interval(metric, rows)
                estimate = Estimate(
                    language=output.language,
                    is_heard=output.is_heard,
                    metric=title,
                    value=metric.value(rows.sum(axis=0).tolist()),
                    low=low,
                    high=high,
                    signature=metric.signature(len(sets)),
                )
                estimates.append(estimate)
        write_json(out / _SCORES, estimates)
        return "\n".join(f"  {name} {e.language}: {e.title} {e.value:.2f}" for e in estimates)

    settings = [(each.language, each.is_heard, each.tokenized, each.metrics) for each in outputs]
    inputs = [path for each in outputs for path in (each.hypotheses, *each.references)]
    return Job(settings, inputs, make)


def read_scores(folder: Path) -> list[Estimate]:
    return [Estimate(**each) for each in read_json(folder / _SCORES)]


def compare(folder: Path, baseline: Path) -> dict[tuple[str, MetricName], Difference]:
    """For each language and metric that both have, with the same signature."""

    def rows(folder: Path, estimate: Estimate) -> Statistics:
        return np.asarray(np.load(folder / f"{estimate.language}.{estimate.metric}.npy"))

    theirs = {(each.language, each.metric, each.signature) for each in read_scores(baseline)}
    return {
        (each.language, each.metric): difference(
            _metric(each.metric, True), rows(folder, each), rows(baseline, each)
        )
        for each in read_scores(folder)
        if (each.language, each.metric, each.signature) in theirs
    }


def _metric(name: MetricName, tokenized: bool) -> Metric:
    if name == "ser":
        return SentenceErrorRate(tokenized)
    return metric_named(name, tokenized=tokenized)
