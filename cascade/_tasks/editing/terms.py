"""A glossary's terms: the symbols that keep them, and finding them in a sentence."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from cascade._engine.component import Component
from cascade._engine.fst.symbols import EPSILON, FAILURE, TERM_SPACE, unescape
from cascade._io.errors import DataError
from cascade._io.progress import log
from cascade._model.text_policy import TextPolicy
from cascade._tasks.editing.draft import Draft
from cascade._tasks.editing.glossary_files import NO_ENTRY, Entry
from cascade._text.grammar import unspaced_runs

Phrase: TypeAlias = tuple[str, ...]
Terms: TypeAlias = dict[Phrase, Phrase]


def reading(
    entries: Sequence[Entry], policy: TextPolicy, heard: Collection[str] | None
) -> TextPolicy:
    """A policy that reads these terms as they are spelled, with their capitals and numbers.

    Speech has no capitals. So in a joint model that hears, they count only in a term that is
    otherwise made of the words that it has `heard`, such as IT.
    """
    if policy.tokenized:
        return policy
    sources = {each.source: policy.tokens(each.source) for each in entries}
    folded = {term: list(map(policy._symbol, tokens)) for term, tokens in sources.items()}
    spelled = dict.fromkeys(policy._terms)
    for term, tokens in sources.items():
        if term != term.lower() and (heard is None or all(each in heard for each in folded[term])):
            spelled[term] = None
        elif policy.symbols(tokens) != folded[term] or unspaced_runs(term):
            spelled[term.lower()] = None
    # A longer term must still win over one that is spelled.
    words = {policy._symbol(token) for term in spelled for token in policy.tokens(term)}
    longer = (t for t, own in folded.items() if t not in spelled and not words.isdisjoint(own))
    return replace(policy, _terms=tuple(dict.fromkeys([*spelled, *map(str.lower, longer)])))


def report(
    entries: Sequence[Entry], policy: TextPolicy, language: str, known: Collection[str]
) -> None:
    """`known` are the words of the model's source."""

    def count(texts: Iterable[str]) -> int:
        return sum(all(policy._symbol(t) in known for t in policy.tokens(each)) for each in texts)

    cased = sum(each.source != each.source.lower() for each in entries)
    note = f"; {cased} with capitals, which match only that spelling" * bool(cased)
    log.info(
        f"the glossary for {language} has {len(entries)} entr{'ies' if entries[1:] else 'y'}{note}"
    )
    differing = [each for each in entries if each.source.lower() != each.target.lower()]
    sources, targets = count(e.source for e in differing), count(e.target for e in differing)
    if targets > max(2 * sources, len(differing) / 3):
        log.warning(
            f"{differing[0].place}: the columns seem swapped, since the model reads the "
            f"translations and not the terms; put the source first, and {language} second"
        )


def tokenized(entries: Iterable[Entry], policy: TextPolicy, language: str) -> Terms:
    """The source as the model reads it, and the target in its own case."""
    terms: Terms = {}
    for each in entries:
        words = tuple(map(unescape, policy.symbols(policy.tokens(each.source))))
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
