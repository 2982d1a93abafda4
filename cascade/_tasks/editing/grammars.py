"""Language models: more words in one, and another in its place."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from cascade._engine.component import Component
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.indexing import ranges
from cascade._engine.fst.symbols import EPSILON, FAILURE, JOINER, UNKNOWN, escape, unescape
from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.progress import log
from cascade._model.search import Search
from cascade._sources.lm import lm_graph, read_open_lm
from cascade._sources.lm.graph import passing_graph
from cascade._systems.joint.branches import branches_of, with_branches
from cascade._tasks.editing.chains import named, with_graph
from cascade._tasks.editing.draft import Draft

RESERVED = EPSILON, FAILURE, UNKNOWN

# An added word is as likely as one of so many, or of all the words if there are fewer.
_RANK = 2000
_MOST_MASS = 0.1  # of all the added words together
# Shares of the old model's unigram probability that a new one must cover, and should.
_LEAST_COVERED, _WELL_COVERED = 0.02, 0.8


def words_in(graph: Graph) -> list[str]:
    """Those that it reads."""
    return [unescape(each) for each in graph.native.input_symbols()[1:] if each not in RESERVED]


def unigram_state(component: Component) -> int:
    """Where the failure arcs lead in the end."""
    graph = component._graph
    inputs, state = graph.native.input_symbols(), graph.native.start
    failing = graph.arcs["ilabel"] == (inputs.index(FAILURE) if FAILURE in inputs else -1)
    if not failing.any() and len(graph.states) > 1:
        raise DataError(f"{component.name!r} is no n-gram model; change its FST, and replace it")
    sources, targets = graph.sources[failing], graph.arcs["target"][failing]
    while len(lower := targets[sources == state]):
        state = int(lower[0])
    return state


def unigrams(component: Component) -> list[tuple[str, str, float]]:
    """What each arc of that state reads and writes, and its probability."""
    graph = component._graph
    own = np.flatnonzero(graph.sources == unigram_state(component))
    costs = graph.arcs["weight"][own] if graph.features is None else graph.features[own, 0]
    inputs, outputs = graph.native.input_symbols(), graph.native.output_symbols()
    labels = graph.arcs[["ilabel", "olabel"]][own].tolist()
    return [
        (inputs[i], outputs[o], math.exp(-cost))
        for (i, o), cost in zip(labels, costs.tolist(), strict=True)
    ]


def with_unigrams(component: Component, written: Mapping[str, str], *, raising: bool) -> Graph:
    """With an arc for each word that it lacks, and the symbol that this writes. No other cost
    changes, unless a word that it has is less likely than a new one and is `raising`."""
    root, draft = unigram_state(component), Draft(component._graph)
    cost = math.log(max(min(len(draft.inputs.symbols), _RANK), len(written) / _MOST_MASS))
    own = draft.arcs_from(root)
    numbers = dict(zip(draft.graph.arcs["ilabel"][own].tolist(), own, strict=True))
    is_changed = False
    for word, symbol in written.items():
        arc = numbers.get(draft.inputs.labels.get(escape(word), -1))
        if arc is None:
            draft.arc(root, root, escape(word), symbol, cost * np.eye(draft.costs.shape[1])[0])
        elif raising and draft.costs[arc, 0] > np.float32(cost):
            draft.costs[arc, 0] = cost
        else:
            continue
        is_changed = True
    return draft.build() if is_changed else component._graph


def with_target_lm(search: Search, language: str, path: StrPath, encoding: str | None) -> Search:
    branches = branches_of(search)
    chain = branches.get(language, search.components)
    name = f"{language}_lm" if search.text.extended else "target_lm"
    old = named(chain, name)
    if old is None or len(old.weights) > 1:
        raise DataError(f"the model has no n-gram model called {name!r} to swap")
    graph = lm_graph(read_open_lm(path, encoding))
    tag = f"{name}{JOINER}{JOINER}" if search.text.extended else ""
    labels = {symbol: label for label, symbol in enumerate(graph.native.input_symbols())}

    def label_of(symbol: str) -> int:
        """A joint model's words have their case, which those of `cascade train lm` do not."""
        word = symbol.removeprefix(tag)
        return labels.get(word) or labels.get(word.lower() if tag else word, labels[UNKNOWN])

    masses = [(read, p) for read, _, p in unigrams(old) if read not in RESERVED]
    _check_coverage(
        [(read.removeprefix(tag), p, label_of(read) != labels[UNKNOWN]) for read, p in masses], path
    )
    if tag:
        tagged = [each for each in old._graph.native.input_symbols() if each not in RESERVED]
        own = [0, labels[FAILURE], labels[UNKNOWN], *map(label_of, tagged)]
        graph = passing_graph(_relabelled(graph, own, [*RESERVED, *tagged]), tagged)
    chain = with_graph(chain, name, graph)
    if not branches:
        return replace(search, components=chain)
    if search.frame_beam:
        log.info(f"{name} scores text only: with several targets, speech is searched with J alone")
    return with_branches(search, search.components, {**branches, language: chain})


def _check_coverage(words: Iterable[tuple[str, float, bool]], path: StrPath) -> None:
    """Each has its probability in the old model, and whether the new one knows it."""
    ranked = sorted((each for each in words if each[0].isalpha()), key=lambda each: -each[1])
    missing = [word for word, _, is_known in ranked if not is_known]
    if not missing:
        return
    covered = sum(p for _, p, is_known in ranked if is_known) / sum(p for _, p, _ in ranked)
    message = (
        f"{path} lacks {len(missing)} of the model's {len(ranked)} target words, such as "
        f"{', '.join(missing[:3])}; check its language, case and tokenisation"
    )
    if covered < _LEAST_COVERED:
        raise DataError(message)
    if covered < _WELL_COVERED:
        log.warning(message)


def _relabelled(lm: Graph, labels: Sequence[int], symbols: Sequence[str]) -> Graph:
    """An acceptor in which `symbols[i]` has the arcs of the old label `labels[i]`."""
    order = np.argsort(lm.arcs["ilabel"], kind="stable")
    ranked = lm.arcs["ilabel"][order]
    new, places = ranges(ranked.searchsorted(labels), ranked.searchsorted(labels, "right"))
    arcs = lm.arcs[order[places]]
    return Graph.build(
        sources=lm.sources[order[places]],
        targets=arcs["target"],
        ilabels=new,
        olabels=np.where(arcs["olabel"], new, 0),
        weights=arcs["weight"],
        finals=lm.states["final"],
        start=lm.native.start,
        input_symbols=symbols,
        output_symbols=symbols,
    )
