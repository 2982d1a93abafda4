"""Phrase-sized source tokens: a word that writes nothing forms one token with the next."""

import numpy as np
from numpy.typing import NDArray

from cascade._engine.fst.corpus import Corpus
from cascade._engine.fst.indexing import Floats, Ints, pack
from cascade._sources.joint.conditional import Conditional
from cascade._sources.joint.extended import BAR

_NEW = 0.05  # the share of the left-over probability that anything unseen gets


def phrase_costs(
    source: Corpus, mono: Corpus, before: Ints, is_vague: NDArray[np.bool_], written: Ints
) -> Floats:
    """Columns for one language: -ln p(phrase | token), -ln p(token | phrase), and 1 if silent.

    `written` are symbols of `mono`, each after the one in `before`, or after -1 at the start. Where
    `is_vague`, only whether that one was silent is known.
    """
    words = np.zeros(len(mono.symbols), np.int64)
    words[mono.tokens] = source.tokens
    phrases = Corpus.of([(symbol.partition(BAR)[2] for symbol in mono.symbols)]).tokens
    is_silent = np.array([symbol.endswith(BAR) for symbol in mono.symbols])
    openings = np.append((words + 1) * is_silent, 0)  # the token's first word, or 0

    seen = mono.tokens.astype(np.int64)
    opened = openings[np.roll(seen, 1)]
    opened[source.offsets[:-1]] = 0
    unknown = len(source.symbols) + 1
    asked = np.where(is_vague & (openings[before] > 0), unknown, openings[before])
    _, firsts, places = np.unique(pack(asked, written), return_index=True, return_inverse=True)
    asked, own = asked[firsts], written[firsts]

    counts = np.bincount(seen)[own]
    direct = Conditional(pack(opened, words[seen]), seen).probability(
        pack(asked, words[own]), own, counts / np.bincount(source.tokens)[words[own]]
    )
    opening = Conditional(seen, opened).probability(own, asked, np.full(len(own), _NEW))
    inverse = opening * counts / np.bincount(phrases[seen])[phrases[own]]
    return np.column_stack([-np.log(direct), -np.log(inverse), is_silent[own]])[places]
