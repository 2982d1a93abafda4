"""The cost and the perplexity of text under an n-gram model."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from cascade._engine.fst.symbols import UNKNOWN, escape
from cascade._io.errors import DataError
from cascade._sources.lm.model import NO_WORD, NgramModel

_SENTENCES_PER_BATCH = 50_000


@dataclass(frozen=True)
class Perplexity:
    """`tokens` counts the words, OOVs among them, and the end of each sentence.

    A model with no <unk> gives an OOV no probability, which makes `with_oovs` infinite.
    """

    with_oovs: float
    without_oovs: float
    sentences: int
    tokens: int
    oovs: int


@dataclass(frozen=True)
class _Tokens:
    costs: NDArray[np.float64]
    is_oov: NDArray[np.bool_]
    is_end: NDArray[np.bool_]


def perplexity(model: NgramModel, sentences: Iterable[Sequence[str]]) -> Perplexity:
    cost = known_cost = 0.0
    ends = tokens = oovs = 0
    for batch in _score(model, sentences):
        cost += batch.costs.sum()
        known_cost += batch.costs[~batch.is_oov].sum()
        ends += int(batch.is_end.sum())
        tokens += len(batch.costs)
        oovs += int(batch.is_oov.sum())
    if not tokens:
        raise DataError("the text to measure perplexity on is empty; give it some sentences")
    with np.errstate(over="ignore"):
        with_oovs, without_oovs = np.exp([cost / tokens, known_cost / (tokens - oovs)]).tolist()
    return Perplexity(with_oovs, without_oovs, ends, tokens, oovs)


def sentence_costs(model: NgramModel, sentences: Iterable[Sequence[str]]) -> list[float]:
    """Each sentence's cost from <s> through </s>, with an unknown word scored as <unk>."""
    costs: list[float] = []
    for batch in _score(model, sentences):
        starts = np.flatnonzero(np.roll(batch.is_end, 1))
        costs += np.add.reduceat(batch.costs, starts).tolist()
    return costs


def _score(model: NgramModel, sentences: Iterable[Sequence[str]]) -> Iterator[_Tokens]:
    numbers = {symbol: word for word, symbol in enumerate(model.symbols)}
    unknown = numbers.get(UNKNOWN, NO_WORD)
    trie, (start, end) = model.trie(), model.boundaries
    remaining = iter(sentences)
    while batch := list(islice(remaining, _SENTENCES_PER_BATCH)):
        words: list[int] = []
        for sentence in batch:
            words += [numbers.get(escape(word), unknown) for word in sentence]
            words.append(end)
        text = np.array(words, np.int32)
        costs = trie.word_costs(text, start, end).astype(np.float64)
        yield _Tokens(costs, text == unknown, text == end)
