"""What scoring and tuning ask of a metric."""

from collections.abc import Sequence
from typing import Protocol


class Metric(Protocol):
    """A corpus's score is `value` of the sum of its segments' statistics."""

    def statistics(self, hypotheses: Sequence[str], references: Sequence[str]) -> list[list[int]]:
        """A row of counts for each of one segment's hypotheses, such as its n-best list."""

    def value(self, totals: Sequence[int]) -> float:
        """In percent."""

    def signature(self, num_references: int) -> str:
        """The settings that two scores must share to be comparable."""

    def has_words(self, line: str) -> bool:
        """Whether anything in the line counts."""
