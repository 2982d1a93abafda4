"""How well the tri-class model predicts a text, with or without its source."""

from collections.abc import Iterable, Sequence

import numpy as np

from cascade._engine.fst.graph import Graph
from cascade._sources.lm import Perplexity
from cascade._systems.dictation.classes import ClassModel
from cascade._systems.dictation.triclass import TriClass


def triclass_perplexity(
    model: TriClass, class_lm: Graph, pairs: Iterable[tuple[Sequence[str], Sequence[str]]]
) -> Perplexity:
    """Equation 4 for the symbols of each source and its translation.

    An unknown word has no probability. Without them, each stands for any word of any class.
    """
    lexicon, numbers = model.lexicon, {word: number for number, word in enumerate(model.words)}
    contextual = ClassModel.contextual_of(class_lm)
    table = np.zeros((len(numbers) + 1, len(contextual) - 1))
    table[-1] = 1
    classes = ClassModel(contextual, table[:-1])
    cost, sentences, tokens, oovs = 0.0, 0, 0, 0
    for source, target in pairs:
        words = [numbers.get(word, -1) for word in target]
        table[lexicon.words, lexicon.classes] = model.emissions(source)
        cost += classes.cost(table[words])
        sentences, tokens, oovs = sentences + 1, tokens + len(words) + 1, oovs + words.count(-1)
    known = float(np.exp(cost / (tokens - oovs)))
    return Perplexity(np.inf if oovs else known, known, sentences, tokens, oovs)
