"""Isolated words: cuts speech at its pauses, and lists the words that each piece may be."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cascade._acoustic.scorer import Costs, Scorer
from cascade._formats.audio import Audio
from cascade._fst.graph import Graph
from cascade._fst.symbols import EPSILON, FAILURE, escape, unescape
from cascade._lattice.arcs import Arc, Arcs
from cascade._lattice.lattice import Lattice
from cascade._search.component import Component
from cascade._search.decoders import Beam, FrameDecoder

CANDIDATES = 20

Candidates: TypeAlias = dict[str, list[float]]
"""Words, best first, with the features of H, C and L."""

_RATE = 16000
# In seconds.
_SHORTEST_PAUSE = 0.25
_SHORTEST_WORD = 0.05
_MARGIN = 0.12
# In decibels: a frame is speech if it is near enough to the peak, and well above the background.
_BELOW_PEAK = 35
_ABOVE_BACKGROUND = 10


def one_word(reader: Graph, silent: Sequence[str]) -> Component:
    """Accepts any one of the words that `reader` reads, if it makes a sound."""
    symbols, left_out = reader.native.input_symbols(), {EPSILON, FAILURE, *map(escape, silent)}
    labels = np.flatnonzero([symbol not in left_out for symbol in symbols])
    graph = Graph.build(
        sources=0 * labels,
        targets=np.ones_like(labels),
        ilabels=labels,
        olabels=labels,
        finals=[np.inf, 0],
        input_symbols=symbols,
        output_symbols=symbols,
    )
    return Component._of("one_word", graph)


def acoustic_tokens(scorer: Scorer, audio: Audio) -> Iterator[Costs]:
    """The frames of each stretch of speech between pauses."""
    spans = speech_spans(_levels(audio, scorer.frame_rate), scorer.frame_rate)
    for utterance in scorer.utterances(audio):
        costs = np.concatenate(list(utterance))
        for begin, end in (spans - utterance.first_frame).tolist():
            if 0 <= (begin + end) // 2 < len(costs):
                yield costs[max(begin, 0) : end]


def speech_spans(levels: NDArray[np.float64], frame_rate: float) -> NDArray[np.int64]:
    """The first frame of each word and the one after its last, from each frame's decibels."""
    if not len(levels):
        return np.empty((0, 2), np.int64)
    threshold = max(levels.max() - _BELOW_PEAK, np.percentile(levels, 10) + _ABOVE_BACKGROUND)
    loud = np.flatnonzero(levels > threshold)
    runs = np.split(loud, np.flatnonzero(np.diff(loud) > _SHORTEST_PAUSE * frame_rate) + 1)
    margin = round(_MARGIN * frame_rate)
    spans = [
        (run[0] - margin, run[-1] + 1 + margin)
        for run in runs
        if len(run) >= _SHORTEST_WORD * frame_rate
    ]
    return np.array(spans, np.int64).reshape(-1, 2)


def candidates(
    words: FrameDecoder, token: Costs, beam: Beam, weights: Mapping[str, float]
) -> Candidates:
    """The best words within the beam. `words` is H ∘ C ∘ L and `one_word`; `weights` are of all
    but the last."""
    found = words.lattice([token], beam, beam.width, [])
    if found is None:
        return {}
    sources, targets, labels, features = found.arcs()
    arcs = Arcs(
        sources=sources,
        targets=targets,
        labels=labels,
        features=features[:, : len(weights)],
        words=["", *map(unescape, found.symbols[1:])],
    )
    paths = Lattice._of(arcs, weights).nbest(CANDIDATES)
    return {path.words[0]: list(path.features.values()) for path in paths if path.words}


def word_choices(lists: Sequence[Candidates], silent: Sequence[str], num_features: int) -> Arcs:
    """A chain with a word of each list, and room for a silent one before and after each."""
    nothing = [0.0] * num_features
    arcs: list[Arc] = [
        (2 * i, 2 * i + 1, word, nothing)
        for i in range(len(lists) + 1 if lists else 0)
        for word in ("", *silent)
    ]
    for i, words in enumerate(lists):
        arcs += [(2 * i + 1, 2 * i + 2, word, row) for word, row in words.items()]
    return Arcs.of(arcs, num_features)


def _levels(audio: Audio, frame_rate: float) -> NDArray[np.float64]:
    """The variance of each frame in decibels, which an offset does not change."""
    size, rest, powers = round(_RATE / frame_rate), np.empty(0, np.float32), [np.empty(0)]
    with audio._open() as signal:
        for block in signal.mono(_RATE):
            rest = np.append(rest, block)
            whole = len(rest) - len(rest) % size
            powers.append(rest[:whole].reshape(-1, size).var(axis=1))
            rest = rest[whole:]
    return np.asarray(10 * np.log10(np.concatenate(powers) + 1e-10))
