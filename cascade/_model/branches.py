"""Puts together what the branches of a joint model find for a sentence, a language each."""

import math
from collections.abc import Sequence
from dataclasses import replace
from heapq import nsmallest

from cascade._model.hypothesis import Hypothesis, Segment


def joined(hypotheses: Sequence[Hypothesis]) -> Hypothesis:
    """A component that the branches share counts once in each."""
    features: dict[str, float] = {}
    for each in hypotheses:
        for name, value in each.features.items():
            features[name] = features.get(name, 0.0) + value
    return replace(
        hypotheses[0],
        translations={key: text for each in hypotheses for key, text in each.translations.items()},
        cost=math.fsum(each.cost for each in hypotheses),
        features=features,
        segments=_segments([each.segments for each in hypotheses]),
    )


def best_joined(lists: Sequence[Sequence[Hypothesis]], n: int) -> list[Hypothesis]:
    """The `n` cheapest ways to take one hypothesis from each list, which is sorted."""
    ways: list[tuple[float, tuple[Hypothesis, ...]]] = [(0.0, ())]
    for hypotheses in lists:
        longer = (
            (cost + each.cost, (*way, each))
            for rank, (cost, way) in enumerate(ways, 1)
            for each in hypotheses[: n // rank]
        )
        ways = nsmallest(n, longer, key=lambda way: way[0])
    return [joined(way) for _, way in ways]


def _segments(by_language: Sequence[Sequence[Segment]]) -> tuple[Segment, ...]:
    """None where the languages cut the sentence differently."""
    cuts = [[each.source for each in segments] for segments in by_language]
    if any(each != cuts[0] for each in cuts):
        return ()
    return tuple(
        Segment(
            start=row[0].start,
            source=row[0].source,
            translations={key: words for each in row for key, words in each.translations.items()},
        )
        for row in zip(*by_language, strict=True)
    )
