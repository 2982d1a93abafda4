import numpy as np
import pytest
from sacrebleu import BLEU

from cascade._tasks.scoring import metric_named
from cascade._tasks.scoring.bootstrap import difference, interval
from cascade._tasks.scoring.error_rates import SentenceErrorRate

WER = metric_named("wer", tokenized=True)


def rows_of(errors):
    return np.column_stack([errors, np.full(len(errors), 10)])


def test_the_interval_of_bleu_is_as_wide_as_sacrebleus():
    random = np.random.default_rng(0)
    words = random.integers(50, size=(300, 12))
    noisy = np.where(random.random(words.shape) < random.random((300, 1)) / 2, 99, words)
    references, lines = ([" ".join(map(str, row)) for row in each] for each in (words, noisy))
    bleu = metric_named("bleu", tokenized=True)
    rows = [bleu.statistics([a], [b])[0] for a, b in zip(lines, references, strict=True)]
    low, high = interval(bleu, np.array(rows))
    peer = BLEU(tokenize="none").corpus_score(lines, [references], n_bootstrap=1000)
    assert low < peer.score < high
    assert (high - low) / 2 == pytest.approx(peer._ci, rel=0.1)


def test_a_paired_difference_agrees_with_the_normal_approximation():
    random = np.random.default_rng(1)
    base = random.integers(1, 9, 400)
    gaps = random.permutation([-1] * 100 + [1] * 128 + [0] * 172)
    found = difference(WER, rows_of(base + gaps), rows_of(base))
    error = 10 * gaps.std() / 20
    assert found.value == pytest.approx(0.7)
    assert (found.low, found.high) == pytest.approx(
        (0.7 - 1.96 * error, 0.7 + 1.96 * error), abs=0.1
    )
    assert found.p == pytest.approx(0.063, abs=0.025)  # z is 1.86
    assert found.relative[0] == pytest.approx(100 * 28 / base.sum())


def test_a_system_does_not_differ_from_itself():
    found = difference(WER, rows_of([0, 0, 0, 1]), rows_of([0, 0, 0, 1]))
    assert (found.value, found.low, found.high, found.p, found.relative) == (0, 0, 0, 1, None)


def test_a_sentence_is_wrong_once():
    rows = SentenceErrorRate(False).statistics(["A cat.", "two big dogs", ""], ["a cat"])
    assert rows == [[0, 1], [1, 1], [1, 1]]
