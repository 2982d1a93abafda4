"""Keeps tags and unknown marks with their words. A search has no reason to, and moves them."""

from collections.abc import Collection, Sequence

from cascade._text.tokens import Tokens

TAGS = "tag", "/tag"


def is_mark(token: str) -> bool:
    return not any(map(str.isalnum, token))


def anchored(phrases: Sequence[range], marks: Collection[int], source: Tokens) -> list[int]:
    """A new order for a translation's `phrases`, each of which is its places in the source.

    Those that are one of the `marks` go around the words that they were around, or else beside
    their neighbour.
    """
    moved = {own[0]: k for k, own in enumerate(phrases) if len(own) == 1 and own[0] in marks}
    rest = sorted(set(range(len(phrases))) - set(moved.values()))
    ranks = {place: rank for rank, k in enumerate(rest) for place in phrases[k]}
    if not ranks:
        return sorted(range(len(phrases)), key=lambda k: phrases[k].start)
    first, last = min(ranks), max(ranks)
    slots: dict[int, int] = {}  # the rank that each mark stands before
    opened: list[int] = []
    for place in sorted(moved):
        if place < first or place > last:
            slots[place] = 0 if place < first else len(rest)
        elif _opens(place, source):
            slots[place] = next(ranks[i] for i in range(place, last + 1) if i in ranks)
        else:
            slots[place] = 1 + next(ranks[i] for i in range(place, -1, -1) if i in ranks)
        if _opens(place, source):
            opened.append(place)
        elif opened and _closes(place, opened[-1], source):
            start = opened.pop()
            if inside := [ranks[i] for i in range(start, place) if i in ranks]:
                slots[start], slots[place] = min(inside), max(inside) + 1
    keys = {k: (rank, len(source)) for rank, k in enumerate(rest)}
    keys |= {k: (slots[place], place) for place, k in moved.items()}
    return sorted(keys, key=keys.__getitem__)


def _opens(place: int, source: Tokens) -> bool:
    if source.kinds.get(place) in TAGS:
        return source.closing(place) is not None
    start = place
    while start in source.joined and is_mark(source[start - 1]):
        start -= 1
    return start not in source.joined and place + 1 in source.joined


def _closes(place: int, opener: int, source: Tokens) -> bool:
    if source.kinds.get(opener) in TAGS:
        return source.closing(opener) == place
    return place in source.joined and place not in source.kinds
