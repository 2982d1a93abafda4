"""A recogniser as one static HCLG, made by the steps and the algorithms of Kaldi's `mkgraph.sh`.

usage: python -m tools.bench.speech_graph MODEL FOLDER

It writes `FOLDER/model` and, for Kaldi, the same graph as `FOLDER/HCLG.fst`. This is a program of
its own, since kaldifst and pynini each bring an OpenFst and cannot share a process.
"""

import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import cascade
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import FAILURE
from cascade._io.kaldi_graph import Hclg, read_hclg
from cascade._sources.acoustic.kaldi import KaldiScorer, transition_graph
from cascade._sources.acoustic.sphinx.graphs import _tied_hmms, context_graph
from cascade._sources.acoustic.sphinx.model import SphinxModel
from cascade._sources.lexicon.spellers import numbered_marks
from cascade._systems.asr.kaldi import _counter


@dataclass(frozen=True)
class Senones:
    """For each column of the scores, the weighted costs of the HMM state that it belongs to."""

    staying: NDArray[np.float32]
    leaving: NDArray[np.float32]


def columns(graph: Graph) -> Hclg:
    arcs = graph.arcs
    labels = arcs["ilabel"], arcs["olabel"]
    start, finals = graph.native.start, graph.states["final"]
    return Hclg(start, finals, graph.sources, *labels, arcs["weight"], arcs["target"])


def as_graph(fst: Hclg, inputs: list[str] | None = None, outputs: list[str] | None = None) -> Graph:
    """Labels without names get their numbers."""
    return Graph.build(
        **{name: value for name, value in vars(fst).items() if name != "words"},
        input_symbols=inputs or list(map(str, range(fst.ilabels.max() + 1))),
        output_symbols=outputs or list(map(str, range(fst.olabels.max() + 1))),
    )


def with_arcs(fst: Hclg, *arcs: Any) -> Hclg:
    """More arcs, given as sources, input labels, output labels, weights and targets."""
    old = fst.sources, fst.ilabels, fst.olabels, fst.weights, fst.targets
    new = (
        np.append(a, b.astype(a.dtype))
        for a, b in zip(old, np.broadcast_arrays(*arcs), strict=True)
    )
    return Hclg(fst.start, fst.finals, *new)


def weighted(component: cascade.Component) -> Hclg:
    graph, weights = component._graph, np.array(list(component.weights.values()), np.float32)
    fst = columns(graph)
    if graph.features is None:
        return replace(fst, weights=fst.weights * weights, finals=fst.finals * weights)
    return replace(fst, weights=graph.features[: len(fst.weights)] @ weights)


def grammar(model: cascade.Cascade) -> tuple[Hclg, int]:
    """G over L's output labels, and the label #0 by which it backs off."""
    words = model["lexicon"]._graph.native.output_symbols()
    labels = {word: label for label, word in enumerate([*words, FAILURE])}
    names = model["source_lm"]._graph.native.input_symbols()
    g = weighted(model["source_lm"])
    read = np.array([labels.get(name, -1) for name in names], np.int32)[g.ilabels]
    written = np.where(read == len(words), 0, read)
    arcs: list[Any] = [g.sources, read, written, g.weights, g.targets]
    return Hclg(g.start, g.finals, *(each[read >= 0] for each in arcs)), len(words)


def _entries(lexicon: Hclg) -> Iterator[list[int]]:
    """The arcs of each way from L's start back to it."""
    firsts = np.searchsorted(lexicon.sources, np.arange(len(lexicon.finals) + 1))
    stack: list[tuple[int, list[int]]] = [(lexicon.start, [])]
    while stack:
        state, way = stack.pop()
        for arc in range(firsts[state], firsts[state + 1]):
            if lexicon.targets[arc] == lexicon.start:
                yield [*way, arc]
            else:
                stack.append((lexicon.targets[arc], [*way, arc]))


def flat_lexicon(lexicon: Hclg) -> Hclg:
    """A loop for each entry, with the word on its first arc, as plain composition needs it."""
    entries = list(_entries(lexicon))
    arcs, ends = np.concatenate(entries), np.cumsum(list(map(len, entries)))
    inside = np.ones(len(arcs), bool)
    inside[ends - 1] = False
    targets = np.cumsum(inside, dtype=np.int32) * inside
    sources, words = np.roll(targets, 1), np.zeros(len(arcs), np.int32)
    words[sources == 0] = [lexicon.olabels[entry].max() for entry in entries]
    finals = np.where(np.arange(targets.max() + 1) == 0, 0, np.inf).astype(np.float32)
    return Hclg(0, finals, sources, lexicon.ilabels[arcs], words, lexicon.weights[arcs], targets)


def hmm_states(acoustic: SphinxModel, weight: float) -> tuple[NDArray[np.int32], Senones]:
    """Each HMM's columns, by its label less one. The HMMs must have no skips."""
    mdef = acoustic._definition
    entries = _tied_hmms(mdef).entries
    states = acoustic._columns[mdef.sequences[mdef.sequence[entries]]]
    matrices = acoustic._transitions[mdef.matrix[entries]]
    costs = np.zeros((2, acoustic.senones), np.float32)
    for step in 0, 1:
        costs[step, states] = -weight * np.log(matrices.diagonal(step, 1, 2))
    return states.astype(np.int32), Senones(*costs)


def context(c: Hclg, phones: list[str]) -> tuple[Hclg, NDArray[np.int64]]:
    """C with loops for every disambiguation symbol and #0, and what its input labels stand for.

    That is an HMM with its marked phone, as a Kaldi transition id knows both, or 0 and a symbol.
    """
    is_loop = np.array([phone.startswith("#") for phone in phones])[c.olabels]
    pending = np.zeros(len(c.finals), np.int64)
    pending[c.targets[~is_loop]] = c.olabels[~is_loop]
    read = c.ilabels.astype(np.int64) << 32 | np.where(is_loop, c.olabels, pending[c.sources])
    boundaries = np.unique(c.sources[is_loop])
    c = with_arcs(c, boundaries, 0, len(phones), 0, boundaries)
    meanings, labels = np.unique(np.append(read, 0 * boundaries + len(phones)), return_inverse=True)
    return replace(c, ilabels=labels.astype(np.int32)), meanings


def hmms(meanings: NDArray[np.int64], states: NDArray[np.int32]) -> tuple[Hclg, NDArray[np.int64]]:
    """H without self-loops, and for each of its input labels the column plus one, or 0."""
    hmm, phone = meanings[1:] >> 32, meanings[1:] & 0xFFFFFFFF
    symbols, (real,) = np.flatnonzero(hmm == 0), np.nonzero(hmm)
    read = np.append(
        (states[hmm[real] - 1] + 1).astype(np.int64) << 32 | phone[real, None], phone[symbols]
    )
    ids, labels = np.unique(read, return_inverse=True)
    inner = 1 + np.arange(len(real) * (states.shape[1] - 1)).reshape(len(real), -1)
    sources, targets = (
        np.append(np.pad(inner, [(0, 0), side]), 0 * symbols) for side in [(1, 0), (0, 1)]
    )
    written = np.append(np.pad(real[:, None] + 1, [(0, 0), (0, inner.shape[1])]), symbols + 1)
    finals = np.append(0, np.full(inner.size, np.inf))
    arcs: list[Any] = [sources, labels + 1, written, np.zeros(len(sources)), targets]
    return Hclg(0, finals, *arcs), np.append(0, ids >> 32)


def with_self_loops(fst: Hclg, senones: Senones) -> Hclg:
    """As `add-self-loops --reorder`: the loop comes after the arc that reads the same senone.

    Where the arcs into a state differ in their senones, each senone gets a state before it.
    """
    size = len(fst.finals)
    pairs, pair = np.unique(fst.targets.astype(np.int64) << 32 | fst.ilabels, return_inverse=True)
    states, labels = pairs >> 32, pairs & 0xFFFFFFFF
    is_mixed = np.bincount(np.append(states, fst.start), minlength=size) > 1
    is_new = is_mixed[states] & (labels > 0)
    holders = np.where(is_new, size - 1 + np.cumsum(is_new), states)
    fst = replace(
        fst,
        finals=np.append(fst.finals, np.full(is_new.sum(), np.inf, np.float32)),
        targets=holders[pair].astype(np.int32),
        weights=fst.weights + np.append(np.float32(0), senones.leaving)[fst.ilabels],
    )
    fst = with_arcs(fst, holders[is_new], 0, 0, 0, states[is_new])
    holders, labels = holders[labels > 0], labels[labels > 0]
    return with_arcs(fst, holders, labels, 0, senones.staying[labels - 1], holders)


def without_local_epsilons(fst: Hclg) -> Hclg:
    """As `fstrmepslocal` does, skips each state that has nothing but one empty arc."""
    while True:
        is_only = np.bincount(fst.sources, minlength=len(fst.finals))[fst.sources] == 1
        is_empty = (fst.ilabels == 0) & (fst.olabels == 0) & np.isinf(fst.finals[fst.sources])
        skipping = np.full(len(fst.finals), -1)
        (empty,) = np.nonzero(is_only & is_empty)
        skipping[fst.sources[empty]] = empty
        (arcs,) = np.nonzero(skipping[fst.targets] >= 0)
        if not len(arcs):
            return fst
        skipped, weights, targets = (
            skipping[fst.targets[arcs]],
            fst.weights.copy(),
            fst.targets.copy(),
        )
        weights[arcs] += fst.weights[skipped]
        targets[arcs] = fst.targets[skipped]
        fst = replace(fst, weights=weights, targets=targets)


class Kaldi:
    """Graphs cross to and from kaldifst as files."""

    def __init__(self, folder: Path) -> None:
        import kaldifst

        self._tools, self._path = kaldifst, folder / "HCLG.fst"

    def read(self, fst: Hclg) -> Any:
        self._path.write_bytes(as_graph(fst).data)
        made = self._tools.StdVectorFst(self._tools.StdFst.read(str(self._path)))
        made.input_symbols = made.output_symbols = None
        return made

    def columns(self, fst: Any) -> Hclg:
        self._tools.StdConstFst(fst).write(str(self._path))
        return read_hclg(self._path)

    def composed(self, left: Hclg, right: Any) -> Any:
        sorted_left = self.read(left)
        self._tools.arcsort(sorted_left, "olabel")
        self._tools.arcsort(right, "ilabel")
        return self._tools.StdVectorFst(self._tools.compose(sorted_left, right))

    def determinized(self, fst: Any) -> Any:
        self._tools.determinize_star(fst, use_log=True)
        return fst

    def minimized(self, fst: Any) -> Any:
        self._tools.connect(fst)
        self._tools.minimize_encoded(fst)
        return fst


def static_graph(model: cascade.Cascade, kaldi: Kaldi) -> Hclg:
    acoustic = model._stages.first.acoustic
    assert isinstance(acoustic, SphinxModel)
    marked, marks = numbered_marks(model["lexicon"]._graph, acoustic)
    phones, flat = (
        marked.native.input_symbols(),
        flat_lexicon(weighted(model["lexicon"]._with(graph=marked))),
    )
    g, backoff = grammar(model)
    lexicon = with_arcs(flat, [0], len(phones), backoff, 0, 0)
    c, meanings = context(columns(context_graph(acoustic, marks)), phones)
    states, senones = hmm_states(acoustic, model.weights["acoustic"])
    h, senone_of = hmms(meanings, states)

    lg = kaldi.minimized(kaldi.determinized(kaldi.composed(lexicon, kaldi.read(g))))
    hclg = kaldi.columns(kaldi.determinized(kaldi.composed(h, kaldi.composed(c, lg))))
    hclg = without_local_epsilons(replace(hclg, ilabels=senone_of[hclg.ilabels].astype(np.int32)))
    return with_self_loops(kaldi.columns(kaldi.minimized(kaldi.read(hclg))), senones)


def main(source: str, folder: str) -> None:
    model, kaldi = cascade.load(source), Kaldi(Path(folder))
    hclg = static_graph(model, kaldi)
    kaldi.columns(kaldi.read(hclg))

    h = transition_graph(np.arange(hclg.ilabels.max()))
    words = model["lexicon"]._graph.native.output_symbols()
    graph = as_graph(hclg, h.native.output_symbols(), words)
    components = (
        model["acoustic"]._with(graph=h),
        cascade.Component._of("source_lm", graph),
        cascade.Component._of("word_count", _counter(graph), {"word_count": 0}),
    )
    static = cascade.Cascade(components, text=model.text, beam=KaldiScorer._beam)
    static.save(Path(folder, "model"))


if __name__ == "__main__":
    main(*sys.argv[1:])
