"""Isolated words: cuts speech at its pauses, and lists the words that each piece may be."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cascade._acoustic.scorer import Costs, Scorer
from cascade._formats.audio import Audio, Signal
from cascade._fst.graph import Graph
from cascade._fst.symbols import EPSILON, FAILURE, escape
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
_MARGIN = 0.02
# In decibels: a frame is speech if it is near enough to the peak, and well above the background.
_BELOW_PEAK = 35
_ABOVE_BACKGROUND = 10


def one_word(reader: Graph, silent: Sequence[str]) -> Component:
    """Accepts any one of the words that `reader` reads, if it makes a sound.

    Each has a final state of its own, or words that end alike would share their timing.
    """
    symbols, left_out = reader.native.input_symbols(), {EPSILON, FAILURE, *map(escape, silent)}
    labels = np.flatnonzero([symbol not in left_out for symbol in symbols])
    graph = Graph.build(
        sources=0 * labels,
        targets=np.arange(1, len(labels) + 1),
        ilabels=labels,
        olabels=labels,
        finals=[np.inf] + [0] * len(labels),
        input_symbols=symbols,
        output_symbols=symbols,
    )
    return Component._of("one_word", graph)


def acoustic_tokens(scorer: Scorer, audio: Audio) -> Iterator[Costs]:
    """The frames of each stretch of speech between pauses.

    The pauses are cut out before scoring, as so much silence would skew the cepstral mean.
    """
    size = round(_RATE / scorer.frame_rate)
    powers = [np.empty(0), *(frames.var(axis=1) for frames in _frames(audio, size))]
    levels = 10 * np.log10(np.concatenate(powers) + 1e-10)
    spans = speech_spans(levels, scorer.frame_rate).clip(0, len(levels))
    is_kept = np.zeros(len(levels), bool)
    for begin, end in spans.tolist():
        is_kept[begin:end] = True
    places = np.append(0, np.cumsum(is_kept))[spans]
    for utterance in scorer.utterances(_only(audio, is_kept, size)):
        costs = np.concatenate(list(utterance))
        for begin, end in (places - utterance.first_frame).tolist():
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
    arcs = Arcs.from_native(found)
    arcs = replace(arcs, features=arcs.features[:, : len(weights)])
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


def _frames(audio: Audio, size: int) -> Iterator[NDArray[np.float32]]:
    """Blocks of frames × samples."""
    rest = np.empty(0, np.float32)
    with audio._open() as signal:
        for block in signal.mono(_RATE):
            rest = np.append(rest, block)
            whole = len(rest) - len(rest) % size
            yield rest[:whole].reshape(-1, size)
            rest = rest[whole:]


def _only(audio: Audio, is_kept: NDArray[np.bool_], size: int) -> Audio:
    def blocks() -> Iterator[NDArray[np.float32]]:
        first = 0
        for frames in _frames(audio, size):
            if (kept := frames[is_kept[first : first + len(frames)]]).size:
                yield kept.reshape(-1, 1)
            first += len(frames)

    shorter = Audio(audio.id, id=audio.id)
    shorter._open = lambda: nullcontext(Signal(audio.id, _RATE, blocks()))
    return shorter
