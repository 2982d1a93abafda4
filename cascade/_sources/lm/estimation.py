"""Interpolated modified Kneser-Ney and Witten-Bell estimates.

Both say how much of an n-gram's count it keeps, and how much it gives to the order below:

    p(w | h) = (kept(h w) + given(h ·) p(w | h without its first word)) / (kept(h ·) + given(h ·))

The unigrams' order below is uniform over every word but <s>.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from numbers import Integral
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from cascade._engine.fst.corpus import Corpus
from cascade._engine.fst.symbols import END, START, UNKNOWN
from cascade._io.errors import DataError
from cascade._io.progress import log, task
from cascade._native import _ngram
from cascade._sources.lm.model import HIGHEST_ORDER, NgramModel, blocks, node_ranges

Smoothing: TypeAlias = Literal["kneser-ney", "witten-bell"]

_Ints: TypeAlias = NDArray[np.int32]
_Shares: TypeAlias = tuple[NDArray[np.float64], NDArray[np.float64]]
Rule: TypeAlias = Callable[[_Ints], _Shares]

START_WORD, END_WORD, _FIRST_OWN_WORD = 0, 1, 3
_START_NODE = START_WORD + 1
_START_COST = 99 * math.log(10)  # ARPA's way of saying never
FALLBACK_DISCOUNTS = (0.5, 1.0, 1.5)


@dataclass(frozen=True)
class _Counts:
    """Laid out as in `NgramModel`. An n-gram's suffix is the n-gram without its first word."""

    words: _Ints
    counts: _Ints
    suffixes: _Ints
    first_child: _Ints


def estimate(
    corpus: Corpus, order: int, smoothing: Smoothing = "kneser-ney", *, warn: bool = True
) -> NgramModel:
    """An unpruned model, whose symbols are <s>, </s>, <unk> and then the corpus's own.

    `warn=False` silences the warning about a corpus too small for Kneser-Ney's discounts.
    """
    check_settings(order, smoothing)
    check_text(corpus)
    symbols = [START, END, UNKNOWN, *corpus.symbols]
    with task(f"Estimating a {order}-gram model"):
        table = _count(corpus, len(symbols), order)
        orders = [nodes for nodes in node_ranges(table.first_child, order) if nodes]
        if smoothing == "kneser-ney":
            _adjust_counts(table, orders)
        spectra = [spectrum_of(table.counts[nodes.start : nodes.stop]) for nodes in orders]
        rules = rules_for(smoothing, spectra, warn)
        costs, backoffs = _interpolate(table, orders, rules)
    return NgramModel(order, symbols, table.words, costs, backoffs, table.first_child)


def check_settings(order: int, smoothing: Smoothing) -> None:
    if smoothing not in get_args(Smoothing):
        raise DataError(f"smoothing {smoothing!r} is unknown; use kneser-ney or witten-bell")
    if not isinstance(order, Integral) or not 1 <= order <= HIGHEST_ORDER:
        raise DataError(f"an n-gram model cannot have order {order!r}; use 1 to {HIGHEST_ORDER}")


def check_text(corpus: Corpus) -> None:
    if not len(corpus.tokens):
        raise DataError("the text for the language model has no words; give it some sentences")


def marked(corpus: Corpus) -> _Ints:
    """The text in the model's words. Each sentence gains <s> before it and </s> after it."""
    places = np.repeat(corpus.offsets, 2)[1:-1]
    marks = np.tile([START_WORD, END_WORD], len(corpus))
    return np.insert(corpus.tokens + np.int32(_FIRST_OWN_WORD), places, marks)


def _count(corpus: Corpus, num_words: int, order: int) -> _Counts:
    counter = _ngram.Counter(marked(corpus), num_words, END_WORD, order)
    while counter.step():
        pass
    table = _Counts(*counter.take())
    table.counts[_START_NODE] = 0  # it is never predicted
    return table


def _witten_bell(counts: _Ints) -> _Shares:
    """A context backs off as often as it has met a new word."""
    return counts.astype(np.float64), (counts > 0).astype(np.float64)


def _kneser_ney(discounts: tuple[float, ...], counts: _Ints) -> _Shares:
    given = np.array([0.0, *discounts])[np.minimum(counts, 3)]
    return counts - given, given


def _adjust_counts(table: _Counts, orders: list[range]) -> None:
    """Count the different words before an n-gram instead, wherever a longer n-gram shows them."""
    for nodes in orders[1:]:
        suffixes = table.suffixes[nodes.start : nodes.stop]
        table.counts[suffixes] = 0
        np.add.at(table.counts, suffixes, np.int32(1))


def spectrum_of(counts: NDArray[np.integer]) -> NDArray[np.int64]:
    """How many of the counts are 0, 1, 2, 3 and 4."""
    return np.array([np.count_nonzero(counts == k) for k in range(5)])


def estimate_discounts(spectrum: NDArray[np.int64]) -> tuple[float, ...] | None:
    """Chen and Goodman's D1, D2 and D3+, if the counts of counts allow them."""
    n = spectrum.tolist()
    if not (n[1] and n[2] and n[3]):
        return None
    y = n[1] / (n[1] + 2 * n[2])
    discounts = tuple(k - (k + 1) * y * n[k + 1] / n[k] for k in (1, 2, 3))
    return discounts if min(discounts) > 0 else None


def rules_for(smoothing: Smoothing, spectra: list[NDArray[np.int64]], warn: bool) -> list[Rule]:
    """One for each order."""
    if smoothing == "witten-bell":
        return [_witten_bell] * len(spectra)
    found = list(map(estimate_discounts, spectra))
    failed = [f"{length}-grams" for length, each in enumerate(found, 1) if each is None]
    if failed and warn:
        log.warning(
            "the text is too small or too regular to estimate Kneser-Ney discounts for %s; "
            "using %g, %g and %g",
            ", ".join(failed),
            *FALLBACK_DISCOUNTS,
        )
    return [partial(_kneser_ney, each or FALLBACK_DISCOUNTS) for each in found]


def _interpolate(
    table: _Counts, orders: list[range], rules: list[Rule]
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """The cost of each n-gram, and the back-off cost of each context."""
    costs = np.empty(len(table.words), np.float32)
    backoffs = np.zeros(len(table.first_child) - 1, np.float32)
    costs[0] = math.log(len(orders[0]) - 1)  # the unigrams' suffix stands for the uniform model
    for contexts, rule in zip([range(1), *orders[:-1]], rules, strict=True):
        for block in blocks(contexts):
            bounds = table.first_child[block.start : block.stop + 1]
            ngrams = slice(bounds[0], bounds[-1])
            lower = np.exp(-costs[table.suffixes[ngrams]], dtype=np.float64)
            owners = np.repeat(np.arange(len(bounds) - 1, dtype=np.int32), np.diff(bounds))
            p, weights = mix(*rule(table.counts[ngrams]), lower, owners, len(bounds) - 1)
            costs[ngrams], backoffs[block] = -np.log(p), -np.log(weights)
    costs[0], backoffs[0], costs[_START_NODE] = 0, 0, _START_COST
    return costs, backoffs


def mix(
    kept: NDArray[np.float64],
    given: NDArray[np.float64],
    lower: NDArray[np.float64],
    contexts: _Ints,
    count: int,
) -> _Shares:
    """The probability of each n-gram, and the back-off weight of each of `count` contexts."""
    context = contexts.astype(np.intp)
    totals = np.bincount(context, kept + given, count)
    weights = np.ones(count)
    np.divide(np.bincount(context, given, count), totals, out=weights, where=totals > 0)
    return kept / totals[context] + weights[context] * lower, weights
