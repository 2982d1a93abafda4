from itertools import product

import numpy as np
import pytest

from cascade._engine.fst.corpus import Corpus
from cascade._io.errors import DataError
from cascade._native import _align as native

NULL_PROBABILITY = 0.2


def enumerate_paths(emissions, jumps):
    """Link posteriors and expected jumps, as sums over every alignment."""
    words, end = emissions.shape

    def parts(i, k):
        near = np.arange(native.NEAR_JUMPS) == k - i - native.FIRST_JUMP
        return jumps * np.append(near, 1 / end)

    weights = np.array([[parts(i, k) * (k > 0) for k in range(end + 1)] for i in range(end)])
    links, counts, total = np.zeros(emissions.shape), np.zeros(len(jumps)), 0
    for path in product(range(end), repeat=words):
        probability = emissions[range(words), path].prod(dtype=float)
        position, jumped = 0, 0
        for k in (*path, end):
            if k == 0:
                probability *= NULL_PROBABILITY
                continue
            step = weights[position, k]
            probability *= (1 - NULL_PROBABILITY) * step.sum() / weights[position].sum()
            position, jumped = k, jumped + step / step.sum()
        links[range(words), path] += probability
        counts += probability * jumped
        total += probability
    return links / total, counts / total


def random_weights(rng, *shape):
    return (rng.random(shape) ** 4 + 1e-4).astype(np.float32)


@pytest.mark.parametrize(("words", "length"), [(1, 1), (1, 5), (6, 1), (4, 4), (3, 11), (2, 20)])
def test_forward_backward_equals_enumeration(words, length):
    rng = np.random.default_rng([words, length])
    emissions = random_weights(rng, words, length + 1)
    jumps = random_weights(rng, native.NEAR_JUMPS + 1)
    links, counts = native.forward_backward(emissions, jumps.tolist(), NULL_PROBABILITY)
    expected_links, expected_counts = enumerate_paths(emissions, jumps)
    np.testing.assert_allclose(links, expected_links, rtol=1e-4)
    np.testing.assert_allclose(counts, expected_counts, rtol=1e-4)


def test_a_long_improbable_sentence_does_not_underflow():
    rng = np.random.default_rng(0)
    emissions = 10 ** rng.uniform(-12, -6, (1000, 1001)).astype(np.float32)
    jumps = random_weights(rng, native.NEAR_JUMPS + 1).tolist()
    links, counts = native.forward_backward(emissions, jumps, NULL_PROBABILITY)
    np.testing.assert_allclose(links.sum(axis=1), 1, rtol=1e-3)
    assert sum(counts) == pytest.approx(links[:, 1:].sum() + 1, rel=1e-2)


@pytest.mark.parametrize("agreement", [0, 0.75, 1])
@pytest.mark.parametrize("is_hmm", [False, True])
def test_a_batch_counts_what_its_sentences_do_one_by_one(agreement, is_hmm):
    rng = np.random.default_rng(1)
    shapes = [(3, 4)] * 6 + [(3, 2), (1, 1), (12, 10), (12, 10)]
    sides = [[rng.choice(list("abcde"), shape[k]) for shape in shapes] for k in (0, 1)]
    source, target = map(Corpus.of, sides)
    batch = native.Batch(source.tokens + 1, source.offsets, target.tokens + 1, target.offsets)
    number = {tuple(pair): n for n, pair in enumerate((batch.words() - 1).tolist())}
    assert len(number) == len(batch.words())
    lexicon = random_weights(rng, len(number), 2)
    jumps = random_weights(rng, 2, native.NEAR_JUMPS + 1).tolist()
    link_counts, jump_counts = np.zeros(len(number)), np.zeros_like(jumps)

    def posteriors(grid, direction):
        emissions = np.ascontiguousarray(lexicon[grid, direction])
        if not is_hmm:
            return (emissions / emissions.sum(axis=1, keepdims=True))[:, 1:]
        links, jumped = native.forward_backward(emissions, jumps[direction], NULL_PROBABILITY)
        jump_counts[direction] += jumped
        return links[:, 1:]

    for es, fs in zip(
        *(np.split(c.tokens, c.offsets[1:-1]) for c in (source, target)), strict=True
    ):
        grid = np.array([[number[e, f] for f in (-1, *fs)] for e in (-1, *es)])
        forward, backward = posteriors(grid.T[1:], 0).T, posteriors(grid[1:], 1)
        links = agreement * forward * backward + (1 - agreement) * (forward + backward) / 2
        np.add.at(link_counts, grid[1:, 1:], links)
        np.add.at(link_counts, grid[1:, 0], np.maximum(1 - links.sum(axis=1), 0))
        np.add.at(link_counts, grid[0, 1:], np.maximum(1 - links.sum(axis=0), 0))

    found = batch.expect(lexicon, jumps if is_hmm else None, NULL_PROBABILITY, agreement)
    np.testing.assert_allclose(found[0], link_counts, atol=0.02)
    np.testing.assert_allclose(found[1], jump_counts, rtol=1e-4)


@pytest.mark.parametrize("offsets", [[0, 3], [2, 1], [0, 1], [0, 3, 2], []])
def test_sentences_outside_the_corpus_are_refused(offsets):
    corpus = np.ones(2, np.int32), np.array(offsets, np.int64)
    with pytest.raises(DataError, match="outside its corpus"):
        native.Batch(*corpus, *corpus)


def test_a_short_lexicon_is_refused():
    corpus = np.ones(2, np.int32), np.array([0, 2])
    with pytest.raises(DataError, match="lacks word pairs"):
        native.Batch(*corpus, *corpus).expect(np.ones((1, 2), np.float32), None, 0.1, 1)
