"""The labelling function and its inverse: parallel sentences as strings of extended symbols.

An extended symbol is a source word and a phrase of each target, as in `high | altas | les maxima`,
with no-break spaces.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from cascade._align import Alignments
from cascade._fst.corpus import Corpus
from cascade._fst.symbols import JOINER, unescape

_BAR = "|"
BAR = JOINER + _BAR  # before each phrase
_LIKE_BAR = re.compile(r"\\*\|")


def segment(source: Corpus, target: Corpus, alignments: Alignments) -> NDArray[np.int64]:
    """For each target token, the source token that writes it: a monotone segmentation.

    A word is written at its first link, but never before an earlier word. A word with no link
    waits for the next that has one.
    """
    sentences = np.repeat(np.arange(len(alignments)), np.diff(alignments.offsets))
    linked = alignments.links[:, 1] + target.offsets[sentences]
    writers = np.repeat(source.offsets[1:] - 1, np.diff(target.offsets))
    np.minimum.at(writers, linked, alignments.links[:, 0] + source.offsets[sentences])
    has_link = np.bincount(linked, minlength=len(writers)) > 0
    writers[has_link] = np.maximum.accumulate(writers[has_link])
    return np.minimum.accumulate(writers[::-1])[::-1]


def label(source: Corpus, targets: Sequence[tuple[Corpus, NDArray[np.int64]]]) -> Corpus:
    """The extended strings of a source, and its targets with their segmentations."""
    words = [_quote(symbol) for symbol in source.symbols]
    columns = [
        (words[token] for token in source.tokens.tolist()),
        *(_phrases(target, writers, len(source.tokens)) for target, writers in targets),
    ]
    extended = Corpus.of([map(BAR.join, zip(*columns, strict=True))])
    return Corpus(extended.symbols, extended.tokens, source.offsets)


def extend(monos: Sequence[str]) -> str:
    """One extended symbol from those that a source word has in each language."""
    return BAR.join([monos[0], *(symbol.partition(BAR)[2] for symbol in monos[1:])])


def unlabel(symbol: str) -> list[list[str]]:
    """An extended symbol's words: those of the source, then those of each target."""
    phrases: list[list[str]] = [[]]
    for word in symbol.split(JOINER):
        if word == _BAR:
            phrases.append([])
        else:
            phrases[-1].append(word[1:] if _LIKE_BAR.fullmatch(word) else word)
    return phrases


def _quote(symbol: str) -> str:
    return "\\" + symbol if _LIKE_BAR.fullmatch(symbol) else unescape(symbol)


def _phrases(target: Corpus, writers: NDArray[np.int64], source_tokens: int) -> Iterator[str]:
    quoted = [JOINER + _quote(symbol) for symbol in target.symbols]
    words = [quoted[token] for token in target.tokens.tolist()]
    bounds = np.searchsorted(writers, np.arange(source_tokens + 1)).tolist()
    return ("".join(words[begin:end]) for begin, end in pairwise(bounds))
