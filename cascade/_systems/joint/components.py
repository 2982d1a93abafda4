"""The components of a joint model that read words, with their default weights."""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np

from cascade._engine.beam import Beam
from cascade._engine.component import Component
from cascade._engine.fst.corpus import Corpus
from cascade._model.parts import JOINT
from cascade._sources.align import Alignments
from cascade._sources.joint.backoff import RESERVED, backoff_graph
from cascade._sources.joint.factored import Options
from cascade._sources.joint.labelling import label, segment
from cascade._sources.joint.scorers import Stream, splitter_graph
from cascade._sources.lm import Smoothing, estimate, lm_graph
from cascade._sources.lm.graph import passing_graph

_LM_ORDER = 3
_OPTIONS = Options(120, 3e-4), Options(16, 0.01), Options(8, 0.02)

# All were chosen on Multi30k's val.
BEAM = Beam(6.5, 100)
_ONE_TARGET = {"joint": 0.8, "direct_phrase": 0.24, "inverse_phrase": 0.16, "deletions": 0.8}
_SEVERAL = {"joint": 0.85, "direct_phrase": 0.15, "inverse_phrase": 0.05, "deletions": 0.5}
_LM, _WORDS = 0.24, -0.4

Chain: TypeAlias = tuple[Component, ...]


def joint_components(
    source: Corpus,
    targets: Mapping[str, tuple[Corpus, Alignments]],
    order: int,
    smoothing: Smoothing,
) -> tuple[Chain, dict[str, Chain]]:
    """What speech is searched with and, if there are several targets, a branch for each."""
    writers = {each: segment(source, text, links) for each, (text, links) in targets.items()}
    monos = {each: label(source, [(text, writers[each])]) for each, (text, _) in targets.items()}

    def of_language(language: str, prefix: str) -> Chain:
        """J, a splitter that writes each symbol's target words, and the model that reads them."""
        mono, (text, _) = monos[language], targets[language]
        joint, tuples = backoff_graph(source, [mono], order, smoothing, _OPTIONS, warn=not prefix)
        # For each of J's symbols, a place in the text that is translated as the symbol has it.
        examples = np.unique(mono.tokens, return_index=True)[1][tuples[:, 0]]
        stream = Stream.of(f"{language}_lm", text, writers[language], examples)
        splitter = splitter_graph(joint.native.output_symbols()[len(RESERVED) :], stream)
        lm = lm_graph(estimate(text, _LM_ORDER, smoothing, warn=False))
        weights = {prefix + name: weight for name, weight in _ONE_TARGET.items()}
        return (
            Component._of(prefix + JOINT, joint, weights),
            Component._of(f"{prefix}splitter", splitter, {f"{language}_words": _WORDS}),
            Component._of(stream.name, passing_graph(lm, stream.symbols), {stream.name: _LM}),
        )

    if len(targets) == 1:
        return of_language(next(iter(targets)), ""), {}
    joint, _ = backoff_graph(source, list(monos.values()), order, smoothing, _OPTIONS)
    branches = {each: of_language(each, f"{each}_") for each in targets}
    return (Component._of(JOINT, joint, _SEVERAL),), branches
