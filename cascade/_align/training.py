"""IBM model 1 and then the HMM, by EM in both directions at once."""

from concurrent.futures import Executor, ThreadPoolExecutor
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from cascade._align.alignments import Alignments, offsets_of
from cascade._align.lexicon import LexiconEstimator
from cascade._errors import DataError
from cascade._formats.text import check_parallel
from cascade._fst.corpus import Corpus
from cascade._native import _align as native
from cascade._progress import log, task

Symmetrization: TypeAlias = Literal["grow-diag-final-and", "intersection", "posterior"]

# A small corpus needs more of IBM 1, or else the HMM settles on the diagonal, and can afford it.
IBM1_ITERATIONS = (2, 10)  # least and most
IBM1_CELLS = 10_000_000  # over all iterations
HMM_ITERATIONS = 3
AGREEMENT = 0.75  # 0 counts a link as the mean of its two posteriors, and 1 as their product
NULL_PROBABILITY = 0.03  # low, as translation gains more from recall than from precision
JUMP_PRIOR_COUNT = 20

# A cell is a source position with a target position. Time and memory go by cells.
BATCH_CELLS = 100_000
MAX_SENTENCE_CELLS = 2000 * 2000


Jumps: TypeAlias = list[list[float]]
"""For each direction, the weights of the near jumps and then of the far jump."""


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
    order, cells = _schedule(source, target)
    if not order.size:
        return Alignments(np.empty((0, 2), np.int32), np.zeros(len(source) + 1, np.int64))
    batches, pairs = _make_batches(source, target, order, cells)
    estimator = LexiconEstimator(pairs, source, target)
    ibm1_iterations = int(np.clip(IBM1_CELLS // cells.sum(), *IBM1_ITERATIONS))
    with ThreadPoolExecutor(jobs) as pool:
        lexicon, jumps = _train(batches, estimator, ibm1_iterations, pool)
        decoded = pool.map(lambda b: b.decode(lexicon, jumps, NULL_PROBABILITY, method), batches)
        links, sizes = map(np.concatenate, zip(*decoded, strict=True))
    return _in_text_order(links, sizes, order, len(source))


def _native_method(name: Symmetrization) -> native.Symmetrization:
    names = get_args(Symmetrization)
    if name not in names:
        raise DataError(f"symmetrization {name!r} is unknown; choose from {', '.join(names)}")
    return native.Symmetrization[name.upper().replace("-", "_")]


def _schedule(source: Corpus, target: Corpus) -> tuple[NDArray[np.intp], NDArray[np.int64]]:
    """The sentence pairs to align and their cells, sorted so that equal lengths are neighbours."""
    sources, targets = np.diff(source.offsets), np.diff(target.offsets)
    cells = sources * targets
    too_long = np.flatnonzero(cells > MAX_SENTENCE_CELLS)
    if too_long.size:
        log.warning(
            f"sentence pairs too long to align: {too_long.size}, the first being pair "
            f"{too_long[0] + 1}; split them into sentences"
        )
        cells[too_long] = 0
    order = np.lexsort((targets, sources))
    order = order[cells[order] > 0]
    return order, cells[order]


def _make_batches(
    source: Corpus, target: Corpus, order: NDArray[np.intp], cells: NDArray[np.int64]
) -> tuple[list[native.Batch], NDArray[np.int32]]:
    """The batches, and the two words of each word pair that they number.

    Batches depend on the text alone and their counts are added in order, so threads change no sum.
    """
    starts = np.flatnonzero(np.diff(np.cumsum(cells) // BATCH_CELLS)) + 1
    pairs = native.WordPairs()
    batches = [
        pairs.add(source.tokens, source.offsets, target.tokens, target.offsets, sentences)
        for sentences in np.split(order, starts)
    ]
    return batches, pairs.words()


def _train(
    batches: list[native.Batch], estimator: LexiconEstimator, ibm1_iterations: int, pool: Executor
) -> tuple[NDArray[np.float32], Jumps]:
    lexicon = estimator.uniform()
    jumps = _estimate_jumps(np.zeros((2, native.NEAR_JUMPS + 1)))
    with task("Aligning words", ibm1_iterations + HMM_ITERATIONS) as advance:
        for _ in range(ibm1_iterations):
            links, _ = _expect(batches, lexicon, None, pool)
            lexicon = estimator.estimate(links)
            advance()
        for _ in range(HMM_ITERATIONS):
            links, jumped = _expect(batches, lexicon, jumps, pool)
            lexicon, jumps = estimator.estimate(links), _estimate_jumps(jumped)
            advance()
    return lexicon, jumps


def _expect(
    batches: list[native.Batch],
    lexicon: NDArray[np.float32],
    jumps: Jumps | None,
    pool: Executor,
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The E step: the expected links of each word pair, and each direction's expected jumps."""
    link_counts = np.zeros(len(lexicon))
    jump_counts = np.zeros((2, native.NEAR_JUMPS + 1))
    counted = pool.map(lambda b: b.expect(lexicon, jumps, NULL_PROBABILITY, AGREEMENT), batches)
    for pairs, links, jumped in counted:
        np.add.at(link_counts, pairs, links)
        jump_counts += jumped
    return link_counts, jump_counts


def _estimate_jumps(counts: NDArray[np.float64]) -> Jumps:
    """The M step for jumps, under a prior that favours a step to the next word."""
    widths = native.FIRST_JUMP + np.arange(native.NEAR_JUMPS)
    prior = np.append(0.5 ** np.abs(widths - 1), 0.5)
    weights = counts + JUMP_PRIOR_COUNT * prior / prior.sum()
    return [(row / row.sum()).tolist() for row in weights]


def _in_text_order(
    links: NDArray[np.int32], sizes: NDArray[np.int64], order: NDArray[np.intp], sentences: int
) -> Alignments:
    """Undoes the schedule. Each sentence that it left out takes an added, empty one's links."""
    ranks = np.full(sentences, len(order))
    ranks[order] = np.arange(len(order))
    return Alignments(links, offsets_of(np.append(sizes, 0))).select(ranks)
