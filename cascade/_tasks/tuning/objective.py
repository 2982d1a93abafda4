"""What tuning maximises: one of our metrics, or the user's own."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal, Protocol, TypeAlias, runtime_checkable

from cascade._io.errors import DataError
from cascade._tasks.scoring import metric_named, score
from cascade._tasks.scoring.tokenizers import TokenizerName

TuningMetric: TypeAlias = Literal["bleu", "chrf", "wer"]

_TITLES = {"bleu": "BLEU", "chrf": "chrF", "wer": "WER"}


@runtime_checkable
class CorpusMetric(Protocol):
    """A corpus's score is `value` of the sums of its segments' `statistics`."""

    def statistics(self, output: str, references: list[str], /) -> Iterable[float]: ...

    def value(self, totals: list[float], /) -> float: ...


AnyMetric: TypeAlias = TuningMetric | Callable[[str, list[str]], float] | CorpusMetric


class Objective:
    """Scores are in points, of which more are better. Our metrics' points are their percent."""

    title: str
    point: float  # in the metric's own unit; negative for an error rate
    identity: object  # what a checkpoint knows it by

    def __init__(self, references: Sequence[Sequence[str]]) -> None:
        self.references = references  # a set of lines for each

    @staticmethod
    def of(
        metric: AnyMetric,
        references: Sequence[Sequence[str]],
        tokenized: bool,
        tokenizer: TokenizerName = "none",
    ) -> "Objective":
        if isinstance(metric, str) and metric in _TITLES:
            return BuiltIn(metric, references, tokenized, tokenizer)
        if isinstance(metric, CorpusMetric) or callable(metric):
            return Own(metric, references)
        raise DataError(
            f"cannot tune for the metric {metric!r}; use bleu, chrf or wer, or in Python a function"
        )

    def score(self, outputs: Sequence[str]) -> float:
        raise NotImplementedError

    def value(self, totals: list[float]) -> float:
        """Of the sums of the pool's statistics."""
        raise NotImplementedError

    def number(self, points: float, sign: str = "") -> str:
        """In the metric's own unit, to a hundredth of a point."""
        digits = max(0, 2 - round(math.log10(abs(self.point))))
        return f"{points * self.point:{sign}z.{digits}f}"

    def describe(self, points: float) -> str:
        return f"{self.title} {self.number(points)}"


class BuiltIn(Objective):
    def __init__(
        self,
        name: TuningMetric,
        references: Sequence[Sequence[str]],
        tokenized: bool,
        tokenizer: TokenizerName = "none",
    ) -> None:
        super().__init__(references)
        self.name, self._tokenized, self.tokenizer = name, tokenized, tokenizer
        self._metric: Any = metric_named(name, tokenized=tokenized)
        self.title, self.point, self.identity = _TITLES[name], -1 if name == "wer" else 1, name

    def score(self, outputs: Sequence[str]) -> float:
        found = score(
            outputs,
            self.references,
            metric=self.name,
            tokenized=self._tokenized,
            tokenizer=self.tokenizer,
        )
        return found.value / self.point

    def value(self, totals: list[float]) -> float:
        return float(self._metric.value(totals)) / self.point


class Own(Objective):
    """Its scale is unknown. As with ours, 100 points lie between the right and unrelated text."""

    def __init__(self, metric: Any, references: Sequence[Sequence[str]]) -> None:
        super().__init__(references)
        self.title = getattr(metric, "__name__", type(metric).__name__).replace("<lambda>", "score")
        self._metric = metric if isinstance(metric, CorpusMetric) else _Mean(metric)
        self._segments = [list(each) for each in zip(*references, strict=True)]
        right, self.point = list(references[0]), 1.0
        self.size = len(self.statistics(0, right[0]))
        best, unrelated = self.score(right), self.score(right[1:] + right[:1])
        if best < unrelated:
            raise DataError(
                f"the metric {self.title!r} scores the references lower than unrelated text; "
                "higher must be better, so negate an error rate"
            )
        self.point = ((best - unrelated) or abs(best) or 100) / 100
        self.identity = self.title, best, unrelated

    def statistics(self, segment: int, output: str) -> list[float]:
        return self._numbers(self._metric.statistics(output, list(self._segments[segment])))

    def value(self, totals: list[float]) -> float:
        return self._numbers([self._metric.value(totals)])[0] / self.point

    def score(self, outputs: Sequence[str]) -> float:
        rows = [self.statistics(*each) for each in enumerate(outputs)]
        if any(len(row) != self.size for row in rows):
            raise DataError("the metric must give the same number of statistics for each output")
        return self.value([math.fsum(column) for column in zip(*rows, strict=True)])

    def _numbers(self, given: Any) -> list[float]:
        try:
            numbers = [float(each) for each in given]
        except (TypeError, ValueError):
            numbers = []
        if not numbers or not all(map(math.isfinite, numbers)):
            raise DataError(f"the metric {self.title!r} gave {given!r:.60}; give finite numbers")
        return numbers


class _Mean:
    def __init__(self, function: Callable[[str, list[str]], float]) -> None:
        self._function = function

    def statistics(self, output: str, references: list[str]) -> list[float]:
        return [self._function(output, references), 1]

    def value(self, totals: list[float]) -> float:
        return totals[0] / totals[1]
