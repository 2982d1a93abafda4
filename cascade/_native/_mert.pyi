from collections.abc import Callable, Sequence
from enum import Enum
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

_Column: TypeAlias = NDArray[np.int32]
_Features: TypeAlias = NDArray[np.float32]
_Vector: TypeAlias = NDArray[np.float64]
_Sentences: TypeAlias = Sequence[Sequence[int]]

class Metric(Enum):
    BLEU = 0
    CHRF = 1
    WER = 2

def excess_costs(
    sources: _Column, targets: _Column, features: _Features, weights: _Vector
) -> _Vector: ...

class Measure:
    def __init__(
        self,
        num_statistics: int,
        compare: Callable[[int, list[int]], list[float]],
        score: Callable[[list[float]], float],
    ) -> None: ...
    @staticmethod
    def of(metric: Metric, references: Sequence[_Sentences]) -> Measure: ...

class Pool:
    def __init__(self, measure: Measure, num_features: int, num_segments: int) -> None: ...
    def only(self, segments: _Column) -> Pool: ...
    def features(self, segment: int) -> _Features: ...
    def statistics(self, segment: int) -> _Features: ...
    def add(self, segment: int, features: _Features, hypotheses: _Sentences) -> None: ...
    def restore(self, segment: int, features: _Features, statistics: _Features) -> None: ...
    def set_lattice(
        self,
        segment: int,
        sources: _Column,
        targets: _Column,
        features: _Features,
        labels: _Column,
        phrases: _Sentences,
    ) -> None: ...
    def add_envelopes(self, origin: _Vector, direction: _Vector, reach: float) -> None: ...
    def line_search(
        self, origin: _Vector, direction: _Vector, reach: float
    ) -> tuple[_Vector, _Vector]: ...
    def score(self, weights: _Vector) -> float: ...
    def chosen(self, weights: _Vector) -> _Vector: ...
    def gradient(self, weights: _Vector) -> _Vector: ...
