import numpy as np

from cascade._align.lexicon import LexiconEstimator
from cascade._fst.corpus import Corpus

SOURCE = Corpus.of([["walking", "walked", "dog"]])
TARGET = Corpus.of([["gehen", "gehend", "Hund", "Hund"]])
PAIRS = np.array([(e, f) for e in range(-1, 3) for f in range(-1, 3)], np.int32)


def estimate(links):
    """Both directions' tables, by source word and target word, with NULL first."""
    lexicon = LexiconEstimator(PAIRS, SOURCE, TARGET).estimate(links.ravel())
    return lexicon.T.reshape(2, 4, 4)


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
