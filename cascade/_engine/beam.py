"""How much a search may prune."""

from dataclasses import dataclass
from numbers import Integral, Real
from typing import Self

from cascade._io.errors import DataError, check_type
from cascade._native import _engine


@dataclass(frozen=True)
class Beam:
    """At each word or frame, keep at most `size` hypotheses within `width` of the best.

    Args:
        width: A cost, or `math.inf`.
        size: A whole number.

    Raises:
        DataError: One of them is not above 0.
    """

    width: float
    size: int

    def __post_init__(self) -> None:
        check_type("the beam's width", self.width, Real, "a number")
        check_type("the beam's size", self.size, Integral, "a whole number")
        if not (self.width > 0 and 0 < self.size < 2**31):
            raise DataError(
                f"the beam is {self.width} for {self.size} hypotheses; both must be above 0"
            )

    def with_width(self, width: float | None) -> Self:
        """A wider beam has room for more hypotheses, and an infinite one for all.

        Args:
            width: A cost, or None for this one's.

        Raises:
            DataError: It is not above 0.
        """
        if width is None:
            return self
        growth = min(width / self.width, 1000) if width > self.width else 1
        return type(self)(width, min(round(self.size * growth), 2**31 - 1))

    def _native(self) -> _engine.Beam:
        return _engine.Beam(self.width, self.size)
