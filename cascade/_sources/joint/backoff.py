"""J with a back-off that does not starve as targets are added.

The n-gram model of extended symbols loses its unigrams. The factored model takes their place,
both in the interpolation and as the states that the last failure arcs lead to.
"""

from collections.abc import Sequence

import numpy as np

from cascade._engine.fst.corpus import Corpus
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.indexing import Floats, Ints, find, numbered
from cascade._engine.fst.symbols import EPSILON, FAILURE, UNKNOWN
from cascade._sources.joint.factored import LEVELS, FactoredModel, Options
from cascade._sources.joint.phrases import phrase_costs
from cascade._sources.lm import Smoothing, estimate

RESERVED = (EPSILON, FAILURE, UNKNOWN)
_FAILURE, _UNKNOWN = 1, 2
_FIRST = len(RESERVED)  # the n-gram model too has three symbols of its own


def backoff_graph(
    source: Corpus,
    monos: Sequence[Corpus],
    order: int,
    smoothing: Smoothing,
    options: Sequence[Options],
    *,
    warn: bool = True,
) -> tuple[Graph, Ints]:
    """J, and its output symbols after the reserved ones as tuples of the factored model.

    `monos` are each language's extended strings, and `options` are by level.
    The features are -ln p and, summed over the
    languages, those of `phrase_costs`.
    """
    factored = FactoredModel(source, monos)
    running = np.column_stack([each.tokens for each in monos]).astype(np.int64)
    offers = [factored.likeliest(level, options[level]) for level in range(LEVELS)]
    seen, tokens = numbered(running)
    tuples, labels = numbered(np.concatenate([seen, *(each for _, each in offers)]))
    ngrams = estimate(
        Corpus(factored.symbols(seen), tokens.astype(np.int32), source.offsets),
        order,
        smoothing,
        warn=warn,
    )
    start, columns = ngrams.trie().acceptor(*ngrams.boundaries)
    sources, targets, words = (each.astype(np.int64) for each in columns[:3])
    costs, finals = (each.astype(np.float64) for each in columns[3:])
    fails = words < 0
    root = int(sources[words == _UNKNOWN][0])

    # The n-gram model's words as tuples, and the last of them in each state's history.
    meanings = np.concatenate([np.full((_FIRST, len(monos)), -1), seen])
    last = np.zeros(len(finals), np.int64)
    last[targets[~fails]] = words[~fails]
    last[[start, root]] = 0
    histories = meanings[last]
    shares = _unigram_shares(len(finals), sources[fails], targets[fails], costs[fails])

    def interpolated(states: Ints, words: Ints, costs: Floats) -> Floats:
        q = factored.probability(LEVELS - 1, histories[states], meanings[words])
        unigrams = np.exp(-ngrams.costs[words + 1].astype(np.float64))
        kept = np.exp(-costs) - shares[states] * unigrams
        return -np.log(np.maximum(kept, 0) + shares[states] * q)

    # The empty context keeps the root's number. The other contexts follow the n-gram's states.
    sizes = [len(each.contexts) for each in factored.sources]
    firsts = [root, *(len(finals) + np.cumsum([0, *sizes[1:-1]]))]

    def context_states(level: int, histories: Ints) -> Ints:
        states = np.full(len(histories), root)
        for each in range(1, level + 1):
            places = find(factored.sources[each].contexts, factored.contexts(each, histories))
            states = np.where(places < 0, states, firsts[each] + places)
        return states

    after = context_states(LEVELS - 1, tuples)
    remembered = (sources == root) & (targets != root) & (words >= _FIRST)
    after[labels[words[remembered] - _FIRST]] = targets[remembered]

    ending = np.flatnonzero(np.isfinite(finals))
    final_costs = np.full(len(finals) + sum(sizes[1:]), np.inf)
    final_costs[ending] = interpolated(ending, np.full_like(ending, 1), finals[ending])
    own = (sources != root) & ~fails
    lower = context_states(LEVELS - 1, histories)[sources[fails]]
    arcs = [
        (
            sources[own],
            targets[own],
            labels[words[own] - _FIRST] + _FIRST,
            interpolated(sources[own], words[own], costs[own]),
        ),
        (
            sources[fails],
            np.where(targets[fails] == root, lower, targets[fails]),
            np.full(len(lower), _FAILURE),
            costs[fails],
        ),
        ([root], [root], [_UNKNOWN], [ngrams.costs[_UNKNOWN + 1]]),
    ]
    offered = np.split(labels, np.cumsum([len(seen), *(len(each) for _, each in offers)]))[1:]
    for level, (contexts, offer) in enumerate(offers):
        model, examples = factored.sources[level], factored.examples[level]
        states = firsts[level] + np.arange(len(examples))
        weights = -np.log(factored.probability(level, examples[contexts], offer))
        ends, numbers = offer[:, 0] < 0, offered[level]
        final_costs[states[contexts[ends]]] = weights[ends]
        numbers = numbers[~ends]
        arcs.append((states[contexts[~ends]], after[numbers], numbers + _FIRST, weights[~ends]))
        if level:
            backoffs = -np.log(model.backoff(model.contexts))
            below = context_states(level - 1, examples)
            arcs.append((states, below, np.full(len(states), _FAILURE), backoffs))

    sources, targets, olabels, costs = map(np.concatenate, zip(*arcs, strict=True))
    # Tuple 0 is the end of a sentence, which no arc writes.
    olabels[olabels > _FIRST] -= 1
    reads = np.concatenate([np.arange(_FIRST), factored.words(tuples[1:]) + _FIRST])
    pasts = np.concatenate([histories, *factored.examples[1:]])
    is_vague = np.zeros(len(pasts), bool)
    is_vague[firsts[1] : firsts[2]] = True
    features = np.zeros((len(costs), 4))
    features[:, 0] = costs
    writes = olabels >= _FIRST
    origins, written = sources[writes], tuples[olabels[writes] - _FIRST + 1]
    for mono, before, own in zip(monos, pasts.T, written.T, strict=True):
        features[writes, 1:] += phrase_costs(source, mono, before[origins], is_vague[origins], own)
    graph = Graph.build(
        sources=sources,
        targets=targets,
        ilabels=reads[olabels],
        olabels=olabels,
        weights=features,
        finals=np.pad(final_costs[:, None], [(0, 0), (0, 3)]),
        start=int(context_states(LEVELS - 1, meanings[:1])[0]) if start == root else start,
        input_symbols=[*RESERVED, *source.symbols],
        output_symbols=[*RESERVED, *factored.symbols(tuples[1:])],
    )
    return graph, tuples[1:]


def _unigram_shares(states: int, sources: Ints, targets: Ints, costs: Floats) -> Floats:
    """For each state, the product of the back-off weights down to the unigrams."""
    shares = np.ones(states)
    weights = np.exp(-costs)
    while not np.array_equal(shares[sources], updated := weights * shares[targets]):
        shares[sources] = updated
    return shares
