"""A glossary for a cascade that translates words or phrases.

Components in front turn each term into its mark, so that nothing else can translate it. A phrase
table gains entries for the marks, whose words its language models then score. Any other cascade
copies a mark as an unknown word, and a component at its end spells it out.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import zip_longest

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cascade._engine.component import Component
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import EPSILON, JOINER, UNKNOWN, escape, unescape
from cascade._engine.reordering import ORIENTATIONS, UNCOUNTED
from cascade._io.errors import DataError
from cascade._model.matching import matching_component
from cascade._model.search import Search
from cascade._sources.phrase.graphs import PHRASE_COST, PHRASE_PENALTY, TABLE
from cascade._systems.ney.search import AveragedSearch
from cascade._tasks.editing.chains import named, with_graph
from cascade._tasks.editing.draft import Draft
from cascade._tasks.editing.grammars import unigrams, words_in
from cascade._tasks.editing.terms import (
    INSIDE,
    Phrase,
    Terms,
    is_marked,
    leftmost_longest,
    mark,
    terms_in,
)

FINDER, JOINING, SPELLER = "glossary_source", "glossary_joining", "glossary_target"
_SOURCES, _TARGETS = "segmentation", "target_segmentation"
_DIRECT = "direct_phrase"
_SAMPLE = 10_000
_SURE = 0.95  # of a recaser, that a word has one case


def with_glossary(search: Search, terms: Terms) -> Search:
    if isinstance(search, AveragedSearch):
        raise DataError("local averaging has no place for a glossary; train without --averaging")
    old = terms_in(named(search.components, FINDER))
    new = {source: target for source, target in terms.items() if old.get(source) != target}
    if not new:
        return search
    terms = old | new
    own = FINDER, JOINING, SPELLER
    components = tuple(each for each in search.components if each.name not in own)
    front = [
        _finder(terms, [each for each in words_in(components[0]._graph) if not is_marked(each)])
    ]
    if any(len(source) > 1 for source in terms):
        front.append(_joining())
    if all(named(components, name) for name in (_SOURCES, TABLE, _TARGETS)):
        components = _with_entries(components, new, terms)
    else:
        components += (_speller(terms),)
    return rematched(replace(search, components=(*front, *components)))


def rematched(search: Search) -> Search:
    """With a transcript matching for what the first component now reads, if it had one."""
    if search.frame_beam or not search.front:
        return search
    new = matching_component(search.components[0], 1)
    return replace(search, front=with_graph(search.front, new.name, new._graph))


def _finder(terms: Terms, vocabulary: Sequence[str]) -> Component:
    """It lists the whole vocabulary, since a recogniser's words are matched to the first table."""
    draft = Draft()
    for move in leftmost_longest(terms, draft):
        written = INSIDE if move.term else escape(move.word)
        written = mark(move.term, terms[move.term]) if move.is_last else written
        draft.arc(move.source, move.target, escape(move.word), written)
    firsts = {source[0] for source in terms}
    for word in dict.fromkeys([*vocabulary, *(word for source in terms for word in source)]):
        if word not in firsts:
            draft.arc(0, 0, escape(word), escape(word))
    draft.arc(0, 0, UNKNOWN, UNKNOWN)
    return Component._of(FINDER, draft.build())


def _joining() -> Component:
    """Drops INSIDE. With no failure arcs, it shows the search that a term is not yet paid for."""
    draft = Draft()
    inside = draft.state()
    for state in 0, inside:
        draft.arc(state, inside, INSIDE, EPSILON)
        draft.arc(state, 0, UNKNOWN, UNKNOWN)
    return Component._of(JOINING, draft.build())


def _speller(terms: Terms) -> Component:
    draft = Draft()
    draft.arc(0, 0, UNKNOWN, UNKNOWN)
    for source, target in terms.items():
        _spell(draft, mark(source, target), map(escape, target))
    return Component._of(SPELLER, draft.build())


def _spell(draft: Draft, symbol: str, words: Iterable[str]) -> None:
    draft.chain(0, 0, list(zip_longest([symbol], words, fillvalue=EPSILON)))


def _with_entries(
    components: tuple[Component, ...], new: Terms, terms: Terms
) -> tuple[Component, ...]:
    """M, T and N with a pair for each new term, and for the longer phrases that hold one."""
    by_name = {each.name: each for each in components}
    m, n = Draft(by_name[_SOURCES]._graph), Draft(by_name[_TARGETS]._graph)
    table = _Table(by_name[TABLE], terms, _usual_cases(by_name.get("recaser")))
    known, tree = set(m.outputs.labels), _Tree(m)
    for source, target, costs in table.pairs_for(new):
        f, e = JOINER.join(source), JOINER.join(target)
        if f in known:  # from an entry that was replaced, and is now back
            continue
        if f not in m.outputs.labels:
            tree.add(source, f)
        table.draft.arc(0, 0, f, e, costs)
        if e not in n.inputs.labels:
            _spell(n, e, target)
    graphs = {_SOURCES: m.build(), TABLE: table.build(), _TARGETS: n.build()}
    for name, graph in graphs.items():
        components = with_graph(components, name, graph)
    return components


def _usual_cases(recaser: Component | None) -> dict[str, str]:
    """Cased words that the recaser is sure to restore, and their lower case. The language models
    know only that; any other cased word passes them, and the recaser, as an unknown one."""
    arcs = unigrams(recaser) if recaser else []
    totals: defaultdict[str, float] = defaultdict(float)
    for lower, _, p in arcs:
        totals[lower] += p
    return {cased: lower for lower, cased, p in arcs if p >= _SURE * totals[lower]}


class _Table:
    def __init__(self, table: Component, terms: Terms, lower: Mapping[str, str]) -> None:
        self.draft, self._features, self._terms = Draft(table._graph), list(table.weights), terms
        self._ilabels = self.draft.graph.arcs["ilabel"].astype(np.int64)
        self._olabels = self.draft.graph.arcs["olabel"]
        self._targets = {
            source: tuple(lower.get(word, word) for word in map(escape, target))
            for source, target in terms.items()
        }
        self._usual = cache(self._likeliest)

    def build(self) -> Graph:
        return self.draft.build(sum(name not in UNCOUNTED for name in self._features))

    def pairs_for(self, new: Terms) -> list[tuple[Phrase, Phrase, ArrayLike]]:
        """A term alone has a probability of 1, and the orientations of a typical pair."""
        typical = np.median(self.draft.costs[:: len(self.draft.costs) // _SAMPLE + 1], axis=0)
        costs = np.where(np.isin(self._features, ORIENTATIONS), typical, 0)
        costs[np.equal(self._features, PHRASE_PENALTY)] = PHRASE_COST
        alone = (((mark(source, new[source]),), self._targets[source], costs) for source in new)
        return [*alone, *self._in_context(new)]

    def _in_context(self, new: Terms) -> Iterator[tuple[Phrase, Phrase, ArrayLike]]:
        """The pairs that have each term's translation, or its old one, which is then replaced.
        They keep what the table knows of the words around a term."""
        firsts, longest = {escape(source[0]) for source in new}, max(map(len, self._terms))
        for symbol in self.draft.inputs.symbols:
            if firsts.isdisjoint(words := symbol.split(JOINER)):
                continue
            source, found = _marked(tuple(map(unescape, words)), self._terms, longest)
            if len(source) == 1 or new.keys().isdisjoint(found):
                continue
            for target, costs in self._pairs(symbol):
                for term in found:
                    if not _places(self._targets[term], target):
                        target = _replaced(target, self._usual(term), self._targets[term])
                if all(len(_places(self._targets[t], target)) == found.count(t) for t in found):
                    yield source, target, costs

    def _pairs(self, source: str) -> Iterator[tuple[Phrase, NDArray[np.float32]]]:
        draft, label = self.draft, self.draft.inputs.labels.get(source, -1)
        for arc in range(*self._ilabels.searchsorted([label, label + 1])):
            target = draft.outputs.symbols[self._olabels[arc]]
            yield tuple(target.split(JOINER)), draft.costs[arc]

    def _likeliest(self, term: Phrase) -> Phrase:
        column = self._features.index(_DIRECT) if _DIRECT in self._features else 0
        pairs = self._pairs(JOINER.join(map(escape, term)))
        return min(((costs[column], target) for target, costs in pairs), default=(0, ()))[1]


def _marked(words: Phrase, terms: Terms, longest: int) -> tuple[Phrase, list[Phrase]]:
    """The symbols that the components in front write for the words, and the terms among them."""
    symbols, found = [], []
    while words:
        term = next((words[:k] for k in range(longest, 0, -1) if words[:k] in terms), ())
        symbols.append(mark(term, terms[term]) if term else escape(words[0]))
        found += [term] if term else []
        words = words[len(term) or 1 :]
    return tuple(symbols), found


def _places(part: Phrase, whole: Phrase) -> list[int]:
    return [k for k in range(len(whole)) if part and whole[k : k + len(part)] == part]


def _replaced(whole: Phrase, old: Phrase, new: Phrase) -> Phrase:
    for place in reversed(_places(old, whole)):
        whole = whole[:place] + new + whole[place + len(old) :]
    return whole


class _Tree:
    """Adds phrases to M, which share the prefixes that it has."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._children: dict[int, dict[int, int]] = {}

    def add(self, words: Phrase, symbol: str) -> None:
        draft, state = self._draft, 0
        for word in words[:-1]:
            children, label = self._children_of(state), draft.inputs(word)
            if label not in children:
                children[label] = draft.state()
                self._children[children[label]] = {}
                draft.arc(state, children[label], word, EPSILON)
            state = children[label]
        draft.arc(state, 0, words[-1], symbol)

    def _children_of(self, state: int) -> dict[int, int]:
        if state not in self._children:
            arcs = self._draft.graph.arcs[self._draft.arcs_from(state)]
            self._children[state] = dict(arcs[arcs["olabel"] == 0][["ilabel", "target"]].tolist())
        return self._children[state]
