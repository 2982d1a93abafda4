"""The labelling function: parallel sentences as strings of extended symbols."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from cascade._engine.fst.corpus import Corpus, offsets_of
from cascade._engine.fst.symbols import JOINER
from cascade._sources.align import Alignments
from cascade._sources.joint.extended import BAR, quote

_LONG_WAIT = 3  # source words
_MOST_WAITING = 2  # more are a sign of a wrong link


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
    words = [quote(symbol) for symbol in source.symbols]
    columns = [
        (words[token] for token in source.tokens.tolist()),
        *(_phrases(target, writers, len(source.tokens)) for target, writers in targets),
    ]
    extended = Corpus.of([map(BAR.join, zip(*columns, strict=True))])
    return Corpus(extended.symbols, extended.tokens, source.offsets)


def with_early_variants(
    source: Corpus, target: Corpus, alignments: Alignments
) -> tuple[Corpus, Corpus]:
    """The source and its extended strings. A sentence in which a word has a long wait comes twice:
    the second time, that word is written at once.

    An n-gram forgets a word that waits in a context that it has not seen. So it learns to write
    such a word early, which is better than never.
    """
    writers = segment(source, target, alignments)
    sentences = np.repeat(np.arange(len(alignments)), np.diff(alignments.offsets))
    linked, last = alignments.links[:, 1] + target.offsets[sentences], np.full(len(writers), -1)
    np.maximum.at(last, linked, alignments.links[:, 0] + source.offsets[sentences])
    waits = (last >= 0) & (writers - last >= _LONG_WAIT)
    counts = np.diff(np.append(0, np.cumsum(waits))[target.offsets])
    twice = (counts > 0) & (counts <= _MOST_WAITING)
    early = np.where(waits, last, writers)
    order = np.argsort(early, kind="stable")
    moved = Corpus(target.symbols, target.tokens[order], target.offsets)
    usual, variant = label(source, [(target, writers)]), label(source, [(moved, early[order])])
    lengths = np.diff(source.offsets)
    again, offsets = np.repeat(twice, lengths), offsets_of(np.append(lengths, lengths[twice]))
    used, labels = np.unique(variant.tokens[again], return_inverse=True)
    numbers = {symbol: k for k, symbol in enumerate(usual.symbols)}
    new = np.array([numbers.setdefault(variant.symbols[k], len(numbers)) for k in used], np.int32)
    return (
        Corpus(source.symbols, np.append(source.tokens, source.tokens[again]), offsets),
        Corpus(list(numbers), np.append(usual.tokens, new[labels]), offsets),
    )


def _phrases(target: Corpus, writers: NDArray[np.int64], source_tokens: int) -> Iterator[str]:
    quoted = [JOINER + quote(symbol) for symbol in target.symbols]
    words = [quoted[token] for token in target.tokens.tolist()]
    bounds = np.searchsorted(writers, np.arange(source_tokens + 1)).tolist()
    return ("".join(words[begin:end]) for begin, end in pairwise(bounds))
