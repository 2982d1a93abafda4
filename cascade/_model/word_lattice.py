"""A search's alternatives in one language, as tuning reads them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cascade._lattice.arcs import Arcs


@dataclass(frozen=True)
class WordLattice:
    """Columns of arcs, sorted by source. Every arc leads to a later state, and lies on a path from
    state 0 to the last state, which is the only final one.

    An arc writes the tokens `phrases[label]`, and has a value of each feature in `names`.
    """

    sources: NDArray[np.int32]
    targets: NDArray[np.int32]
    labels: NDArray[np.int32]
    phrases: list[list[str]]
    features: NDArray[np.float32]
    names: tuple[str, ...]

    @property
    def arcs(self) -> Arcs:
        """With no words: the labels still stand for phrases."""
        return Arcs(
            sources=self.sources,
            targets=self.targets,
            labels=self.labels,
            features=self.features,
            words=[],
        )
