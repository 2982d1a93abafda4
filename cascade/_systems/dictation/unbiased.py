"""Searches with the source, and again without it where the source does not fit what was said."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from cascade._engine.beam import Beam
from cascade._engine.frames import Chunks, FrameDecoder
from cascade._native import _engine
from cascade._systems.dictation.predictions import FEATURES, IGNORED

# A result that the source made this much cheaper than ignoring it would is taken as it is. Any
# other words would have to gain as much on it without the source.
_CONVINCING = 13.0


class TwoPassDecoder(FrameDecoder):
    """Gives the cheaper result of `biased` and `unbiased`, whose features have the `weights`.

    In one beam the two crowd each other out: a wrong source that happens to fit the first words
    prunes the paths that ignore it, and cannot be left again.
    """

    def __init__(
        self, biased: FrameDecoder, unbiased: FrameDecoder, weights: Mapping[str, float]
    ) -> None:
        self._searches = biased._searches
        self._unbiased, self._weights = unbiased, weights

    @contextmanager
    def _searched(
        self, chunks: Chunks, beam: Beam, width: float | None
    ) -> Iterator[_engine.FrameSearch]:
        kept = list(chunks)
        with super()._searched(kept, beam, width) as biased:
            cost, of_source = self._costs(biased)
            if of_source < self._weights[IGNORED] - _CONVINCING:
                yield biased
                return
            with self._unbiased._searched(kept, beam, width) as unbiased:
                yield unbiased if self._costs(unbiased)[0] < cost else biased

    def _costs(self, search: _engine.FrameSearch) -> tuple[float, float]:
        """That of the best path, and the predictions' part of it."""
        path = search.best_complete() or search.best_partial()
        if path is None:
            return math.inf, math.inf
        features = zip(self._weights.items(), path.features, strict=True)
        costs = {name: weight * value for (name, weight), value in features}
        return sum(costs.values()), sum(costs[name] for name in FEATURES)
