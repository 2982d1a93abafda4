"""IBM model 1 and then the HMM, by EM in both directions at once."""

from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from cascade._align.alignments import Alignments, offsets_of
from cascade._align.lexicon import K, LexiconEstimator
from cascade._errors import DataError
from cascade._formats.text import check_parallel
from cascade._fst.corpus import Corpus
from cascade._native import _align as native
from cascade._progress import log, task

Symmetrization: TypeAlias = Literal["grow-diag-final-and", "intersection", "posterior"]

IBM1_ITERATIONS = 4
HMM_ITERATIONS = 5
NULL_PROBABILITY = 0.1
JUMP_PRIOR_COUNT = 20

# A cell is a source position with a target position. Time and memory go by cells.
BATCH_CELLS = 100_000
MAX_SENTENCE_CELLS = 2000 * 2000


@dataclass(frozen=True)
class _Model:
    """Both directions' parameters. IBM model 1 has no jumps."""

    lexicon: NDArray[np.float32]
    jumps: list[list[float]] | None


def align(
    source: Corpus,
    target: Corpus,
    *,
    jobs: int = 1,
    symmetrization: Symmetrization = "grow-diag-final-and",
) -> Alignments:
    """Link the words of parallel sentences. The result is the same for any number of jobs."""
    check_parallel({"the source": source, "the target": target})
    method = _native_method(symmetrization)
    if jobs < 1:
        raise DataError(f"--jobs is {jobs}; it must be at least 1")
    cells = _cells(source, target)
    sizes = np.zeros(len(source), np.int64)
    if not cells.any():
        return Alignments(np.empty((0, 2), np.int32), offsets_of(sizes))
    batches, pairs = _make_batches(source, target, cells)
    estimator = LexiconEstimator(pairs, source, target)
    with ThreadPoolExecutor(jobs) as pool:
        lexicon, jumps = _train(batches, estimator, pool)
        decoded = list(
            pool.map(lambda batch: batch.decode(lexicon, jumps, NULL_PROBABILITY, method), batches)
        )
    sizes[cells > 0] = np.concatenate([batch_sizes for _, batch_sizes in decoded])
    return Alignments(np.concatenate([links for links, _ in decoded]), offsets_of(sizes))


def _native_method(name: Symmetrization) -> native.Symmetrization:
    names = get_args(Symmetrization)
    if name not in names:
        raise DataError(f"symmetrization {name!r} is unknown; choose from {', '.join(names)}")
    return native.Symmetrization[name.upper().replace("-", "_")]


def _cells(source: Corpus, target: Corpus) -> NDArray[np.int64]:
    """Each sentence pair's number of cells, or 0 if it is left without links."""
    cells = np.diff(source.offsets) * np.diff(target.offsets)
    too_long = np.flatnonzero(cells > MAX_SENTENCE_CELLS)
    if too_long.size:
        log.warning(
            f"sentence pairs too long to align: {too_long.size}, the first being pair "
            f"{too_long[0] + 1}; split them into sentences"
        )
        cells[too_long] = 0
    return cells


def _make_batches(
    source: Corpus, target: Corpus, cells: NDArray[np.int64]
) -> tuple[list[native.Batch], NDArray[np.int32]]:
    """The batches, and the two words of each word pair that they number.

    Batches depend on the text alone and their counts are added in order, so threads change no sum.
    """
    chosen = np.flatnonzero(cells)
    starts = np.flatnonzero(np.diff(np.cumsum(cells[chosen]) // BATCH_CELLS)) + 1
    pairs = native.WordPairs()
    batches = [
        pairs.add(source.tokens, source.offsets, target.tokens, target.offsets, sentences)
        for sentences in np.split(chosen, starts)
    ]
    return batches, pairs.words()


def _train(
    batches: list[native.Batch], estimator: LexiconEstimator, pool: Executor
) -> tuple[NDArray[np.float32], list[list[float]]]:
    lexicon = estimator.uniform()
    jumps = _estimate_jumps(np.zeros((2, native.NEAR_JUMPS + 1)))
    with task("Aligning words", IBM1_ITERATIONS + HMM_ITERATIONS) as advance:
        for _ in range(IBM1_ITERATIONS):
            lexicon = estimator.estimate(_expect(batches, lexicon, None, pool).links)
            advance()
        for _ in range(HMM_ITERATIONS):
            counts = _expect(batches, lexicon, jumps, pool)
            lexicon, jumps = estimator.estimate(counts.links), _estimate_jumps(counts.jumps)
            advance()
    return lexicon, jumps


@dataclass(frozen=True)
class _Counts:
    links: NDArray[np.float32]
    jumps: NDArray[np.float64]


def _expect(
    batches: list[native.Batch],
    lexicon: NDArray[np.float32],
    jumps: list[list[float]] | None,
    pool: Executor,
) -> _Counts:
    """The E step: the expected links of each word pair, and each direction's expected jumps."""
    link_counts = np.zeros(len(lexicon))
    jump_counts = np.zeros((2, native.NEAR_JUMPS + 1))
    for pairs, links, jumped in pool.map(
        lambda batch: batch.expect(lexicon, jumps, NULL_PROBABILITY), batches
    ):
        np.add.at(link_counts, pairs, links.astype(np.float64))
        jump_counts += jumped
    return _Counts(link_counts, jump_counts)


def _estimate_jumps(counts: NDArray[np.float64]) -> list[list[float]]:
    """The M step for jumps, under a prior that favours a step to the next word."""
    widths = native.FIRST_JUMP + np.arange(native.NEAR_JUMPS)
    prior = np.append(K("DEC", 0.5) ** np.abs(widths - 1), 0.5)
    weights = counts + JUMP_PRIOR_COUNT * prior / prior.sum()
    weights = weights / weights.sum(axis=1, keepdims=True)
    weights = weights + K("JS", 0) * prior / prior.sum()
    return weights.tolist()
