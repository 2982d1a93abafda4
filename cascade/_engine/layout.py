"""Which of the engine's cascades a list of components makes."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import Self

from cascade._engine.component import Component
from cascade._io.errors import DataError
from cascade._native import _engine

MATCHING, FINDER, JOINING = "transcript_matching", "glossary_source", "glossary_joining"
"""The components that may stand before M. They offer few choices, so their search needs no beam."""
RECASER = "recaser"
"""It chooses among spellings of the same words, so it can wait until the words are chosen."""


@dataclass(frozen=True)
class PhraseLayout:
    """A cascade that the fast phrase search can take."""

    components: Sequence[Component]
    position: int  # of R or, where there is none, of the table
    deferred: int  # components at the end

    @classmethod
    def of(cls, components: Sequence[Component]) -> Self | None:
        position = _reordering(components)
        before_m = takewhile(lambda each: each.name in (MATCHING, FINDER, JOINING), components)
        first_of_back = 1 + (len(list(before_m)) if position is None else position)
        deferred = int(components[-1].name == RECASER)
        back = components[first_of_back : len(components) - deferred]
        # Without R, a front of any other shape would be searched better by the general loop.
        if position is None and not (back and components[first_of_back - 1]._graph.native.is_trie):
            return None
        if not _engine.has_phrase_options([each._native() for each in back]):
            return None
        return cls(components, first_of_back if position is None else position, deferred)

    def native(self) -> _engine.PhraseCascade:
        return _phrase_cascade(self.components, self.position)


def word_cascade(components: Sequence[Component]) -> _engine.Cascade | _engine.PhraseCascade:
    """For the searches that take components of any shape."""
    position = _reordering(components)
    if position is None:
        return _engine.Cascade([each._native() for each in components])
    return _phrase_cascade(components, position)


def _reordering(components: Sequence[Component]) -> int | None:
    found = [i for i, each in enumerate(components) if each._limits]
    if len(found) > 1:
        raise DataError("a cascade has room for one reordering; remove the others")
    return found[0] if found else None


def _phrase_cascade(components: Sequence[Component], position: int) -> _engine.PhraseCascade:
    own, none = components[position]._limits, _engine.UNLIMITED
    limits = _engine.Limits(own.distance or none, own.block or none) if own else None
    return _engine.PhraseCascade([each._native() for each in components], position, limits)
