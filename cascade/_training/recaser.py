"""The last component of a cascade that translates lower-cased text and writes prose."""

from collections.abc import Sequence

from cascade._fst.corpus import Corpus
from cascade._fst.symbols import escape, unescape
from cascade._lm import estimate, lm_graph
from cascade._search.component import Component
from cascade._text.casing import truecase

_HIGHEST_ORDER = 2  # a trigram is slower and no better
_WEIGHT = 0.001  # enough to choose a word's case, and too little to choose the word


def train_recaser(sentences: Sequence[Sequence[str]], lm_order: int) -> Component:
    """An n-gram model over cased words, which reads them in lower case.

    It looks no further back than the language model does, so it tells no histories apart except
    by their case.
    """
    corpus = Corpus.of(truecase(sentences))
    model = estimate(corpus, min(lm_order, _HIGHEST_ORDER), warn=False)
    lower = {symbol: escape(unescape(symbol).lower()) for symbol in corpus.symbols}
    graph = lm_graph(model, inputs=[lower.get(symbol, symbol) for symbol in model.symbols])
    return Component._of("recaser", graph, {"recaser": _WEIGHT})
