"""Scores a system's output, with confidence intervals."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cascade._tasks.recipes.files import read_json, write_json
from cascade._tasks.report.results import Estimate, MetricName
from cascade._tasks.report.sentences import Text
from cascade._tasks.scoring import Metric, metric_named
from cascade._tasks.scoring.bootstrap import Difference, Statistics, difference, interval
from cascade._tasks.scoring.error_rates import SentenceErrorRate
from cascade._tasks.scoring.scoring import segment_statistics

_SCORES = "scores.json"


@dataclass(frozen=True)
class Output:
    """One language of a system's output, and how it is scored."""

    text: Text
    is_heard: bool
    metrics: Sequence[MetricName]


def write_scores(name: str, outputs: Sequence[Output], out: Path) -> str:
    """Gives them as lines for the user."""
    estimates = []
    for output in outputs:
        text = output.text
        sets = [(f"the text in {text.language}", each) for each in text.references]
        for title in output.metrics:
            metric = _metric(title, text.tokenized, text.references[0])
            rows = np.array(segment_statistics(metric, "the output", text.hypotheses, sets))
            np.save(out / f"{text.language}.{title}.npy", rows)
            low, high = interval(metric, rows)
            estimate = Estimate(
                language=text.language,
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


def _metric(name: MetricName, tokenized: bool, references: Sequence[str] = ()) -> Metric:
    if name == "ser":
        return SentenceErrorRate(tokenized)
    return metric_named(name, tokenized=tokenized, references=references)
