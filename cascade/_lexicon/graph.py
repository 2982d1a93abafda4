"""L: phones to words, with variants, optional silence and disambiguation symbols."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import groupby
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cascade._acoustic import AcousticModel, phone_symbols
from cascade._acoustic.ctc import SEPARATOR
from cascade._fst.from_pynini import from_pynini
from cascade._fst.graph import Graph
from cascade._fst.symbols import EPSILON, escape
from cascade._lexicon.dictionary import Dictionary, Pronunciation

FEATURES = "word_count", "silence_count", "noise_count"

_Entry: TypeAlias = tuple[str, list[str]]


def lexicon_graph(dictionary: Dictionary, model: AcousticModel) -> tuple[Graph, int]:
    """min(det(L)) with FEATURES, and the number of disambiguation symbols that it reads."""
    fillers = model.silence, *model.noises
    entries, disambiguation = _disambiguated(dictionary, fillers)
    entries += [(EPSILON, [filler]) for filler in fillers]
    phones = phone_symbols(model, disambiguation)
    graph = _optimized(_closure(entries, phones, [EPSILON, *map(escape, dictionary)]))
    counts = phone_features(phones, model)
    return graph.with_arc_features(counts[graph.arcs["ilabel"]]), disambiguation


def phone_features(phones: Sequence[str], model: AcousticModel) -> NDArray[np.bool_]:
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
    words = [EPSILON, *map(escape, dictionary)]
    graph = _optimized(_closure(entries, [*phones, *marks], words))
    return Graph.build(
        sources=graph.sources,
        targets=graph.arcs["target"],
        ilabels=np.where(graph.arcs["ilabel"] < len(phones), graph.arcs["ilabel"], 0),
        olabels=graph.arcs["olabel"],
        finals=graph.states["final"],
        start=graph.native.start,
        input_symbols=phones,
        output_symbols=words,
    )


def token_lexicon_graph(dictionary: Dictionary, separated: bool) -> Graph:
    """min(det(L)) over marked CTC tokens, with the number of words as its feature.

    The symbols that tell homophones apart become epsilon once they have served.
    """
    entries, _ = _disambiguated(dictionary, ())
    phones = [EPSILON, *sorted({phone for _, spelled in entries for phone in spelled})]
    graph = _optimized(_closure(entries, phones, [EPSILON, *map(escape, dictionary)]))
    tokens = [EPSILON, *(phone for phone in phones if phone.endswith(("_B", "_I", "_E", "_S")))]
    labels = {token: label for label, token in enumerate(tokens)}
    arcs, root = graph.arcs, graph.native.start
    table = np.array(
        [
            graph.sources,
            arcs["target"],
            np.array([labels.get(phone, 0) for phone in phones])[arcs["ilabel"]],
            arcs["olabel"],
        ]
    )
    finals = graph.states["final"]
    if separated:  # a word ends in a new state, which only a separator leaves
        after, label = len(finals), len(tokens)
        table[1, table[1] == root] = after
        table = np.hstack([table, [[root, after], [root, root], [label, label], [0, 0]]])
        tokens, finals = [*tokens, SEPARATOR], np.append(finals, 0)
    sources, targets, ilabels, olabels = table
    return Graph.build(
        sources=sources,
        targets=targets,
        ilabels=ilabels,
        olabels=olabels,
        weights=np.array([[token.endswith(("_B", "_S"))] for token in tokens])[ilabels],
        finals=finals,
        start=root,
        input_symbols=tokens,
        output_symbols=graph.native.output_symbols(),
    )


def _disambiguated(dictionary: Dictionary, fillers: Collection[str]) -> tuple[list[_Entry], int]:
    """Entries that no two word sequences can share, which is what makes L determinisable.

    Position marks already tell a word from a longer one that it begins. Homophones end in #1, #2
    and so on. A word that is silent, or holds a filler, ends in a symbol of its own.
    """
    homophones: defaultdict[Pronunciation, list[str]] = defaultdict(list)
    silent = []
    for word, variants in dictionary.items():
        for phones in variants:
            if phones and not any(phone in fillers for phone in phones):
                homophones[phones].append(escape(word))
            else:
                silent.append((escape(word), phones))
    most = max((len(words) for words in homophones.values() if len(words) > 1), default=0)
    entries = [
        (word, [*marked(phones, fillers), *([f"#{k}"] if len(words) > 1 else [])])
        for phones, words in homophones.items()
        for k, word in enumerate(words, 1)
    ]
    for k, (word, phones) in enumerate(silent, most + 1):
        entries.append((word, [*marked(phones, fillers), f"#{k}"]))
    return entries, most + len(silent)


def marked(phones: Pronunciation, fillers: Collection[str]) -> Iterator[str]:
    for is_filler, group in groupby(phones, fillers.__contains__):
        run = list(group)
        marks = "S" if len(run) == 1 else "B" + "I" * (len(run) - 2) + "E"
        yield from run if is_filler else map("{}_{}".format, run, marks)


def _closure(entries: Sequence[_Entry], phones: Sequence[str], words: Sequence[str]) -> Graph:
    """A loop of arcs from the start state for each entry."""
    phone_labels = {phone: label for label, phone in enumerate(phones)}
    word_labels = {word: label for label, word in enumerate(words)}
    ilabels = [phone_labels[phone] for _, spelled in entries for phone in spelled]
    ends = np.cumsum([len(spelled) for _, spelled in entries])
    inside = np.ones(len(ilabels), bool)
    inside[ends - 1] = False
    targets = np.cumsum(inside) * inside
    sources = np.roll(targets, 1)
    olabels = np.zeros(len(ilabels), np.int32)
    olabels[sources == 0] = [word_labels[word] for word, _ in entries]
    return Graph.build(
        sources=sources,
        targets=targets,
        ilabels=ilabels,
        olabels=olabels,
        finals=np.where(np.arange(targets.max() + 1) == 0, 0, np.inf),
        input_symbols=phones,
        output_symbols=words,
    )


def _optimized(graph: Graph) -> Graph:
    import pynini
    import pywrapfst

    lexicon = pynini.determinize(graph.to_pynini())
    # As an acceptor of label pairs, so that each word stays on the phone that settles it.
    pairs = pywrapfst.EncodeMapper(lexicon.arc_type(), encode_labels=True)
    return from_pynini(lexicon.encode(pairs).minimize().decode(pairs), "the lexicon")
