import math
import random
from collections import Counter
from functools import cache

import numpy as np
import pytest

from cascade._engine.fst.corpus import Corpus
from cascade._io.errors import DataError
from cascade._io.text import read_lines
from cascade._sources.lm import estimate, perplexity, read_lm, sentence_costs

SMOOTHINGS = ["kneser-ney", "witten-bell"]


def made_up_text(seed, sentences):
    rng = random.Random(seed)
    words, weights = [f"w{i}" for i in range(60)], [(i + 1) ** -1.5 for i in range(60)]
    return [rng.choices(words, weights, k=rng.randrange(8)) for _ in range(sentences)]


def plain_counts(text, order):
    padded = [("<s>", *sentence, "</s>") for sentence in text]
    return Counter(
        words[begin:end]
        for words in padded
        for end in range(2, len(words) + 1)
        for begin in range(max(end - order, 0), end)
    )


def plain_discounts(counts):
    n = Counter(counts)
    if n[1] and n[2] and n[3]:
        y = n[1] / (n[1] + 2 * n[2])
        found = [1 - 2 * y * n[2] / n[1], 2 - 3 * y * n[3] / n[2], 3 - 4 * y * n[4] / n[3]]
        if min(found) > 0:
            return [0, *found]
    return [0, 0.5, 1, 1.5]


def plain_model(text, order, smoothing):
    """The textbook's formulas, as a function from an n-gram to its probability."""
    counts = plain_counts(text, order)
    vocabulary = {word for sentence in text for word in sentence} | {"</s>", "<unk>"}
    if smoothing == "kneser-ney":
        before = Counter(ngram[1:] for ngram in counts)
        counts = Counter(
            {g: c if len(g) == order or g[0] == "<s>" else before[g] for g, c in counts.items()}
        )
    discounts = [plain_discounts(c for g, c in counts.items() if len(g) == n) for n in range(9)]

    @cache
    def p(ngram):
        if not ngram:
            return 1 / len(vocabulary)
        seen = [c for word in vocabulary if (c := counts[(*ngram[:-1], word)])]
        if not seen:
            return p(ngram[1:])
        c, d = counts[ngram], discounts[len(ngram)]
        if smoothing == "witten-bell":
            return (c + len(seen) * p(ngram[1:])) / (sum(seen) + len(seen))
        return (c - d[min(c, 3)] + sum(d[min(k, 3)] for k in seen) * p(ngram[1:])) / sum(seen)

    return p, vocabulary


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
@pytest.mark.parametrize("order", [1, 2, 3, 5, 8])
@pytest.mark.parametrize("sentences", [2, 200])
def test_estimates_follow_the_formulas(smoothing, order, sentences):
    text = made_up_text(order, sentences)
    held_out = text[:20] + made_up_text(100, 30)
    p, vocabulary = plain_model(text, order, smoothing)
    expected = []
    for sentence in held_out:
        words = ("<s>", *(w if w in vocabulary else "<unk>" for w in sentence), "</s>")
        ngrams = [words[:end][-order:] for end in range(2, len(words) + 1)]
        expected.append(-sum(math.log(p(ngram)) for ngram in ngrams))
    model = estimate(Corpus.of(text), order, smoothing)
    assert sentence_costs(model, held_out) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
@pytest.mark.parametrize("order", [1, 2, 4])
def test_distributions_sum_to_one(smoothing, order):
    corpus = Corpus.of(made_up_text(0, 200))
    model = estimate(corpus, order, smoothing)
    trie, (start, end) = model.trie(), model.boundaries
    words = [word for word in range(len(model.symbols)) if word != start]
    for sentence in [*list(corpus)[:20], ["<unk>"]]:
        history = [model.symbols.index(symbol) for symbol in sentence]
        texts = np.array([[*history, word] for word in words], np.int32)
        costs = np.array([trie.word_costs(text, start, end)[-1] for text in texts])
        assert np.exp(-costs).sum() == pytest.approx(1, abs=1e-5)


def test_the_trigram_is_lmplzs(shared):
    lines = read_lines(shared / "multi30k/data/task1/tok/train.lc.norm.tok.de")
    ours = estimate(Corpus.of(line.split() for line in lines), 3)
    theirs = read_lm(shared / "moses/en-de/lm3.arpa.gz")
    held_out = [line.split() for line in read_lines(shared / "moses/en-de/ref.de")]
    assert ours.sizes == theirs.sizes
    assert sentence_costs(ours, held_out) == pytest.approx(
        sentence_costs(theirs, held_out), abs=1e-3
    )


def test_a_text_larger_than_one_step_of_counting():
    tokens = np.random.default_rng(0).integers(0, 700, (300_000, 8), np.int32)
    corpus = Corpus(list(map(str, range(700))), tokens.ravel(), np.arange(len(tokens) + 1) * 8)
    model = estimate(corpus, 3, "witten-bell")
    padded = np.pad(tokens.astype(np.int64), [(0, 0), (1, 1)], constant_values=700)
    trigrams = np.sort((padded[:, :-2] * 701 + padded[:, 1:-1]) * 701 + padded[:, 2:], axis=None)
    assert model.sizes[2] == np.count_nonzero(np.diff(trigrams)) + 1
    assert np.isfinite(model.costs).all()


def test_a_small_corpus_gets_one_warning_that_can_be_silenced(caplog):
    corpus = Corpus.of([["a", "b"]])
    estimate(corpus, 6, warn=False)
    estimate(corpus, 6, "witten-bell")
    assert not caplog.records
    assert estimate(corpus, 6).sizes == [5, 3, 2, 1, 0, 0]
    (message,) = caplog.messages
    assert "Kneser-Ney" in message


def test_reserved_spellings_are_ordinary_words():
    odd = ["<s>", "</s>", "<unk>", "<eps>", "<phi>", "\\<s>"]
    first, second = (
        perplexity(estimate(Corpus.of([words]), 3), [words[::-1], words])
        for words in (odd, "abcdef")
    )
    assert first == second


@pytest.mark.parametrize(
    ("text", "order", "smoothing", "message"),
    [
        ([], 3, "kneser-ney", "no words"),
        ([[], []], 3, "witten-bell", "no words"),
        ([["a"]], 0, "kneser-ney", "order 0"),
        ([["a"]], 3, "katz", "'katz' is unknown"),
    ],
)
def test_refusals(text, order, smoothing, message):
    with pytest.raises(DataError, match=message):
        estimate(Corpus.of(text), order, smoothing)
