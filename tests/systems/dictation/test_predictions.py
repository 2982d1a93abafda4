"""The default model's expected n-grams and its graph, against paths that are listed one by one."""

import math
import random
from collections import Counter
from itertools import product

import numpy as np
import pytest

from cascade import Component
from cascade._engine.beam import Beam
from cascade._engine.fst.corpus import Corpus
from cascade._engine.words import WordDecoder
from cascade._model.lattice.arcs import Arcs
from cascade._systems.dictation import predictions
from cascade._systems.dictation.bilexicon import BiLexicon
from cascade._systems.dictation.expectations import expected_ngrams
from cascade._systems.dictation.predictions import FEATURES, Predictions

PHRASES = [[], ["a"], ["b", "c"], ["a", "b", "a"], ["unheard"], [","]]


def random_lattice(rng):
    pairs = [(q, r) for q in range(4) for r in range(q + 1, min(q + 3, 5)) for _ in range(2)]
    sources, targets = np.array(pairs).T
    labels = np.array([rng.randrange(len(PHRASES)) for _ in pairs])
    arcs = Arcs(sources=sources, targets=targets, labels=labels, features=None, words=[])
    return arcs, np.array([rng.uniform(-1, 2) for _ in pairs])


def paths(arcs, costs, state=0):
    if state == 4:
        yield 0, []
    for i in np.flatnonzero(arcs.sources == state):
        for cost, words in paths(arcs, costs, arcs.targets[i]):
            yield costs[i] + cost, PHRASES[arcs.labels[i]] + words


def ngrams(words, n):
    edged = ["<s>"] * (n > 1) + [*words, "</s>"]
    return [tuple(edged[i : i + n]) for i in range(len(edged) - n + 1)]


@pytest.mark.parametrize("seed", range(5))
def test_expected_counts_are_the_mean_over_all_paths(seed):
    arcs, costs = random_lattice(random.Random(seed))
    listed, expected = list(paths(arcs, costs)), Counter()
    total = sum(math.exp(-cost) for cost, _ in listed)
    for (cost, words), n in product(listed, (1, 2, 3)):
        for ngram in ngrams(words, n):
            expected[ngram] += math.exp(-cost) / total
    assert expected_ngrams(arcs, PHRASES, costs, 0) == pytest.approx(dict(expected))


@pytest.mark.parametrize("seed", range(5))
def test_a_sentence_earns_for_each_predicted_ngram_that_it_has(seed):
    arcs, costs = random_lattice(random.Random(seed))
    expected = expected_ngrams(arcs, PHRASES, costs, 0)
    source, target = Corpus.of(["xy", "yz"]), Corpus.of(["ab,", "bc"])
    unigrams = np.bincount(target.tokens)[:, None] / 5
    lexicon = BiLexicon.train(source, target, np.zeros(5, int), unigrams)
    graph = Predictions(target.symbols, [","], lexicon).graph(["x"], expected)
    weights = dict.fromkeys(FEATURES, 1.0) | {"source_ignored": 99.0}
    search = WordDecoder([Component._of("prediction", graph, weights)])

    def earned(ngram):
        count = expected.get(ngram, 0)
        is_kept = count >= predictions._LEAST_COUNT and ngram[-2:] != (",", ",")
        return is_kept * min(count, 1) ** predictions._FLATTENING

    counts = np.array([expected.get((word,), 0) for word in target.symbols])
    mixed = np.dot(predictions._SHARES, [counts / counts.sum(), lexicon.given("x")[0], *unigrams.T])
    ratios = dict(zip(target.symbols, np.log(unigrams[:, 0] / mixed), strict=True))
    ratios[","] = max(ratios[","], 0)
    for words in (each for n in range(1, 5) for each in product("abc,", repeat=n)):
        assert search.decode(words, Beam(math.inf, 1)).features[1:] == pytest.approx(
            [
                sum(map(ratios.get, words)),
                -sum(map(earned, ngrams(words, 2))),
                -sum(map(earned, ngrams(words, 3))),
                len(words) - words.count(","),
                0,
            ],
            abs=1e-4,
        )
