"""One value of the tuple semiring."""

import math
from collections.abc import Iterable
from numbers import Real
from typing import Self

from cascade._io.errors import DataError
from cascade._native import _tuples


class TupleWeight:
    """Components with their weighted sum, the cost.

    `a + b` is ⊕: the one with the lower cost, or on a tie with the lower components, in order.
    `a * b` is ⊗, which adds the components, and `a / b` undoes it. Missing components are 0.

    Args:
        components: The value of each feature.
        scales: The weight of each, by default 1.

    Raises:
        DataError: They are not finite numbers, with a scale for each component.
    """

    def __init__(self, components: Iterable[float], scales: Iterable[float] | None = None) -> None:
        values = _numbers(components)
        self._value = _tuples.Weight.of(
            values, [1.0] * len(values) if scales is None else _numbers(scales)
        )

    @classmethod
    def zero(cls) -> Self:
        """The weight of no path: an infinite cost."""
        return cls._of(_tuples.Weight.zero())

    @classmethod
    def one(cls) -> Self:
        """The weight of the empty path."""
        return cls([])

    @classmethod
    def _of(cls, value: _tuples.Weight) -> Self:
        weight = cls.__new__(cls)
        weight._value = value
        return weight

    @property
    def cost(self) -> float:
        """The weighted sum."""
        return self._value.cost

    @property
    def components(self) -> tuple[float, ...]:
        """The values, unweighted."""
        return tuple(self._value.components)

    def __add__(self, other: "TupleWeight") -> Self:
        if not isinstance(other, TupleWeight):
            return NotImplemented
        return self._of(self._value.plus(other._value))

    def __mul__(self, other: "TupleWeight") -> Self:
        if not isinstance(other, TupleWeight):
            return NotImplemented
        return self._of(self._value.times(other._value))

    def __truediv__(self, other: "TupleWeight") -> Self:
        if not isinstance(other, TupleWeight):
            return NotImplemented
        if other == self.zero():
            raise ZeroDivisionError("division by the semiring's zero")
        return self._of(self._value.divide(other._value))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TupleWeight) and self._value.equals(other._value)

    def __hash__(self) -> int:
        return self._value.hash()

    def __reduce__(self) -> tuple[object, ...]:
        return _restored, (self.cost, self.components)

    def __repr__(self) -> str:
        components = ", ".join(f"{value:g}" for value in self.components)
        return f"<TupleWeight {self.cost:g} ({components})>"


def _restored(cost: float, components: tuple[float, ...]) -> TupleWeight:
    """The scales are not kept, so the cost comes in with a component that is taken out again."""
    if cost == math.inf:
        return TupleWeight.zero()
    free = TupleWeight(components, [0] * len(components))
    return free * TupleWeight([1], [cost]) / TupleWeight([1], [0]) if cost else free


def _numbers(values: Iterable[float]) -> list[float]:
    listed = list(values) if isinstance(values, Iterable) else None
    if listed is None or not all(isinstance(value, Real) for value in listed):
        raise DataError(f"{values!r} is not a list of numbers")
    return [float(value) for value in listed]
