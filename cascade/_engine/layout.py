"""Which of the engine's searches a list of components gets. Only their shapes decide it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from cascade._engine.component import Component
from cascade._io.errors import DataError
from cascade._native import _engine
from cascade._native._engine import Role

# A rewriter's paths are followed for each phrase in each of its states, so both must be few.
_MOST_STATES = 1000
_WIDEST_CHOICE = 64
_FEW_STATES = 32  # a respeller with no more is cheap enough to apply at once
_MEAN_CHOICE = 4  # before M, where all paths are followed


@dataclass(frozen=True)
class Misfit:
    """What keeps a phrase cascade from the fast search."""

    component: Component
    reason: str


@dataclass(frozen=True)
class Layout:
    """A cascade cut in two: the front writes phrases, and the back reads them. R may be between."""

    components: Sequence[Component]
    segmenter: int  # M, whose input symbols are the words that a jump counts
    position: int  # of R or, where there is none, of the back
    table: int

    @classmethod
    def of(cls, components: Sequence[Component]) -> Self | None:
        """None for a cascade that has neither R nor a trie with a table somewhere after it."""
        found = [i for i, each in enumerate(components) if each._limits]
        if len(found) > 1:
            raise DataError("a cascade has room for one reordering; remove the others")
        if found:
            [position] = found
            table = _table(components, position + 1) or position + 1
            return cls(components, _segmenter(components[:position]), position, table)
        tries = [i for i, each in enumerate(components) if _shape(each).is_trie]
        if not tries or (table := _table(components, tries[0] + 1)) == 0:
            return None
        segmenter = max((i for i in tries if i < table), key=lambda i: _size(components[i]))
        return cls(components, segmenter, segmenter + 1, table)

    @property
    def reorders(self) -> bool:
        return self.components[self.position]._limits is not None

    @property
    def translates(self) -> bool:
        """Whether it has a table with choices, which is what the fast search is fast at."""
        table = self.components[self.table : self.table + 1]
        return any(_shape(each).is_table and _alternatives(each) for each in table)

    def native(self) -> _engine.PhraseCascade:
        own, none = self.components[self.position]._limits, _engine.UNLIMITED
        return _engine.PhraseCascade(
            [each._native() for each in self.components],
            _engine.Places(self.segmenter, self.position, self.table),
            _engine.Limits(own.distance or none, own.block or none) if own else None,
        )

    def roles(self) -> list[Role] | Misfit:
        """Of the back's components, in the fast search. Those that end it late are left out."""
        if self.table == len(self.components) or not _shape(self.components[self.table]).is_table:
            return Misfit(self.components[self.position], "has no table after it")
        for each in () if self.reorders else self.components[: self.segmenter]:
            if _alternatives(each) > (_MEAN_CHOICE - 1) * _shape(each).choices:
                return Misfit(each, f"has over {_MEAN_CHOICE} arcs for a symbol on average")
        roles: list[Role] = []
        for i in range(self.position + self.reorders, len(self.components)):
            each, may_wait = self.components[i], i > self.table and Role.SCORER in roles
            role = Role.TABLE if i == self.table else _role(each, may_wait)
            if isinstance(role, str):
                return Misfit(each, role)
            roles.append(role)
            counts = Counter(roles)
            if counts[Role.SCORER] > _engine.MOST_SCORERS:
                return Misfit(each, f"follows {_engine.MOST_SCORERS} other n-gram models")
            if counts[Role.REWRITER] > _engine.MOST_REWRITERS:
                return Misfit(each, f"follows {_engine.MOST_REWRITERS} other rewriting FSTs")
        while roles[-1] == Role.LATE:
            roles.pop()
        return roles


def _role(component: Component, may_wait: bool) -> Role | str:
    """Or else why it has none.

    A respeller after a language model chooses among forms of words that are chosen already, so its
    costs can wait.
    """
    shape = _shape(component)
    if component._is_oriented:
        return "is a second table with orientations"
    if shape.is_speller:
        return Role.SPELLER
    if shape.is_scorer:
        return Role.SCORER
    too_large = _too_large(component)
    if shape.is_respeller and may_wait and (too_large or shape.waiting_states > _FEW_STATES):
        return Role.LATE
    return too_large or Role.REWRITER


def _too_large(component: Component) -> str:
    """Why it is no rewriter, if it is none."""
    shape = _shape(component)
    if component._graph.native.fails_on_pairs:
        return "backs off on pairs of symbols"
    if shape.waiting_states > _MOST_STATES:
        return f"has over {_MOST_STATES} states, and is not an n-gram model with <phi> arcs"
    if shape.widest_choice > _WIDEST_CHOICE:
        return f"has a state with over {_WIDEST_CHOICE} arcs for one symbol, or for epsilon"
    return ""


def _table(components: Sequence[Component], first: int) -> int:
    """The place of the one with orientations, or else of the table with most alternatives, or 0.

    A table with none is taken only after small components.
    """
    best, most = 0, -1
    for i, each in enumerate(components[first:], first):
        if each._is_oriented:
            return i
        if _shape(each).is_table and _alternatives(each) > most:
            best, most = i, _alternatives(each)
    if most == 0 and any(map(_too_large, components[first:best])):
        return 0
    return best


def _segmenter(front: Sequence[Component]) -> int:
    """The largest trie, or else the last component that reads more than it writes."""
    joining = [i for i, each in enumerate(front) if each._graph.native.has_output_epsilons]
    tries = [i for i in joining if _shape(front[i]).is_trie]
    if tries:
        return max(tries, key=lambda i: _size(front[i]))
    return max(joining, default=max(len(front) - 1, 0))


def _shape(component: Component) -> _engine.Shape:
    return component._graph.native.shape


def _size(component: Component) -> tuple[bool, int]:
    fst = component._graph.native
    return fst.num_states > 1, fst.num_arcs


def _alternatives(component: Component) -> int:
    """The arcs that are not the first for their state and input symbol."""
    shape = _shape(component)
    return 0 if shape.is_scorer else component._graph.native.num_arcs - shape.choices
