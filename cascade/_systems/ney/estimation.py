"""Counts the lexicon and the jumps from word links."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cascade._engine.fst.corpus import Corpus
from cascade._engine.fst.indexing import Floats, Ints, best, pack, unpack
from cascade._engine.fst.symbols import END, START, UNKNOWN
from cascade._io.errors import DataError
from cascade._sources.align import Alignments
from cascade._systems.ney.tables import FIRST_WORD, START_WORD, UNKNOWN_WORD, Lexicon, Sparse

# Only promising pairs are searched: so many for each word, each with such a share of its count.
TRANSLATIONS, LEAST_TRANSLATION = 10, 0.01
INSERTIONS, LEAST_INSERTION = 5, 0.01

DISCOUNT = 0.9

_NONE = -1


@dataclass(frozen=True, eq=False)
class Jumps:
    """p(δ) for δ = 0, 1, 2. A jump of 2 to `following[i]` may pass over the word `inserted[i]`."""

    probabilities: Floats
    inserted: Ints
    following: Ints


@dataclass(frozen=True, eq=False)
class Events:
    """For each source word f: the word before it, its target word e, and the jump to there.

    `inserted` is the word before e, which counts where the jump is 2.
    """

    previous: Ints
    f: Ints
    e: Ints
    jumps: Ints
    inserted: Ints

    @classmethod
    def of(cls, source: Corpus, target: Corpus, alignments: Alignments) -> Self:
        """A jump is 2 if no source word stands for the word before e, so order plays no part."""
        if not len(alignments.links):
            raise DataError("no word is linked to any other; check the alignment")
        f, e = (each.tokens.astype(np.int64) + FIRST_WORD for each in (source, target))
        a = _positions(source, target, alignments)
        is_free = np.ones(len(e), bool)
        is_free[a[a != _NONE]] = False
        jumps = 1 + _shifted(is_free, target, False)[a]
        jumps[a == _shifted(a, source, _NONE)] = 0
        columns = _shifted(f, source, START_WORD), f, e[a], jumps, e[a - 1]
        return cls(*(column[a != _NONE] for column in columns))


def estimate_lexicon(events: Events, source: Corpus, target: Corpus) -> Lexicon:
    """Relative frequencies, interpolated by absolute discounting."""
    kept = _promising(events.f, events.e, TRANSLATIONS, LEAST_TRANSLATION)
    previous, f, e = (
        np.append(column[kept], UNKNOWN_WORD) for column in (events.previous, events.f, events.e)
    )
    pair_e, pair_f, pairs, counts = _count(e, f)
    context_f, context_e, contexts, context_counts = _count(previous[:-1], e[:-1])
    triple_f, triple_pairs, triples, triple_counts = _count(previous[:-1], pairs[:-1])
    context_of = np.empty(len(triple_f), np.int64)
    context_of[triples] = contexts
    own = (triple_counts - DISCOUNT) / context_counts[context_of]
    return Lexicon(
        sources=[START, END, UNKNOWN, *source.symbols],
        targets=[START, END, UNKNOWN, *target.symbols],
        f=pair_f,
        e=pair_e,
        inverse=counts / np.bincount(e)[pair_e],
        direct=counts / np.bincount(f)[pair_f],
        own=Sparse(triple_f, triple_pairs, own),
        taken=Sparse(context_f, context_e, np.asarray(np.bincount(context_of, own), np.float64)),
    )


def estimate_jumps(events: Events) -> Jumps:
    counts = np.bincount(events.jumps, minlength=3) + 1
    inserted = np.where(events.jumps == 2, events.inserted, START_WORD)
    kept = _promising(events.e, inserted, 1 + INSERTIONS, LEAST_INSERTION) & (events.jumps == 2)
    following, inserted, _, _ = _count(events.e[kept], inserted[kept])
    return Jumps(counts / counts.sum(), inserted, following)


def _positions(source: Corpus, target: Corpus, alignments: Alignments) -> Ints:
    """Each source token's one target token: of its links, that with the highest p(f | e).

    A token without links stays at the target of the token before it, if there is one.
    """
    sentences = np.repeat(np.arange(len(alignments)), np.diff(alignments.offsets))
    j = source.offsets[sentences] + alignments.links[:, 0]
    i = target.offsets[sentences] + alignments.links[:, 1]
    f, e = source.tokens[j].astype(np.int64), target.tokens[i].astype(np.int64)
    _, _, pairs, counts = _count(f, e)
    order = np.lexsort((-counts[pairs] / np.bincount(target.tokens)[e], j))
    linked, first = np.unique(j[order], return_index=True)
    a = np.full(len(source.tokens), _NONE)
    a[linked] = i[order[first]]
    anchors = np.union1d(linked, source.offsets[:-1])
    return np.repeat(a[anchors], np.diff(anchors, append=len(a)))


def _shifted(values: NDArray[np.int64 | np.bool_], corpus: Corpus, first: int) -> Ints:
    """For each token, the value of the one before it in its sentence."""
    shifted = np.roll(values, 1).astype(np.int64)
    shifted[corpus.offsets[:-1]] = first
    return shifted


def _promising(given: Ints, made: Ints, most: int, least: float) -> NDArray[np.bool_]:
    """Which events have one of the `most` commonest outcomes of their word, and the `least` share.

    The commonest always stays.
    """
    words, _, pairs, counts = _count(given, made)
    kept, commonest = np.zeros(len(words), bool), best(words, counts, most)
    kept[commonest] = (counts >= least * np.bincount(given)[words])[commonest]
    kept[best(words, counts, 1)] = True
    return kept[pairs]


def _count(first: Ints, second: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    """The two halves of each distinct pair, in order; each event's pair; and each pair's count."""
    keys, pairs, counts = np.unique(pack(first, second), return_inverse=True, return_counts=True)
    return *unpack(keys), pairs, counts
