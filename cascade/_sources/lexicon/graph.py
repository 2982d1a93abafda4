"""L: phones to words, with variants, optional silence and disambiguation symbols."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import chain, groupby, pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cascade._engine.fst.from_pynini import from_pynini
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import EPSILON, escape
from cascade._io.errors import DataError
from cascade._sources.acoustic.interface import Phones
from cascade._sources.acoustic.sphinx.graphs import phone_symbols
from cascade._sources.lexicon.dictionary import Dictionary, Pronunciation, some_of

FEATURES = "word_count", "silence_count", "noise_count"

_Entry: TypeAlias = tuple[str, list[str]]
_Labels: TypeAlias = tuple[int, ...]

_MOST_ARCS = 50_000_000
_MOST_HOMOPHONES = 5000  # C has a loop for each, at thousands of states


def lexicon_graph(dictionary: Dictionary, model: Phones) -> tuple[Graph, int]:
    """min(det(L)) with FEATURES, and the number of disambiguation symbols that it reads."""
    entries, disambiguation = _disambiguated(dictionary, (model.silence, *model.noises))
    if disambiguation > _MOST_HOMOPHONES:
        last = [word for word, spelled in entries if f"#{disambiguation}" in spelled]
        raise DataError(
            f"{disambiguation:,} words, such as {some_of(last)}, sound alike or make no sound; "
            f"keep at most {_MOST_HOMOPHONES:,} of them, or tell them apart in the --lexicon"
        )
    phones = phone_symbols(model, disambiguation)
    graph = _optimized(entries, phones, dictionary)
    counts = phone_features(phones, model)
    return graph.with_arc_features(counts[graph.arcs["ilabel"]]), disambiguation


def phone_features(phones: Sequence[str], model: Phones) -> NDArray[np.bool_]:
    """FEATURES. A word is counted at its first phone, so that no search can put off paying."""
    return np.array(
        [(p.endswith(("_B", "_S")), p == model.silence, p in model.noises) for p in phones]
    )


def prefix_graph(dictionary: Dictionary, phones: Sequence[str]) -> Graph:
    """min(det(L)) for phones as they are written, so that one entry may begin another.

    Such an entry, or a homophone, ends in an arc that reads nothing.
    """
    homophones: defaultdict[Pronunciation, list[str]] = defaultdict(list)
    for word, variants in dictionary.items():
        for each in variants:
            homophones[each].append(escape(word))
    prefixes = {each[:end] for each in homophones for end in range(len(each))}
    entries = [
        (word, [*each, f"#{k}"] if len(words) > 1 or each in prefixes else [*each])
        for each, words in homophones.items()
        for k, word in enumerate(words)
    ]
    marks = [f"#{k}" for k in range(max(map(len, homophones.values())))]
    graph = _optimized(entries, [*phones, *marks], dictionary)
    return Graph.build(
        sources=graph.sources,
        targets=graph.arcs["target"],
        ilabels=np.where(graph.arcs["ilabel"] < len(phones), graph.arcs["ilabel"], 0),
        olabels=graph.arcs["olabel"],
        finals=graph.states["final"],
        start=graph.native.start,
        input_symbols=phones,
        output_symbols=graph.native.output_symbols(),
    )


def _disambiguated(dictionary: Dictionary, fillers: Collection[str]) -> tuple[list[_Entry], int]:
    """The entries of the words and fillers, and the number of disambiguation symbols in them.

    Position marks already tell a word from a longer one that it begins. Homophones gain #1, #2 and
    so on. A word that holds a filler is a homophone of its first part, and has its symbol there. A
    silent word is its symbol alone.
    """
    homophones: defaultdict[Pronunciation, list[_Entry]] = defaultdict(list)
    for filler in fillers:
        homophones[filler,].append((EPSILON, []))
    for word, variants in dictionary.items():
        for phones in variants:
            end = next((i or 1 for i, phone in enumerate(phones) if phone in fillers), len(phones))
            homophones[phones[:end]].append((escape(word), [*marked(phones[end:], fillers)]))
    entries, most = [], 0
    for first, words in homophones.items():
        is_plain, spelled = first and len(words) == 1, [*marked(first, fillers)]
        for k, (word, rest) in enumerate(words, 1):
            entries.append((word, spelled + rest if is_plain else [*spelled, f"#{k}", *rest]))
        most = max(most, 0 if is_plain else len(words))
    return entries, most


def marked(phones: Pronunciation, fillers: Collection[str]) -> Iterator[str]:
    for is_filler, group in groupby(phones, fillers.__contains__):
        run = list(group)
        marks = "S" if len(run) == 1 else "B" + "I" * (len(run) - 2) + "E"
        yield from run if is_filler else map("{}_{}".format, run, marks)


def _optimized(entries: Sequence[_Entry], phones: Sequence[str], dictionary: Dictionary) -> Graph:
    import pynini
    import pywrapfst

    labels = {phone: label for label, phone in enumerate(phones)}
    spellings = [tuple(map(labels.__getitem__, spelled)) for _, spelled in entries]
    words = [word for word, _ in entries]
    _check_budget(words, spellings)
    closure = _closure(words, spellings, phones, [EPSILON, *map(escape, dictionary)])
    lexicon = pynini.determinize(closure.to_pynini())
    # As an acceptor of label pairs, so that each word stays on the phone that settles it.
    pairs = pywrapfst.EncodeMapper(lexicon.arc_type(), encode_labels=True)
    return from_pynini(lexicon.encode(pairs).minimize().decode(pairs), "the lexicon")


def _check_budget(words: Sequence[str], spellings: Sequence[_Labels]) -> None:
    """OpenFst's determinisation cannot be stopped, so its size is settled before it starts.

    If no spelling begins another, det(L) is their trie, and has no more arcs than L.
    """
    if (arcs := sum(map(len, spellings))) > _MOST_ARCS:
        raise DataError(
            f"determinising L could take {arcs:,} arcs, over the budget of {_MOST_ARCS:,}; "
            "use fewer words or pronunciations"
        )
    for (short, word), (long, other) in pairwise(sorted(zip(spellings, words, strict=True))):
        if long[: len(short)] == short:
            raise DataError(
                f"L may have no deterministic form, since {word!r} cannot be told from the start "
                f"of {other!r}; rename any phone that looks like #1 or AA_B"
            )


def _closure(
    words: Sequence[str],
    spellings: Sequence[_Labels],
    inputs: Sequence[str],
    outputs: Sequence[str],
) -> Graph:
    """A loop of arcs from the start state for each word and its spelling."""
    word_labels = {word: label for label, word in enumerate(outputs)}
    ilabels = list(chain.from_iterable(spellings))
    inside = np.ones(len(ilabels), bool)
    inside[np.cumsum(list(map(len, spellings))) - 1] = False
    targets = np.cumsum(inside) * inside
    sources = np.roll(targets, 1)
    olabels = np.zeros(len(ilabels), np.int32)
    olabels[sources == 0] = [word_labels[word] for word in words]
    return Graph.build(
        sources=sources,
        targets=targets,
        ilabels=ilabels,
        olabels=olabels,
        finals=np.where(np.arange(targets.max() + 1) == 0, 0, np.inf),
        input_symbols=inputs,
        output_symbols=outputs,
    )
