"""What is read off a lattice."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class LatticePath:
    """`cost` is the sum of `features`, each times its weight in the lattice."""

    words: tuple[str, ...]
    cost: float
    features: dict[str, float]

    @property
    def text(self) -> str:
        """Its words, between spaces."""
        return " ".join(self.words)


@dataclass(frozen=True, kw_only=True)
class LatticeWord:
    """`start` and `end` are seconds, or None where the lattice has no times."""

    text: str
    start: float | None
    end: float | None
    posterior: float
