"""L for a CTC network: a tree of its tokens, which may fail into a model of spellings.

A word is written where its tokens end, on an arc that reads nothing. In an open vocabulary, a
node that is no word writes <unk> there instead, and a token that leaves the tree takes a failure
arc into the spelling model. Both charge what that model asks for the tokens so far. So the tokens
of a word have one path, and only a word that the dictionary lacks is spelled.
"""

from collections.abc import Collection, Iterable
from typing import TypeAlias

import numpy as np

from cascade._engine.fst.corpus import Corpus
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import EPSILON, FAILURE, UNKNOWN, escape
from cascade._sources.acoustic.tokens import Tokens
from cascade._sources.lexicon.dictionary import Dictionary, Pronunciation
from cascade._sources.lm import estimate, lm_graph

FEATURES = "word_count", "token_count", "unknown_count", "spelling"
"""A closed vocabulary has only the first two."""

_Arc: TypeAlias = tuple[int, int, int, int, float]  # source, target, labels, cost of spelling

_ORDER = 5
_APOSTROPHES = "'", "’"
# L starts in the first. A word that wants a separator after it leads to the second.
_READY, _UNSEPARATED = 0, 1
_FAILURE = 1  # its label


def token_lexicon_graph(dictionary: Dictionary, tokens: Tokens, *, is_open: bool) -> Graph:
    """L over the symbols that H writes. A word with an empty entry makes no sound."""
    inputs = [EPSILON, FAILURE, *dict.fromkeys(tokens.symbols.values())]
    numbers = {symbol: label for label, symbol in enumerate(inputs)}
    labels = {name: numbers[tokens.symbols[column]] for name, column in tokens.columns.items()}
    outputs = [EPSILON, *map(escape, dictionary), *[UNKNOWN] * is_open]
    tree = _Tree(None if tokens.separator is None else numbers[tokens.symbols[tokens.separator]])
    for label, (word, variants) in enumerate(dictionary.items(), 1):
        for each in variants:
            tree.add([labels[token] for token in each], label, *_joins(word, tokens))
    if is_open:
        spellings = (ways[0] for ways in dictionary.values() if ways[0])
        _open(tree, _SpellingModel(spellings, labels), tokens, labels, len(outputs) - 1)

    sources, targets, ilabels, olabels, costs = np.array(tree.arcs()).reshape(-1, 5).T
    is_first = (sources <= _UNSEPARATED) & (targets > _UNSEPARATED)
    features = np.transpose([is_first, ilabels > _FAILURE, olabels == len(outputs) - 1, costs])
    return Graph.build(
        sources=sources,
        targets=targets,
        ilabels=ilabels,
        olabels=olabels,
        weights=features if is_open else features[:, :2],
        finals=np.where(np.arange(tree.size) <= _UNSEPARATED, 0, np.inf),
        input_symbols=inputs,
        output_symbols=outputs,
    )


def _joins(word: str, tokens: Tokens) -> tuple[bool, bool]:
    """Whether no separator is needed before it, as before 's; and after it, as after l'."""
    return (
        word.startswith(_APOSTROPHES) or not tokens.needs_separator(word),
        word.endswith(_APOSTROPHES) or not tokens.needs_separator(word[-1:]),
    )


class _Tree:
    def __init__(self, separator: int | None) -> None:
        self.size = _UNSEPARATED + 1
        self.children: dict[tuple[int, int], int] = {}  # a node comes after its parent
        self.words: set[int] = set()  # the nodes where one ends
        self.other_arcs: list[_Arc] = []
        self.after_word = _READY if separator is None else _UNSEPARATED
        self._separator = separator
        self._joining: set[int] = set()  # first tokens that need no separator before them

    def add_state(self) -> int:
        self.size += 1
        return self.size - 1

    def node(self, labels: list[int], joins_before: bool) -> int:
        node, children = _READY, self.children
        for label in labels:
            node = children.get((node, label)) or children.setdefault(
                (node, label), self.add_state()
            )
        if joins_before:
            self._joining.add(labels[0])
        return node

    def add(self, labels: list[int], word: int, joins_before: bool, joins_after: bool) -> None:
        if not labels:
            self.other_arcs += [(q, q, 0, word, 0) for q in {_READY, self.after_word}]
            return
        self.words.add(node := self.node(labels, joins_before))
        self.other_arcs.append((node, _READY if joins_after else self.after_word, 0, word, 0))

    def arcs(self) -> list[_Arc]:
        arcs = [(q, child, label, 0, 0.0) for (q, label), child in self.children.items()]
        if self._separator is not None:
            arcs += [(q, _READY, self._separator, 0, 0) for q in (_READY, _UNSEPARATED)]
            arcs += [(_UNSEPARATED, self.children[_READY, k], k, 0, 0) for k in self._joining]
        return arcs + self.other_arcs


class _SpellingModel:
    """An n-gram model of the tokens in the dictionary's words. With no words, all is free."""

    def __init__(self, spellings: Iterable[Pronunciation], labels: dict[str, int]) -> None:
        corpus = Corpus.of([str(labels[token]) for token in each] for each in spellings)
        self.start, self.size, self._finals, unseen = 0, 1, [0.0], 0.0
        self.arcs: dict[tuple[int, int], tuple[int, float]] = {}
        if len(corpus):
            graph = lm_graph(estimate(corpus, _ORDER, warn=False))
            own = {EPSILON: 0, UNKNOWN: 0, FAILURE: _FAILURE}
            read = np.array([int(own.get(each, each)) for each in graph.native.input_symbols()])
            keys = zip(graph.sources.tolist(), read[graph.arcs["ilabel"]].tolist(), strict=True)
            self.arcs = dict(zip(keys, graph.arcs[["target", "weight"]].tolist(), strict=True))
            self.start, self._finals = graph.native.start, graph.states["final"].tolist()
            self.size = len(self._finals)
        root = self.start
        while (root, _FAILURE) in self.arcs:
            root = self.arcs[root, _FAILURE][0]
        _, unseen = self.arcs.pop((root, 0), (root, unseen))
        for label in labels.values():
            self.arcs.setdefault((root, label), (root, unseen))

    def read(self, state: int, label: int) -> tuple[int, float]:
        total = 0.0
        while (state, label) not in self.arcs:
            state, cost = self.arcs[state, _FAILURE]
            total += cost
        state, cost = self.arcs[state, label]
        return state, total + cost

    def end(self, state: int) -> float:
        if self._finals[state] < np.inf:
            return self._finals[state]
        lower, cost = self.arcs[state, _FAILURE]
        return cost + self.end(lower)


def _open(
    tree: _Tree, model: _SpellingModel, tokens: Tokens, labels: dict[str, int], unknown: int
) -> None:
    """Adds the paths of all other words."""
    columns = {label: tokens.columns[name] for name, label in labels.items()}
    pieces = {label: piece for label, k in columns.items() if (piece := tokens.pieces[k])}
    for label, piece in pieces.items():
        if piece.begins:
            tree.node([label], not tokens.needs_separator(piece.text.decode(errors="replace")))
    # Where a mark ends words, as "@@" does by its absence, a word ends just at such a piece.
    mark = tokens.marks[1]
    last = {label for label in pieces if mark and tokens.written[columns[label]].endswith(mark)}
    inner = {label for label, piece in pieces.items() if piece.continues}
    first = _copy(model, tree, inner, last, unknown)

    spelled = {_READY: (model.start, 0.0, False)}  # the model's state, the cost, and if any text
    for (parent, label), node in tree.children.items():
        if parent not in spelled or label not in pieces:
            continue
        state, before, has_text = spelled[parent]
        state, cost = model.read(state, label)
        cost, has_text = before + cost, has_text or bool(pieces[label].text)
        if label not in last:
            spelled[node] = state, cost, has_text
            tree.other_arcs.append((node, first + state, _FAILURE, 0, cost))
        if has_text and node not in tree.words and (label in last or not last):
            tree.other_arcs.append((node, tree.after_word, 0, unknown, cost + model.end(state)))


def _copy(
    model: _SpellingModel, tree: _Tree, inner: Collection[int], last: Collection[int], unknown: int
) -> int:
    """Puts the model's states after the tree's, and returns the first. A last one ends words."""
    first, done = tree.size, tree.size + model.size
    tree.size = done + 1
    for (state, label), (target, cost) in model.arcs.items():
        if label in last and label in inner:
            tree.other_arcs.append((first + state, done, label, 0, cost + model.end(target)))
        elif label in inner or label == _FAILURE:
            tree.other_arcs.append((first + state, first + target, label, 0, cost))
    ends = {done: 0.0} if last else {first + q: model.end(q) for q in range(model.size)}
    tree.other_arcs += [(q, tree.after_word, 0, unknown, cost) for q, cost in ends.items()]
    return first
