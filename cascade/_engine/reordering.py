"""What the engine must know to expand R, the reordering transducer."""

from dataclasses import dataclass
from numbers import Integral
from typing import Literal, Self, TypeAlias, get_args

from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import EPSILON, UNKNOWN
from cascade._io.errors import DataError

Kind: TypeAlias = Literal["mj1", "mj2", "window"]

REORDERING = "reordering"
DISTORTION = "distortion"

ORIENTATIONS = tuple(
    f"{neighbour}_{orientation}"
    for orientation in ("monotone", "swap", "discontinuous")
    for neighbour in ("previous", "next")
)
"""The last features of a lexicalised table. Without R, only the two monotone ones count."""
UNCOUNTED = ORIENTATIONS[2:]

_LONGEST_JUMP = 10_000


@dataclass(frozen=True)
class Limits:
    """Of a jump in words, and of a block of phrases that change places. None is no limit."""

    distance: int | None = None
    block: int | None = None

    def __post_init__(self) -> None:
        for limit in self.distance, self.block:
            if limit is not None and not (
                isinstance(limit, Integral) and 0 < limit <= _LONGEST_JUMP
            ):
                raise DataError(
                    f"the limit of the reordering is {limit!r}; "
                    f"give a whole number from 1 to {_LONGEST_JUMP}"
                )

    @classmethod
    def of(cls, kind: Kind, distortion_limit: int | None) -> Self:
        if kind not in get_args(Kind):
            raise DataError(f"reordering {kind!r} is unknown; use {', '.join(get_args(Kind))}")
        if kind == "window":
            return cls(distance=distortion_limit)
        return cls(block=2 if kind == "mj1" else 3)


def copying_graph() -> Graph:
    """R as far as an FST can show it: each phrase is copied, with no jump."""
    return Graph.build(
        sources=[0],
        targets=0,
        ilabels=1,
        olabels=1,
        weights=[[0]],
        finals=[0],
        input_symbols=[EPSILON, UNKNOWN],
        output_symbols=[EPSILON, UNKNOWN],
    )
