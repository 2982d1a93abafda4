"""The components of a joint model that read words, with their default weights."""

from collections.abc import Mapping
from typing import TypeAlias

from cascade import graphs
from cascade._engine.beam import Beam
from cascade._engine.component import Component
from cascade._engine.fst.corpus import Corpus
from cascade._sources.align import Alignments
from cascade._sources.joint.building import Aligned, target_scoring
from cascade._sources.lm import Smoothing, estimate
from cascade._systems.joint.branches import Branch, Branched

# All were chosen on Multi30k's val.
BEAM = Beam(6.5, 100)
_LM_ORDER = 3
_LM, _WORDS = 0.24, -0.4

Chain: TypeAlias = tuple[Component, ...]


def joint_components(
    source: Corpus,
    targets: Mapping[str, tuple[Corpus, Alignments]],
    order: int,
    smoothing: Smoothing,
    single_search: bool = False,
) -> Chain:
    """J and, if there are several targets, a branch for each."""
    texts = {language: Aligned(*each) for language, each in targets.items()}

    def of_language(language: str, prefix: str) -> Chain:
        """J, a splitter that writes each symbol's target words, and the G that reads them."""
        target = texts[language]
        j = graphs.joint(source, target, name=f"{prefix}joint", order=order, smoothing=smoothing)
        ngrams = estimate(target.text, _LM_ORDER, smoothing, warn=False)
        g = graphs.language_model(ngrams, name=f"{language}_lm", weight=_LM)
        splitter, g = target_scoring(j, g)
        return j, Component._of(f"{prefix}splitter", splitter, {f"{language}_words": _WORDS}), g

    if len(texts) == 1:
        return of_language(next(iter(texts)), "")
    j = graphs.joint(source, *texts.values(), order=order, smoothing=smoothing)
    branches = (c._with(role=Branch(each)) for each in texts for c in of_language(each, f"{each}_"))
    return j._with(role=Branched(single_search)), *branches
