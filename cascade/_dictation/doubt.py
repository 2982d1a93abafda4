"""Searches with the source, and again without it where the source does not fit what was said."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import numpy as np

from cascade._dictation.predictions import FEATURES, IGNORED
from cascade._lattice.arcs import Arcs
from cascade._lattice.lattice import Lattice
from cascade._native import _engine
from cascade._search.decoders import Beam, Chunks, FrameDecoder

Found = TypeVar("Found")

# A result that the source made this much cheaper than ignoring it would is taken as it is. Any
# other words would have to gain as much on it without the source.
_CONVINCING = 13.0


class DoubtingDecoder(FrameDecoder):
    """Gives the cheaper result of `steered` and `unsteered`, whose features have the `weights`.

    In one beam the two crowd each other out: a wrong source that happens to fit the first words
    prunes the paths that ignore it, and cannot be left again.
    """

    def __init__(
        self, steered: FrameDecoder, unsteered: FrameDecoder, weights: Mapping[str, float]
    ) -> None:
        self._searches = steered._searches
        self._steered, self._unsteered, self._weights = steered, unsteered, weights

    def decode(self, chunks: Chunks, beam: Beam) -> _engine.Path | None:
        kept = list(chunks)
        return self._cheaper(lambda each: each.decode(kept, beam), lambda path: path.features)

    def lattice(
        self, chunks: Chunks, beam: Beam, width: float, starts_unit: Sequence[bool]
    ) -> _engine.SpeechLattice | None:
        def features(found: _engine.SpeechLattice) -> list[float]:
            best = Lattice._of(Arcs.from_native(found), self._weights).best()
            return list(best.features.values())

        kept = list(chunks)
        return self._cheaper(lambda each: each.lattice(kept, beam, width, starts_unit), features)

    def _cheaper(
        self,
        search: Callable[[FrameDecoder], Found | None],
        features: Callable[[Found], Sequence[float]],
    ) -> Found | None:
        def costs(found: Found) -> dict[str, float]:
            weighted = np.multiply(features(found), list(self._weights.values()))
            return dict(zip(self._weights, weighted.tolist(), strict=True))

        steered = search(self._steered)
        if steered is None:
            return search(self._unsteered)
        first = costs(steered)
        if sum(first[name] for name in FEATURES) < self._weights[IGNORED] - _CONVINCING:
            return steered
        other = search(self._unsteered)
        return other if other and sum(costs(other).values()) < sum(first.values()) else steered
