"""L with other entries. The old ones are read off its paths, so no dictionary need be kept."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from cascade._engine.component import Component
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import FAILURE, UNKNOWN, unescape
from cascade._io.errors import DataError
from cascade._io.progress import log
from cascade._model.search import Search
from cascade._sources.acoustic.ctc import CtcScorer, ctc_graph
from cascade._sources.acoustic.english import english_dictionary
from cascade._sources.acoustic.sphinx.model import SphinxModel
from cascade._sources.acoustic.sphinx.union import ModelUnion
from cascade._sources.acoustic.tokens import SEPARATOR, Tokens
from cascade._sources.lexicon.dictionary import Dictionary, Pronunciation, read_dictionary, some_of
from cascade._sources.lexicon.pronouncer import Pronouncer
from cascade._sources.lexicon.spellers import phone_lexicon_graph
from cascade._sources.lexicon.spelling import listed, readings, refuse_pieces, spelled_too
from cascade._sources.lexicon.token_tree import token_lexicon_graph
from cascade._systems.units.search import UnitSearch
from cascade._tasks.editing.chains import required, with_graph

_LEXICON = "lexicon"
_MARK = re.compile(r"_[BIES]$")
_DISAMBIGUATION = re.compile(r"#\d+")
_ENGLISH_PHONES = {"AA", "DH", "NG", "ZH"}
_SAMPLE = 200  # of the old words, which show how they were pronounced
_LEAST_AGREEMENT = 0.3
_MOST_STEPS_PER_ARC = 1000


class SphinxLexicon:
    def __init__(self, speech: Search, union: ModelUnion) -> None:
        self._union = union
        self.phones: Collection[str] = union.models[0].phones
        self.entries = _entries(speech)

    def pronounce(self, words: Sequence[str], lexicon: Dictionary, jobs: int) -> Dictionary:
        """By `lexicon`, and by the English dictionary if the old words agree with that."""
        known = {word: variants for word, variants in self.entries.items() if all(variants)}
        if set(words) - set(lexicon) and set(self.phones) >= _ENGLISH_PHONES:
            english = read_dictionary(english_dictionary(), self.phones)
            known = english | known if _agrees(known, english) else known
        return Pronouncer(known | lexicon, jobs)(words)

    def rebuilt(self, front: Sequence[Component], entries: Dictionary) -> tuple[Component, ...]:
        """C changes only if it lacks the disambiguation symbol."""
        graph = phone_lexicon_graph(entries, self._union.models[0])
        components = with_graph(front, _LEXICON, graph)
        if not _is_fed(graph, required(front, "context")):
            components = with_graph(components, "context", self._union._components()[1]._graph)
        return components


class CtcLexicon:
    def __init__(self, speech: Search) -> None:
        self._tokens = _tokens(required(speech.front, "acoustic")._graph)
        self.phones: Collection[str] = self._tokens.columns
        self._language = speech.acoustic.language
        names = {symbol: self._tokens.names[k] for k, symbol in self._tokens.symbols.items()}
        self.entries = _entries(speech, names)

    def pronounce(self, words: Sequence[str], lexicon: Dictionary, jobs: int) -> Dictionary:
        """By `lexicon`, and by their spelling if the old words are spelled."""
        folded = {word.lower() for word in lexicon}
        given = [word for word in words if word.lower() in folded]
        found = listed(given, lexicon, self._tokens) if given else {}
        if others := [word for word in words if word not in found]:
            if self.is_spelled():
                found |= spelled_too(others, self._tokens, self._language)
            else:
                raise DataError(
                    f"the model's words are not spelled in its tokens, so {others[0]!r} needs an "
                    "entry in --pronunciations or --lexicon"
                )
        return found

    def rebuilt(self, front: Sequence[Component], entries: Dictionary) -> tuple[Component, ...]:
        """H changes only if it is that of an older model, which marks a token's place in a word."""
        old = required(front, _LEXICON)._graph.native
        graph = token_lexicon_graph(entries, self._tokens, is_open=old.has_failures)
        components = with_graph(front, _LEXICON, graph)
        if not _is_fed(graph, required(front, "acoustic")):
            components = with_graph(components, "acoustic", ctc_graph(self._tokens))
        return components

    def is_spelled(self) -> bool:
        """Whether the old words are, as against those of a --lexicon."""
        sample = [*self.entries][:: len(self.entries) // _SAMPLE + 1]
        ways = readings(self._tokens, self._language)
        alike = sum(not set(self.entries[word]).isdisjoint(ways(word)) for word in sample)
        return 2 * alike >= len(sample)

    def pronounceable(self, words: Sequence[str], lexicon: Dictionary) -> list[str]:
        """Those of a new language model's that `pronounce` takes. Others are lost."""
        refuse_pieces(words, self._tokens)
        if self.is_spelled():
            return list(words)
        known = {*self.entries, *lexicon, *map(str.lower, lexicon)}
        if lost := [word for word in words if not {word, word.lower()} & known]:
            log.warning(
                f"{len(lost)} of {len(words)} words ({some_of(lost)}) are not in the lexicon, and "
                "will not be recognised; give a --lexicon that has them"
            )
        return [word for word in words if {word, word.lower()} & known]


def lexicon_of(speech: Search) -> SphinxLexicon | CtcLexicon:
    if reason := why_fixed(speech):
        raise DataError(reason)
    if isinstance(speech.acoustic, SphinxModel):
        return SphinxLexicon(speech, ModelUnion([speech.acoustic]))
    if isinstance(speech.acoustic, ModelUnion):
        return SphinxLexicon(speech, speech.acoustic)
    return CtcLexicon(speech)


def why_fixed(speech: Search) -> str | None:
    """Why its words cannot be changed, if so."""
    if isinstance(speech, UnitSearch):
        return "lexical units are learned from a text; add to that, and train again"
    if isinstance(speech.acoustic, SphinxModel | ModelUnion | CtcScorer):
        return None
    return (
        "Kaldi's HCLG holds its lexicon and language model in one graph; "
        "make that again with mkgraph.sh, and import it"
    )


def _is_fed(lexicon: Graph, before: Component) -> bool:
    return set(lexicon.native.input_symbols()) <= {FAILURE, *before._graph.native.output_symbols()}


def _agrees(entries: Dictionary, dictionary: Dictionary) -> bool:
    words = [word for word in entries if word.isalpha()]
    sample = words[:: len(words) // _SAMPLE + 1]
    alike = sum(not set(entries[w]).isdisjoint(dictionary.get(w.lower(), [])) for w in sample)
    return alike >= _LEAST_AGREEMENT * len(sample)


def _entries(speech: Search, names: Mapping[str, str] | None = None) -> Dictionary:
    """`names` has the token for each of a CTC topology's symbols."""
    graph = required(speech.front, _LEXICON)._graph
    symbols = graph.native.output_symbols()
    words = list(map(unescape, symbols))
    entries: Dictionary = {word: [] for word in words[1:]}
    for label, phones in _loops(graph, names or {}):
        if label and symbols[label] != UNKNOWN:
            entries[words[label]].append(phones)
    return {word: variants for word, variants in entries.items() if variants}


def _loops(graph: Graph, names: Mapping[str, str]) -> Iterator[tuple[int, Pronunciation]]:
    """The word and the phones of each path from the start to the next final state."""
    symbols = graph.native.input_symbols()
    phones = [
        () if not label or _DISAMBIGUATION.fullmatch(each) else (_MARK.sub("", each),)
        for label, each in enumerate(symbols)
    ]
    if FAILURE in symbols:  # a tree of tokens, which have no marks
        phones = [(), *((names.get(each, each),) for each in symbols[1:])]
    arcs = graph.arcs[["ilabel", "olabel", "target"]].tolist()
    spans = graph.states[["first_arc", "arcs"]].tolist()
    is_final = np.isfinite(graph.states["final"]).tolist()
    stack: list[tuple[int, int, Pronunciation]] = [(graph.native.start, 0, ())]
    steps = _MOST_STEPS_PER_ARC * len(arcs)
    while stack:
        state, word, before = stack.pop()
        first, count = spans[state]
        for read, written, target in arcs[first : first + count]:
            if symbols[read] == FAILURE:
                continue
            if (
                (steps := steps - 1) < 0
                or target == state != graph.native.start
                or (word and written)
            ):
                raise DataError(f"{_LEXICON!r} is no list of words; change its FST, and replace it")
            if is_final[target]:
                yield word or written, before + phones[read]
            else:
                stack.append((target, word or written, before + phones[read]))


def _tokens(topology: Graph) -> Tokens:
    """A CTC network's, from H."""
    names = [each.partition(":")[2] for each in topology.native.input_symbols()[1:-1]]
    arcs, outputs = topology.arcs[topology.sources == 0], topology.native.output_symbols()
    columns = {outputs[written]: read - 1 for read, written in arcs[["ilabel", "olabel"]].tolist()}
    is_old = any(map(_MARK.search, outputs)) and SEPARATOR not in columns
    return Tokens(names, columns[outputs[0]], columns.get("separator" if is_old else SEPARATOR))
