import numpy as np
import pytest

from cascade._engine.fst.corpus import Corpus
from cascade._parallel.spill import Workspace
from cascade._sources.align.lexicon import Lexicon, Vocabulary

SOURCE = Corpus.of([["walking", "walked", "dog"]])
TARGET = Corpus.of([["gehen", "gehend", "Hund", "Hund"]])
PAIRS = np.array([(e, f) for e in range(4) for f in range(4)], np.int32)


def estimate(links, parts=1, shards=1):
    """Both directions' tables, by source word and target word, with NULL first."""
    source, target = Vocabulary.of_both(SOURCE, TARGET, parts)
    lexicon = Lexicon(source, target, [PAIRS] * shards, Workspace())
    rows = np.append(0, source.words)
    lexicon.estimate([(links[np.argsort(rows)] / shards).astype(np.float32).ravel()] * shards)
    return lexicon.of_shard(shards - 1).T.reshape(2, 4, 4)[:, rows]


@pytest.mark.parametrize(("parts", "shards"), [(2, 1), (1, 3), (5, 5)])
def test_parts_and_shards_change_no_probability(parts, shards):
    links = np.random.default_rng(0).exponential(3, (4, 4))
    np.testing.assert_allclose(estimate(links, parts, shards), estimate(links), rtol=1e-5)


def test_each_words_translations_sum_to_one():
    forward, backward = estimate(np.random.default_rng(0).exponential(3, (4, 4)))
    np.testing.assert_allclose(forward[:, 1:].sum(axis=1), 1, rtol=1e-5)
    np.testing.assert_allclose(backward[1:].sum(axis=0), 1, rtol=1e-5)


def test_an_unlinked_word_learns_from_its_stem():
    links = np.zeros((4, 4))
    links[1, 1] = 20  # walking, gehen
    forward, _ = estimate(links)
    walked, dog = forward[2:]
    assert walked[2] > 10 * walked[3]
    assert dog[2] < dog[3]
