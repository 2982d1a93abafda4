"""The components of a joint model that read words, with their default weights."""

import sys
from collections.abc import Mapping

import numpy as np

from cascade._align import Alignments
from cascade._fst.corpus import Corpus
from cascade._joint.backoff import RESERVED, backoff_graph
from cascade._joint.factored import LEVELS, Options
from cascade._joint.labelling import label, segment
from cascade._joint.scorers import Stream, reader_graph, splitter_graph
from cascade._lm import Smoothing, estimate, lm_graph
from cascade._search.component import Component
from cascade._search.decoders import Beam

_LM_ORDER = 3
_SMALL_TEXT = 50_000  # running words
_REGULAR = 30  # running words for each different one
_OPTIONS = Options(120, 3e-4), Options(16, 0.01), Options(8, 0.02)
_ALL_OPTIONS = (Options(sys.maxsize, 0),) * LEVELS

# All were chosen on Multi30k's val. These are the weights of a language's own models.
_OWN = {"joint": 0.8, "direct_phrase": 0.24, "inverse_phrase": 0.16, "deletions": 0.8}
_LM, _WORDS, _SOURCE = 0.24, -0.4, -1.12
# With several targets J's weights suit speech, which it searches alone. In text it only has to
# propose, so the others are scaled up beside it.
_SHARED = {"joint": 0.85, "direct_phrase": 0.15, "inverse_phrase": 0.05, "deletions": 0.5}
_SCALE = 6.25


def joint_beam(source: Corpus, targets: int) -> Beam:
    if targets == 1:
        return Beam(6.5, 100)
    # The search ranks options out of context, which misleads it on a small and regular text.
    is_regular = _REGULAR * len(source.symbols) <= len(source.tokens) < _SMALL_TEXT
    return Beam(150, 120) if is_regular else Beam(50, 40)


def joint_components(
    source: Corpus,
    targets: Mapping[str, tuple[Corpus, Alignments]],
    order: int,
    smoothing: Smoothing,
) -> tuple[Component, ...]:
    """J, the splitter, and the models that read the parts."""
    segmented = [(text, segment(source, text, links)) for text, links in targets.values()]
    monos = [label(source, [each]) for each in segmented]
    joint, tuples = backoff_graph(source, monos, order, smoothing, _OPTIONS)
    # In each language, a place in the text that is translated as each of J's symbols has it.
    examples = [
        np.unique(mono.tokens, return_index=True)[1][own]
        for mono, own in zip(monos, tuples.T, strict=True)
    ]

    def ngram_reader(stream: Stream, order: int, weight: float) -> Component:
        model = lm_graph(estimate(stream.text, order, smoothing, warn=False))
        return Component._of(stream.name, reader_graph(stream, model), {stream.name: weight})

    scale = _SCALE if len(targets) > 1 else 1
    streams = [
        Stream.of(f"{language}_lm", *each, places)
        for language, each, places in zip(targets, segmented, examples, strict=True)
    ]
    readers = [ngram_reader(stream, _LM_ORDER, scale * _LM) for stream in streams]
    lengths = np.column_stack([stream.ends - stream.begins for stream in streams])
    if len(targets) > 1:  # else J is the one language's own model
        words = Stream("source_ngram", source, examples[0], examples[0] + 1)
        streams.insert(0, words)  # a refund comes first, lest a path be pruned before it gets it
        readers.append(ngram_reader(words, order, scale * _SOURCE * len(targets)))
        for language, mono, places in zip(targets, monos, examples, strict=True):
            stream = Stream(f"{language}_joint", mono, places, places + 1)
            own, _ = backoff_graph(source, [mono], order, smoothing, _ALL_OPTIONS, warn=False)
            weights = {f"{language}_{name}": scale * weight for name, weight in _OWN.items()}
            streams.append(stream)
            readers.append(Component._of(stream.name, reader_graph(stream, own), weights))

    symbols = joint.native.output_symbols()[len(RESERVED) :]
    penalties = {f"{language}_words": scale * _WORDS for language in targets}
    return (
        Component._of("joint", joint, _SHARED if len(targets) > 1 else _OWN),
        Component._of("splitter", splitter_graph(symbols, streams, lengths), penalties),
        *readers,
    )
