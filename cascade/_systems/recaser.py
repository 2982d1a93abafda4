"""The last component of a cascade that translates lower-cased text and writes prose."""

from cascade._engine.component import Component
from cascade._engine.fst.symbols import escape, unescape
from cascade._parallel.spill import Workspace
from cascade._sources.lm import estimated_graph
from cascade._systems.corpora import ParallelText, read_corpus

_HIGHEST_ORDER = 2  # a trigram is slower and no better
_WEIGHT = 0.001  # enough to choose a word's case, and too little to choose the word


def train_recaser(
    text: ParallelText, language: str, lm_order: int, workspace: Workspace | None = None
) -> Component:
    """An n-gram model over cased words, which reads them in lower case.

    It looks no further back than the language model does, so it tells no histories apart except
    by their case.
    """
    workspace = workspace or Workspace()
    corpus = read_corpus(text.truecased(language), workspace)
    fold = text.tokenizer(language).fold
    lower = [escape(fold(unescape(symbol))) for symbol in corpus.symbols]
    order = min(lm_order, _HIGHEST_ORDER)
    graph = estimated_graph(corpus, order, "kneser-ney", workspace, inputs=lower, warn=False)
    return Component._of("recaser", graph, {"recaser": _WEIGHT})
