"""IBM model 1 and then the HMM, by EM in both directions at once."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Literal, TypeAlias, TypeVar, get_args

import numpy as np
from numpy.typing import NDArray

from cascade._engine.fst.corpus import Corpus, offsets_of, places_of
from cascade._io.errors import DataError
from cascade._io.progress import log, task
from cascade._io.text import check_parallel
from cascade._native import _align as native
from cascade._parallel.spill import SpillBuffer, Workspace, count_shards, cut
from cascade._sources.align.alignments import Alignments
from cascade._sources.align.lexicon import STAGE, Lexicon, Numbers, Vocabulary

Symmetrization: TypeAlias = Literal["grow-diag-final-and", "intersection", "posterior"]

# A small corpus needs more of IBM 1, or else the HMM settles on the diagonal, and can afford it.
IBM1_ITERATIONS = (2, 10)  # least and most
IBM1_CELLS = 10_000_000  # over all iterations
HMM_ITERATIONS = 3
AGREEMENT = 0.75  # 0 counts a link as the mean of its two posteriors, and 1 as their product
NULL_PROBABILITY = 0.03  # low, as translation gains more from recall than from precision
JUMP_PRIOR_COUNT = 20

# A cell is a source position with a target position. Time and memory go by cells.
SHARD_CELLS = 500_000
MAX_SENTENCE_CELLS = 1000 * 1000

_BYTES_PER_CELL = 32
_BYTES_PER_CELL_AT_HAND = 100  # of the sentence pair in the HMM
_BYTES_PER_SENTENCE = 80
_BYTES_PER_WORD = 200  # of the vocabulary

Jumps: TypeAlias = list[list[float]]
"""For each direction, the weights of the near jumps and then of the far jump."""

_Result = TypeVar("_Result")
_Text: TypeAlias = tuple[Numbers, NDArray[np.int64], Numbers, NDArray[np.int64]]
_Shard: TypeAlias = tuple[_Text, NDArray[np.float32]]


def align(
    source: Corpus,
    target: Corpus,
    *,
    jobs: int = 1,
    symmetrization: Symmetrization = "grow-diag-final-and",
    workspace: Workspace | None = None,
) -> Alignments:
    """Link the words of parallel sentences, in the `workspace` or else on `jobs` threads.

    Shards depend on the text alone and their counts are added in order, so neither changes a sum.
    """
    check_parallel({"the source": source, "the target": target})
    _native_method(symmetrization)
    workspace = workspace or Workspace(jobs)
    words = len(source.symbols) + len(target.symbols)
    workspace.reserve(_BYTES_PER_SENTENCE * len(source) + _BYTES_PER_WORD * words, STAGE)
    order, cells = _schedule(source, target)
    if not order.size:
        return Alignments(np.empty((0, 2), np.int32), np.zeros(len(source) + 1, np.int64))
    shards = _Shards(source, target, order, cells, workspace)
    jumps = _train(shards, int(np.clip(IBM1_CELLS // cells.sum(), *IBM1_ITERATIONS)))

    found, sizes = workspace.spill_buffer(), np.zeros(len(source), np.int64)
    decoded = shards.map(partial(_decode, jumps, symmetrization))
    for sentences, (links, own_sizes) in zip(shards.sentences, decoded, strict=True):
        found.add(links)
        sizes[sentences] = own_sizes
    return _in_text_order(found, shards.sentences, offsets_of(sizes), workspace)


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


class _Shards:
    """The text, with its words numbered as the lexicon has them."""

    def __init__(
        self,
        source: Corpus,
        target: Corpus,
        order: NDArray[np.intp],
        cells: NDArray[np.int64],
        workspace: Workspace,
    ) -> None:
        self._workspace, self._texts = workspace, workspace.spill_buffer()
        cells = cells + np.diff(source.offsets)[order] + np.diff(target.offsets)[order]  # NULL's
        shards = cut(cells, count_shards(int(cells.sum()), SHARD_CELLS))
        self.sentences = [order[shard] for shard in shards]
        self._needs = [
            _BYTES_PER_CELL * cells[shard].sum() + _BYTES_PER_CELL_AT_HAND * cells[shard].max()
            for shard in shards
        ]
        vocabularies = Vocabulary.of_both(source, target, len(shards))
        for shard in workspace.steps(STAGE, self._needs):
            text: list[NDArray[np.integer]] = []
            for corpus, vocabulary in zip((source, target), vocabularies, strict=True):
                places, offsets = places_of(corpus.offsets, self.sentences[shard])
                text += vocabulary.words[corpus.tokens[places]], offsets
            self._texts.add(*text)
        pairs = workspace.map(STAGE, _word_pairs, self._text, self._needs)
        self.lexicon = Lexicon(*vocabularies, pairs, workspace)

    def map(self, work: Callable[[_Shard], _Result]) -> Iterator[_Result]:
        def load(shard: int) -> _Shard:
            return self._text(shard), self.lexicon.of_shard(shard)

        return self._workspace.map(STAGE, work, load, self._needs)

    def _text(self, shard: int) -> _Text:
        source, source_offsets, target, target_offsets = self._texts[shard]
        return source, source_offsets, target, target_offsets


def _word_pairs(text: _Text) -> Numbers:
    return native.Batch(*text).words()


def _expect(jumps: Jumps | None, shard: _Shard) -> tuple[NDArray[np.float32], Jumps]:
    """The E step: the expected links of each word pair, and each direction's expected jumps."""
    text, lexicon = shard
    return native.Batch(*text).expect(lexicon, jumps, NULL_PROBABILITY, AGREEMENT)


def _decode(
    jumps: Jumps, symmetrization: Symmetrization, shard: _Shard
) -> tuple[Numbers, NDArray[np.int64]]:
    (text, lexicon), method = shard, _native_method(symmetrization)
    return native.Batch(*text).decode(lexicon, jumps, NULL_PROBABILITY, method)


def _train(shards: _Shards, ibm1_iterations: int) -> Jumps:
    jumped = np.zeros((2, native.NEAR_JUMPS + 1))

    def expected_links(jumps: Jumps | None) -> Iterator[NDArray[np.float32]]:
        jumped[:] = 0
        for links, own in shards.map(partial(_expect, jumps)):
            jumped[:] += own
            yield links

    with task("Iterations of EM", ibm1_iterations + HMM_ITERATIONS) as advance:
        for is_hmm in [False] * ibm1_iterations + [True] * HMM_ITERATIONS:
            shards.lexicon.estimate(expected_links(_estimate_jumps(jumped) if is_hmm else None))
            advance()
    return _estimate_jumps(jumped)


def _estimate_jumps(counts: NDArray[np.float64]) -> Jumps:
    """The M step for jumps, under a prior that favours a step to the next word."""
    widths = native.FIRST_JUMP + np.arange(native.NEAR_JUMPS)
    prior = np.append(0.5 ** np.abs(widths - 1), 0.5)
    weights = counts + JUMP_PRIOR_COUNT * prior / prior.sum()
    return [(row / row.sum()).tolist() for row in weights]


def _in_text_order(
    found: SpillBuffer,
    sentences: list[NDArray[np.intp]],
    offsets: NDArray[np.int64],
    workspace: Workspace,
) -> Alignments:
    """Undoes the schedule."""
    workspace.reserve(8 * int(offsets[-1]) + 40 * int(found.rows().max()), STAGE)
    links = np.empty((offsets[-1], 2), np.int32)
    for [own], numbers in zip(found, sentences, strict=True):
        links[places_of(offsets, numbers)[0]] = own
    return Alignments(links, offsets)
