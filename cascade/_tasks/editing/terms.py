"""A glossary's terms: the symbols that keep them, and finding them in a sentence."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

from cascade._engine.component import Component
from cascade._engine.fst.symbols import EPSILON, FAILURE, TERM_SPACE, unescape
from cascade._io.errors import DataError
from cascade._model.text_policy import TextPolicy
from cascade._tasks.editing.draft import Draft
from cascade._tasks.editing.glossary_files import NO_ENTRY, Entry

Phrase: TypeAlias = tuple[str, ...]
Terms: TypeAlias = dict[Phrase, Phrase]


def tokenized(entries: Iterable[Entry], policy: TextPolicy, language: str) -> Terms:
    """The source as the model reads it, and the target in its own case."""
    terms: Terms = {}
    for each in entries:
        words = tuple(unescape(policy._symbol(token)) for token in policy.tokens(each.source))
        translation = tuple(policy._target_tokens(each.target, language))
        if not (words and translation):
            raise DataError(f"{each.place}: {NO_ENTRY}")
        if terms.setdefault(words, translation) != translation:
            earlier = " ".join(terms[words])
            raise DataError(
                f"{each.place}: {each.source!r} is {earlier!r} already; keep one translation"
            )
    return terms


def mark(source: Phrase, target: Phrase) -> str:
    """The symbol of an entry. A component keeps its entries so, in its output table."""
    return TERM_SPACE + TERM_SPACE.join([*source, "", *target])


INSIDE = TERM_SPACE
"""Stands for each word of a term but the last."""


def terms_in(component: Component | None) -> Terms:
    symbols = component._graph.native.output_symbols() if component else []
    marks = (
        each[1:].partition(2 * TERM_SPACE) for each in symbols if each[:1] == TERM_SPACE != each
    )
    return {tuple(f.split(TERM_SPACE)): tuple(e.split(TERM_SPACE)) for f, _, e in marks}


def is_marked(symbol: str) -> bool:
    return TERM_SPACE in symbol


@dataclass(frozen=True)
class Move:
    """On `word`. `term` has the words of a term so far, and is empty where `word` is in none."""

    source: int
    target: int
    word: str
    term: Phrase = ()
    is_last: bool = False


def leftmost_longest(terms: Collection[Phrase], draft: Draft) -> Iterator[Move]:
    """The moves of an automaton that has one path for each sentence: it takes the first term, the
    longest of those that start there, and so on. The draft gets its states and failure arcs.

    A state has the term that it is inside, and the beginnings of terms that it has passed over,
    which must not be completed. State 0 has neither, and needs a loop for every other word.
    """
    children: defaultdict[Phrase, set[str]] = defaultdict(set)
    for term in terms:
        for end, word in enumerate(term):
            children[term[:end]].add(word)
    states: dict[tuple[Phrase, frozenset[Phrase]], int] = {((), frozenset()): 0}
    queue, dead = list(states), None

    def state(inside: Phrase, passed: Iterable[Phrase]) -> int:
        key = inside, frozenset(each for each in passed if each in children)
        if key not in states:
            states[key] = draft.state(final=not inside)
            queue.append(key)
            if not inside:
                draft.arc(states[key], 0, FAILURE, EPSILON)
        return states[key]

    for inside, passed in queue:
        source = states[inside, passed]
        awaited = [inside] if inside or not passed else passed
        for word in sorted(set().union(*(children[each] for each in awaited))):
            term, longer = (*inside, word), [(*each, word) for each in passed]
            if any(each in terms for each in longer):
                dead = dead or draft.state()
                yield Move(source, dead, word)  # which hides the failure arc
                continue
            if term in children:
                yield Move(source, state(term, longer), word, term)
            if term in terms:
                yield Move(source, state((), [*longer, term]), word, term, is_last=True)
            elif not inside:
                yield Move(source, state((), [*longer, term]), word)
