"""L from phones to units, and the two FSTs that lead on from units to words."""

from collections.abc import Mapping, Sequence

import numpy as np

from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import EPSILON, escape
from cascade._sources.acoustic.interface import Phones
from cascade._sources.acoustic.sphinx.graphs import phone_symbols
from cascade._sources.lexicon.dictionary import Dictionary, Pronunciation
from cascade._sources.lexicon.graph import phone_features, prefix_graph
from cascade._systems.units.text import unit_phones


def unit_lexicon_graph(sounds: Dictionary, model: Phones) -> Graph:
    """With the features of a word lexicon. A pause may follow any word, inside a unit too."""
    phones = phone_symbols(model, 0)
    graph = prefix_graph(sounds, phones)
    ends_word = np.array([phone.endswith(("_E", "_S")) for phone in phones])[graph.arcs["ilabel"]]
    pausing = np.union1d(graph.arcs["target"][ends_word], [graph.native.start])
    # A pause that may as well follow the unit's last empty arc would only double the paths.
    pausing = pausing[graph.states["arcs"][pausing] > graph.states["input_epsilons"][pausing]]
    fillers = [phones.index(filler) for filler in (model.silence, *model.noises)]
    graph = _with_loops(graph, pausing.tolist(), fillers, 0)
    return graph.with_arc_features(phone_features(phones, model)[graph.arcs["ilabel"]])


def spelling_graph(units: Sequence[str], phones: Sequence[str]) -> Graph:
    """Units to their phones."""
    labels = {phone: label for label, phone in enumerate(phones, 1)}
    arcs, states = [], 1
    for label, unit in enumerate(map(unit_phones, units), 1):
        path = [0, *range(states, states + len(unit) - 1), 0]
        states += len(unit) - 1
        arcs += [(path[k], path[k + 1], 0 if k else label, labels[p]) for k, p in enumerate(unit)]
    sources, targets, ilabels, olabels = np.array(arcs).T
    return Graph.build(
        sources=sources,
        targets=targets,
        ilabels=ilabels,
        olabels=olabels,
        finals=np.where(np.arange(states) == 0, 0, np.inf),
        input_symbols=[EPSILON, *map(escape, units)],
        output_symbols=[EPSILON, *phones],
    )


def inverse_lexicon_graph(
    transcriptions: Mapping[str, Pronunciation], phones: Sequence[str]
) -> Graph:
    """Phones to words. Between words a phone may be omitted, at a cost of 1."""
    graph = prefix_graph(
        {word: [each] for word, each in transcriptions.items()}, [EPSILON, *phones]
    )
    graph = _with_loops(graph, [graph.native.start], range(1, len(phones) + 1), 1)
    return graph.with_arc_features(graph.arcs["weight"][:, None])


def _with_loops(graph: Graph, states: Sequence[int], labels: Sequence[int], cost: float) -> Graph:
    """Each of the states can read each of the labels, and write nothing."""
    arcs, at = graph.arcs, np.repeat(states, len(labels))
    return Graph.build(
        sources=np.append(graph.sources, at),
        targets=np.append(arcs["target"], at),
        ilabels=np.append(arcs["ilabel"], np.tile(labels, len(states))),
        olabels=np.pad(arcs["olabel"], (0, len(at))),
        weights=np.append(arcs["weight"], np.full(len(at), cost)),
        finals=graph.states["final"],
        start=graph.native.start,
        input_symbols=graph.native.input_symbols(),
        output_symbols=graph.native.output_symbols(),
    )
