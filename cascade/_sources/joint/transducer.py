"""GIAMTI's three steps."""

from collections.abc import Sequence

from cascade._engine.fst.corpus import Corpus
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import JOINER, escape
from cascade._sources.align import Alignments
from cascade._sources.joint.extended import unlabel
from cascade._sources.joint.labelling import label, segment
from cascade._sources.lm import Smoothing, estimate, lm_graph


def joint_graph(
    source: Corpus,
    targets: Sequence[tuple[Corpus, Alignments]],
    order: int,
    smoothing: Smoothing,
    *,
    warn: bool = True,
) -> Graph:
    """J: reads source words and writes extended symbols. No source sentence may be empty."""
    extended = label(source, [(each, segment(source, each, links)) for each, links in targets])
    model = estimate(extended, order, smoothing, warn=warn)
    words = [
        escape(unlabel(symbol)[0][0]) if JOINER in symbol else symbol for symbol in model.symbols
    ]
    return lm_graph(model, inputs=words)
