"""Cuts a text into units: learned ones, or those of a list."""

import math
from collections.abc import Collection
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cascade._sources.lexicon.dictionary import Pronunciation
from cascade._systems.units.text import Cuts, PhoneText

_Ints: TypeAlias = NDArray[np.int64]

_UNITS_PER_MERGE = 10  # a round merges one pair for this many units that there are
# An n-gram model finds most of what joining words gains. Chosen by perplexity on held-out text.
_SHARE_ACROSS_WORDS = 1 / 20


def learn_units(text: PhoneText, most: int | None = None) -> Cuts:
    """From single phones, merge the neighbours that raise the text's unigram likelihood most.

    It stops at `most` units, or else when no gain pays for the description of a new unit.
    """
    numbers: dict[Pronunciation, int] = {}
    tokens = np.array([numbers.setdefault((phone,), len(numbers)) for phone in text.phones])
    cuts = np.arange(len(tokens) + 1)
    at_word, at_sentence = np.isin(cuts, text.word_cuts), np.isin(cuts, text.sentence_cuts)
    while True:
        units, counts = list(numbers), np.bincount(tokens)
        used = int(np.count_nonzero(counts))
        places = _mergeable(tokens, at_word[cuts], at_sentence[cuts])
        keys = tokens[places] * len(units) + tokens[places + 1]
        pairs, pair_at, together = np.unique(keys, return_inverse=True, return_counts=True)
        left, right = np.divmod(pairs, len(units))
        shares = np.where(at_word[cuts[places + 1]], _SHARE_ACROSS_WORDS, 1)
        gains = likelihood_gains(counts, left, right, together)
        gains *= np.bincount(pair_at, shares, len(pairs)) / together

        # A unit is described by two others and a probability.
        price = 0 if most else 2 * math.log(used) + math.log(len(tokens)) / 2
        room = max(min(used // _UNITS_PER_MERGE + 1, (most or 2 * used) - used), 0)
        worthy = np.flatnonzero((gains > price) & (together > 1))
        best = worthy[np.argsort(-gains[worthy], kind="stable")[:room]]
        if not len(best):
            return cuts
        merged = np.full(len(pairs), -1)
        lefts, rights = set(), set()
        for pair, a, b in zip(best, left[best], right[best], strict=True):
            if a not in rights and b not in lefts:  # or two merges could claim one token
                merged[pair] = numbers.setdefault(units[a] + units[b], len(numbers))
                lefts.add(a)
                rights.add(b)
        is_merged = merged[pair_at] >= 0
        tokens[places[is_merged]] = merged[pair_at[is_merged]]
        tokens, cuts = (np.delete(each, places[is_merged] + 1) for each in (tokens, cuts))


def likelihood_gains(counts: _Ints, left: _Ints, right: _Ints, n: _Ints) -> NDArray[np.float64]:
    """The rise of Σ c ln (c / N) if `n` pairs of `left` and `right` become a new unit."""

    def change(old: _Ints, lost: _Ints) -> NDArray[np.float64]:
        return _x_ln_x(old - lost) - _x_ln_x(old)

    parts = np.where(
        left == right,
        change(counts[left], 2 * n),
        change(counts[left], n) + change(counts[right], n),
    )
    return parts + _x_ln_x(n) - change(counts.sum(keepdims=True), n)


def _x_ln_x(x: _Ints) -> NDArray[np.float64]:
    return np.asarray(x * np.log(np.maximum(x, 1)))


def _mergeable(tokens: _Ints, at_word: NDArray[np.bool_], at_sentence: NDArray[np.bool_]) -> _Ints:
    """The tokens that may join the next: inside a word, or where both are whole words."""
    allowed = ~at_word[1:-1] | (at_word[:-2] & at_word[2:] & ~at_sentence[1:-1])
    # In a run of one unit, the pairs would overlap: take every other.
    doubled, places = allowed & (tokens[:-1] == tokens[1:]), np.arange(len(allowed))
    into_run = places - np.maximum.accumulate(np.where(doubled, -1, places))
    return np.flatnonzero(allowed & (~doubled | (into_run % 2 == 1)))


def cut_into(text: PhoneText, units: Collection[Pronunciation]) -> Cuts:
    """Each sentence in as few of `units` as possible. Single phones fill the gaps."""
    prefixes = {unit[:end] for unit in units for end in range(1, len(unit) + 1)}
    cuts = [0]
    for begin, end in pairwise(text.sentence_cuts.tolist()):
        fewest, following = {end: 0}, {}
        for i in reversed(range(begin, end)):
            following[i] = i + 1
            for j in range(i + 2, end + 1):
                if (piece := text.phones[i:j]) not in prefixes:
                    break
                if piece in units and fewest[j] <= fewest[following[i]]:
                    following[i] = j
            fewest[i] = fewest[following[i]] + 1
        while cuts[-1] < end:
            cuts.append(following[cuts[-1]])
    return np.array(cuts)
