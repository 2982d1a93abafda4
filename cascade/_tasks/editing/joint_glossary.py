"""A glossary for a joint model: components after J that rewrite its extended symbols.

J keeps its n-grams, so terms are recognised as well as before and other languages are unharmed.
A symbol may carry its neighbours' words, as `hail | gibt es Hagel` does, or leave its own to a
later one. So the words that J usually writes for a term are found, and only those are replaced.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cache

import numpy as np

from cascade._engine.component import Component
from cascade._engine.fst.symbols import JOINER, UNKNOWN, escape
from cascade._model.search import Search
from cascade._sources.joint.extended import BAR, quote, unlabel
from cascade._systems.joint.branches import branches_of, with_branches
from cascade._tasks.editing.chains import named, required, with_graph
from cascade._tasks.editing.draft import Draft
from cascade._tasks.editing.grammars import RESERVED, unigram_state, unigrams, with_unigrams
from cascade._tasks.editing.terms import Phrase, Terms, is_marked, leftmost_longest, mark, terms_in

JOINT, _DELAYS = "joint", "_delays"

# Of writing a term where J wrote nothing, at the risk that its old translation follows.
_UNPLACED_COST = 4.0
_LONGEST_DELAY = 8
_LEAST_PROBABILITY = 0.005
_LEAST_SPECIFIC = 0.25  # beside the word that is most specific to the source word


def with_words(search: Search, spellings: dict[str, str]) -> Search:
    """J reads these words too. One that is new is written in every language as it is spelled."""

    def extended(chain: tuple[Component, ...], name: str, languages: int) -> tuple[Component, ...]:
        symbols = {
            word: _symbol([[word], *[[each]] * languages]) for word, each in spellings.items()
        }
        return with_graph(chain, name, with_unigrams(required(chain, name), symbols, raising=False))

    return with_branches(
        search,
        extended(search.components, JOINT, len(search.text.languages)),
        {each: extended(own, f"{each}_{JOINT}", 1) for each, own in branches_of(search).items()},
    )


def with_glossaries(search: Search, glossaries: dict[str, Terms]) -> Search:
    """J must read every word of the terms. Each language's components read what those before them
    write, so they are all made again."""
    languages, branches = search.text.languages, dict(branches_of(search))
    names = {each: f"{each}_{'speech_' if branches else ''}glossary" for each in languages}
    trunk, weights = _without(search.components, names.values()), search.weights
    symbols = required(trunk, JOINT)._graph.native.output_symbols()
    for column, language in enumerate(languages, 1):
        old = terms_in(named(search.components, names[language]))
        if not (terms := old | glossaries.get(language, {})):
            continue
        own = branches.get(language)
        mono = required(own, f"{language}_{JOINT}") if own else required(trunk, JOINT)
        usual = _UsualWords(mono)
        trunk += _Rewriter(terms, usual, column).components(
            names[language], symbols, search.weights
        )
        symbols = [
            *symbols,
            *(s for each in trunk[-2:] for s in each._graph.native.output_symbols()),
        ]
        if own and language in glossaries:
            name, written = f"{language}_glossary", mono._graph.native.output_symbols()
            added = _Rewriter(terms, usual, 1).components(name, written, weights)
            branches[language] = _without(own, [name]) + added
    return with_branches(search, trunk, branches)


def _without(chain: Iterable[Component], names: Collection[str]) -> tuple[Component, ...]:
    return tuple(each for each in chain if each.name.removesuffix(_DELAYS) not in names)


def _symbol(phrases: Sequence[Sequence[str]]) -> str:
    """The inverse of `unlabel`."""
    source, *targets = ("".join(JOINER + quote(escape(w)) for w in each) for each in phrases)
    return BAR.join([source[1:], *targets])


class _UsualWords:
    """For a source word, the target words by which a J of one language translates it."""

    def __init__(self, joint: Component) -> None:
        self._draft, self._root = Draft(joint._graph), unigram_state(joint)
        self._arcs = joint._graph.arcs
        self._frequencies: defaultdict[str, float] = defaultdict(float)
        for _, symbol, p in unigrams(joint):
            for word in _lower_phrase(symbol):
                self._frequencies[word] += p
        self.of = cache(self._of)

    def _of(self, word: str) -> frozenset[str]:
        """A greedy cover of its phrases by the words that are most specific to it."""
        own = self._draft.arcs_from(self._root)
        arcs = np.arange(own.start, own.stop)
        label = self._draft.inputs.labels[escape(word)]
        phrases = list(self._phrases(arcs[self._arcs["ilabel"][arcs] == label], 1, 0))
        usual: dict[str, float] = {}
        while phrases:
            shares: defaultdict[str, float] = defaultdict(float)
            for phrase, p in phrases:
                for each in phrase:
                    shares[each] += p
            specific = {each: p / (self._frequencies[each] + 1e-9) for each, p in shares.items()}
            head = max(shares, key=lambda each: (shares[each] * specific[each], each))
            usual[head] = specific[head]
            phrases = [(phrase, p) for phrase, p in phrases if head not in phrase]
        least = _LEAST_SPECIFIC * next(iter(usual.values()), 0)
        return frozenset(each for each, specific in usual.items() if specific >= least)

    def _phrases(
        self, arcs: Sequence[int], p: float, delay: int
    ) -> Iterator[tuple[set[str], float]]:
        """The first phrases that are written from these arcs on, with their probabilities."""
        draft = self._draft
        shares = np.exp(-draft.costs[arcs, 0].astype(np.float64))
        shares *= p / shares.sum()
        for k in np.flatnonzero(shares >= _LEAST_PROBABILITY).tolist():
            arc = self._arcs[arcs[k]]
            if (symbol := draft.outputs.symbols[arc["olabel"]]) in RESERVED:
                continue
            if phrase := _lower_phrase(symbol):
                yield phrase, shares[k]
            elif delay < _LONGEST_DELAY:
                yield from self._phrases(draft.arcs_from(arc["target"]), shares[k], delay + 1)


def _lower_phrase(symbol: str) -> set[str]:
    return {word.lower() for phrase in unlabel(symbol)[1:] for word in phrase}


class _Rewriter:
    """Changes the phrase in one column of the extended symbols."""

    def __init__(self, terms: Terms, usual: _UsualWords, column: int) -> None:
        self._terms, self._usual, self._column = terms, usual.of, column

    def components(
        self, name: str, symbols: Iterable[str], weights: Mapping[str, float]
    ) -> tuple[Component, ...]:
        """They keep any `weights` that the model has for them."""
        plain = [each for each in dict.fromkeys(symbols) if _is_extended(each)]
        finder, owed = self._finder(plain)
        written = dict.fromkeys(filter(_is_extended, [*plain, *finder.outputs.symbols]))
        drafts = {name: finder, name + _DELAYS: self._delays(written, owed)}
        return tuple(
            Component._of(each, draft.build(), {each: weights.get(each, 1.0)})
            for each, draft in drafts.items()
        )

    def _finder(self, symbols: Iterable[str]) -> tuple[Draft, dict[str, tuple[str, Phrase]]]:
        """Translates the terms. Where one's last word wrote nothing, the term is owed: it writes
        a symbol that stands for the word's own and the term, which the second result lists."""
        reading: dict[str, list[str]] = {word: [] for source in self._terms for word in source}
        for symbol in symbols:
            reading.get(unlabel(symbol)[0][0], []).append(symbol)
        draft, owed = Draft(), {}
        for move in leftmost_longest(self._terms, draft):
            for symbol in reading[move.word]:
                if move.is_last and not unlabel(symbol)[self._column]:
                    written = symbol + mark(move.term, ())
                    owed[written] = symbol, move.term
                else:
                    written = self._rewritten(symbol, move.term, move.is_last)
                draft.arc(move.source, move.target, symbol, written)
        firsts = {source[0] for source in self._terms}
        for symbol in [
            UNKNOWN,
            *(s for word in reading if word not in firsts for s in reading[word]),
        ]:
            draft.arc(0, 0, symbol, symbol)
        for source, target in self._terms.items():
            draft.outputs(mark(source, target))
        return draft, owed

    def _delays(self, symbols: Iterable[str], owed: dict[str, tuple[str, Phrase]]) -> Draft:
        """Pays an owed term in the symbol that has its usual translation, or else at once."""
        draft = Draft()
        waiting = {term: draft.state() for term in dict.fromkeys(term for _, term in owed.values())}
        for read, (symbol, term) in owed.items():
            draft.arc(0, waiting[term], read, symbol)
            draft.arc(0, 0, read, self._rewritten(symbol, term, True), _UNPLACED_COST)
        awaiting: defaultdict[str, list[Phrase]] = defaultdict(list)
        for term, state in waiting.items():
            draft.arc(state, state, UNKNOWN, UNKNOWN)
            for word in self._usual(term[-1]):
                awaiting[word].append(term)
        for symbol in symbols:
            words = unlabel(symbol)[self._column]
            paid = dict.fromkeys(term for word in words for term in awaiting.get(word.lower(), ()))
            for term in paid:
                draft.arc(waiting[term], 0, symbol, self._rewritten(symbol, term, True))
            if paid:
                draft.arc(0, 0, symbol, symbol)
        draft.arc(0, 0, UNKNOWN, UNKNOWN)
        return draft

    def _rewritten(self, symbol: str, term: Phrase, is_whole: bool) -> str:
        """Without the usual words of a term so far and, if it is whole, with its translation."""
        if not term:
            return symbol
        phrases = unlabel(symbol)
        phrase, usual = phrases[self._column], frozenset[str]().union(*map(self._usual, term))
        span = _span([word.lower() for word in phrase], self._usual(term[-1]), usual)
        phrase[span] = self._terms[term] if is_whole else ()
        return _symbol(phrases)


def _is_extended(symbol: str) -> bool:
    return symbol not in RESERVED and not is_marked(symbol)


def _span(phrase: Sequence[str], own: Collection[str], usual: Collection[str]) -> slice:
    """The run of a term's `usual` words around one of its last word's `own`; or else all."""
    places = [k for words in (own, usual) for k, word in enumerate(phrase) if word in words]
    if not places:
        return slice(None)
    start, end = places[0], places[0] + 1
    while start - 1 in places:
        start -= 1
    while end in places:
        end += 1
    return slice(start, end)
