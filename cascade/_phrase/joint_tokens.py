"""Target words that carry the source word they translate, for a joint n-gram model of the two.

This is the bilingual language model of Niehues et al. (2011). It sees across the edges of phrases.
"""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cascade._align import Alignments
from cascade._fst.corpus import Corpus
from cascade._fst.graph import Graph
from cascade._fst.symbols import EPSILON, FAILURE, JOINER
from cascade._native._phrase import NULL

# No token holds it, since it is white space.
_BETWEEN = "\N{THIN SPACE}"
_ORIGINS = re.compile(f"{_BETWEEN}[^{JOINER}]*")


def joint_token(word: str, origin: str) -> str:
    return f"{word}{_BETWEEN}{origin}"


def without_origins(symbol: str) -> str:
    """The target words of a token or a phrase."""
    return _ORIGINS.sub("", symbol) if _BETWEEN in symbol else symbol


def joint_corpus(source: Corpus, target: Corpus, alignments: Alignments) -> Corpus:
    """Each target word with the first source word that it is linked to."""
    sizes = np.diff(alignments.offsets)
    i = alignments.links[:, 0] + np.repeat(source.offsets[:-1], sizes)
    j = alignments.links[:, 1] + np.repeat(target.offsets[:-1], sizes)
    first = np.full(len(target.tokens), len(source.tokens))
    np.minimum.at(first, j, i)
    origins = np.append(source.tokens, NULL)[first]
    return of_pairs(np.column_stack([target.tokens, origins]), target.offsets, source, target)


def of_pairs(
    pairs: NDArray[np.integer], offsets: NDArray[np.int64], source: Corpus, target: Corpus
) -> Corpus:
    """`pairs` has a row for each token: its target word, and its source word or NULL."""
    origins = ["", *source.symbols]
    keys = pairs[:, 0].astype(np.int64) * len(origins) + (pairs[:, 1] - NULL)
    distinct, tokens = np.unique(keys, return_inverse=True)
    symbols = [
        joint_token(target.symbols[word], origins[origin])
        for word, origin in zip(*np.divmod(distinct, len(origins)), strict=True)
    ]
    return Corpus(symbols, tokens.astype(np.int32), offsets)


def projection(tokens: Sequence[str], words: Sequence[str]) -> Graph:
    """One state, which reads each token and writes its target word."""
    numbers = {word: label for label, word in enumerate(words)}
    labels = [label for label, token in enumerate(tokens) if token not in (EPSILON, FAILURE)]
    return Graph.build(
        sources=np.zeros(len(labels), np.int64),
        targets=0,
        ilabels=labels,
        olabels=[numbers[without_origins(tokens[label])] for label in labels],
        finals=[0],
        input_symbols=tokens,
        output_symbols=words,
    )
