"""What a report shows."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from cascade._tasks.report.sentences import Sentence
from cascade._tasks.scoring.bootstrap import Difference
from cascade._tasks.sweep.point import SweepPoint

MetricName: TypeAlias = Literal["bleu", "chrf", "wer", "per", "ser"]

SIGNIFICANT = 0.05


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """A score in percent, with its 95% interval."""

    language: str
    is_heard: bool  # it is of transcripts
    metric: MetricName
    value: float
    low: float
    high: float
    signature: str

    @property
    def title(self) -> str:
        return "chrF" if self.metric == "chrf" else self.metric.upper()

    @property
    def is_error_rate(self) -> bool:
        return self.metric not in ("bleu", "chrf")


@dataclass(frozen=True)
class HeldOut:
    """How a `share` of tuning's step changes the score on held-out folds, with its interval."""

    share: float
    change: float
    low: float
    high: float


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """The `share` of the step that tuning took, and what that gives on the tuning set."""

    share: float
    score: float
    start_ratio: float  # of the lengths of the outputs and the references
    ratio: float
    held_out: HeldOut | None


@dataclass(frozen=True)
class Curve:
    """The score on the tuning set against the iteration, or against a weight."""

    language: str
    axis: str
    metric: str
    xs: list[float]
    ys: list[float]
    kept: float
    outcome: Outcome | None = None


@dataclass(frozen=True)
class Size:
    states: int
    arcs: int


@dataclass(frozen=True)
class Cost:
    step: str
    cpu_seconds: float
    peak_megabytes: float


@dataclass(frozen=True, kw_only=True)
class Result:
    """Of one system."""

    name: str
    about: str
    test: str
    test_about: str
    input: str
    size: int
    failed: int
    scores: list[Estimate]
    baseline: str | None
    differences: dict[tuple[str, MetricName], Difference]  # by language and metric
    curves: list[Curve]
    sweep: list[SweepPoint]
    sizes: dict[str, Size]  # of each component
    weights: dict[str, float]
    start: dict[str, float] | None  # the weights before tuning
    mean_shares: dict[str, float]
    worst: list[Sentence]
    costs: list[Cost]


@dataclass(frozen=True)
class Printout:
    name: str
    text: str


@dataclass(frozen=True, kw_only=True)
class Change:
    value: str
    spread: str  # its interval, and p
    is_significant: bool
    is_better: bool


@dataclass(frozen=True)
class Row:
    """A system's scores in one language. The first is the one that it is compared by."""

    result: Result
    scores: list[Estimate]

    @property
    def change(self) -> Change | None:
        """From the baseline. That of an error rate is relative."""
        score = self.scores[0]
        if not (found := self.result.differences.get((score.language, score.metric))):
            return None
        if score.is_error_rate and found.relative:
            value, low, high = (signed(each, 1) for each in found.relative)
            value += "%"
        else:
            value, low, high = map(signed, (found.value, found.low, found.high))
        return Change(
            value=value,
            spread=f"{low} to {high}, p = {found.p:.3f}",
            is_significant=found.p < SIGNIFICANT,
            is_better=(found.value < 0) == score.is_error_rate,
        )


@dataclass(frozen=True)
class Table:
    about: str
    results: list[Result]
    printouts: list[Printout]

    def parts(self) -> dict[str, list[Row]]:
        """Rows that can be compared, under a heading for their language."""
        parts: dict[str, list[Row]] = {}
        for is_heard, heading in (False, "Into {}"), (True, "Heard in {}"):
            for result in self.results:
                scores = [each for each in result.scores if each.is_heard == is_heard]
                for language in dict.fromkeys(each.language for each in scores):
                    row = Row(result, [each for each in scores if each.language == language])
                    parts.setdefault(heading.format(language), []).append(row)
        return parts


@dataclass(frozen=True)
class Report:
    title: str
    about: str
    tables: list[Table]
    results: list[Result]


def metrics_of(rows: list[Row]) -> list[str]:
    return list(dict.fromkeys(each.title for row in rows for each in row.scores))


def signed(value: float, digits: int = 2) -> str:
    return f"{value:+z.{digits}f}".replace("-", "−")
