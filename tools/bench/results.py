"""What a topic of the benchmark finds."""

from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True)
class Measurement:
    seconds: float
    """CPU time without loading, unless the row says otherwise."""
    megabytes: float
    """The peak of the whole process."""
    quality: str = ""
    """Such as `BLEU 35.15`."""


@dataclass(frozen=True)
class Comparison:
    """A row of the main table."""

    work: str
    peer: str
    ours: Measurement
    theirs: Measurement | None
    """None where the peer is not installed."""


@dataclass(frozen=True)
class Curve:
    """One decoder's quality against its time. Curves of the same work share a plot."""

    work: str
    decoder: str
    metric: str
    seconds: list[float]
    qualities: list[float]


@dataclass(frozen=True)
class Growth:
    """The same job at two sizes, the second ten times the first."""

    what: str
    small: Measurement
    large: Measurement


@dataclass(frozen=True)
class Fact:
    """A figure that has no peer, such as arcs a second."""

    what: str
    value: str


Result: TypeAlias = Comparison | Curve | Growth | Fact
