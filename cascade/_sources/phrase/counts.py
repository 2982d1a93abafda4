"""What is counted of phrase pairs. phrase/counting.h lays out the rows."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Counts:
    """Of a pair, or of all the pairs of a phrase; a row for each entry of a table."""

    rows: NDArray[np.integer]

    @property
    def occurrences(self) -> NDArray[np.integer]:
        return self.rows[:, 0]

    @property
    def oriented(self) -> list[NDArray[np.integer]]:
        """The occurrences in each of ORIENTATIONS. The discontinuous ones are the rest."""
        counted = list(self.rows.T[1:5])
        return [*counted, *(self.occurrences - counted[k] - counted[k + 2] for k in (0, 1))]

    @property
    def pairs(self) -> list[NDArray[np.integer]]:
        """How many of a phrase's pairs occur once, twice and more often."""
        return list(self.rows.T[5:])
