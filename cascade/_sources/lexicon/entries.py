"""The entries of L, read off its paths, and how further words are pronounced like them."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence

import numpy as np

from cascade._engine.component import Component
from cascade._engine.fst.symbols import FAILURE, UNKNOWN, unescape
from cascade._io.errors import DataError
from cascade._sources.acoustic.english import english_dictionary
from cascade._sources.acoustic.interface import Phones
from cascade._sources.acoustic.tokens import Tokens
from cascade._sources.lexicon.additions import FREE_SOUNDS
from cascade._sources.lexicon.dictionary import (
    Dictionary,
    Pronunciation,
    case_folded,
    read_dictionary,
)
from cascade._sources.lexicon.pronouncer import Pronouncer
from cascade._sources.lexicon.spelling import readings

_MARK = re.compile(r"_[BIES]$")
_DISAMBIGUATION = re.compile(r"#\d+")
_ENGLISH_PHONES = {"AA", "DH", "NG", "ZH"}
_SAMPLE = 200  # of the old words, which show how they were pronounced
_LEAST_AGREEMENT = 0.3
_MOST_STEPS_PER_ARC = 1000


def pronouncer_like(
    lexicon: Component, alphabet: Phones | Tokens, language: str | None
) -> Callable[[Sequence[str]], Dictionary]:
    """For lower-case words. It leaves out those that cannot be said."""
    if not isinstance(alphabet, Tokens):
        return Pronouncer(dictionary_like(entries_of(lexicon), alphabet.phones))
    spell = readings(alphabet, language)
    if UNKNOWN not in lexicon.output_symbols:
        names = {symbol: alphabet.names[k] for k, symbol in alphabet.symbols.items()}
        if not is_spelled(entries := entries_of(lexicon, names), alphabet, language):
            listed = case_folded(entries)
            return lambda words: {word: listed[word] for word in words if word in listed}
    return lambda words: {word: ways for word in words if (ways := spell(word))}


def dictionary_like(entries: Dictionary, phones: Collection[str]) -> Dictionary:
    """Those that make a sound, and the English dictionary if they agree with that."""
    known = {word: variants for word, variants in entries.items() if all(variants)}
    if not set(phones) >= _ENGLISH_PHONES:
        return known
    english = read_dictionary(english_dictionary(), phones)
    return english | known if _agrees(known, english) else known


def is_spelled(entries: Dictionary, tokens: Tokens, language: str | None) -> bool:
    """Whether the words are, as against those of a --lexicon."""
    sample, ways = [*entries][:: len(entries) // _SAMPLE + 1], readings(tokens, language)
    alike = sum(not set(entries[word]).isdisjoint(ways(word)) for word in sample)
    return 2 * alike >= len(sample)


def _agrees(entries: Dictionary, dictionary: Dictionary) -> bool:
    words = [word for word in entries if word.isalpha()]
    sample = words[:: len(words) // _SAMPLE + 1]
    alike = sum(not set(entries[w]).isdisjoint(dictionary.get(w.lower(), [])) for w in sample)
    return alike >= _LEAST_AGREEMENT * len(sample)


def entries_of(lexicon: Component, names: Mapping[str, str] | None = None) -> Dictionary:
    """`names` has the token for each of a CTC topology's symbols."""
    graph = lexicon._graph
    symbols = graph.native.output_symbols()
    words = list(map(unescape, symbols))
    entries: Dictionary = {word: [] for word in words[1:]}
    for label, phones in _loops(lexicon, names or {}):
        if label and symbols[label] != UNKNOWN:
            entries[words[label]].append(phones)
    return {word: variants for word, variants in entries.items() if variants}


def _loops(lexicon: Component, names: Mapping[str, str]) -> Iterator[tuple[int, Pronunciation]]:
    """The word and the phones of each path from the start to the next final state."""
    graph, symbols = lexicon._graph, lexicon.input_symbols
    phones = [
        () if not label or _DISAMBIGUATION.fullmatch(each) else (_MARK.sub("", each),)
        for label, each in enumerate(symbols)
    ]
    if FAILURE in symbols:  # a tree of tokens, which have no marks
        phones = [(), *((names.get(each, each),) for each in symbols[1:])]
    arcs = graph.arcs[["ilabel", "olabel", "target"]].tolist()
    if FREE_SOUNDS in lexicon.weights:  # those paths are no words
        for row in np.flatnonzero(graph.feature_matrix()[:, [*lexicon.weights].index(FREE_SOUNDS)]):
            arcs[row] = None
    spans = graph.states[["first_arc", "arcs"]].tolist()
    is_final = np.isfinite(graph.states["final"]).tolist()
    stack: list[tuple[int, int, Pronunciation]] = [(graph.native.start, 0, ())]
    steps = _MOST_STEPS_PER_ARC * len(arcs)
    while stack:
        state, word, before = stack.pop()
        first, count = spans[state]
        for read, written, target in filter(None, arcs[first : first + count]):
            if symbols[read] == FAILURE:
                continue
            if (
                (steps := steps - 1) < 0
                or target == state != graph.native.start
                or (word and written)
            ):
                raise DataError(
                    f"{lexicon.name!r} is no list of words; change its FST, and replace it"
                )
            if is_final[target]:
                yield word or written, before + phones[read]
            else:
                stack.append((target, word or written, before + phones[read]))
