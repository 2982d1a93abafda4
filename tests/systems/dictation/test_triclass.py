"""The tri-class model against sums and maxima that are written out in full."""

import math
import random
from collections import Counter, defaultdict
from itertools import product

import numpy as np
import pytest

from cascade import Component
from cascade._engine.beam import Beam
from cascade._engine.fst.corpus import Corpus
from cascade._engine.fst.symbols import EPSILON
from cascade._engine.words import WordDecoder
from cascade._systems.dictation import bilexicon
from cascade._systems.dictation.bilexicon import BiLexicon
from cascade._systems.dictation.classes import ClassModel
from cascade._systems.dictation.isolated import word_choices
from cascade._systems.dictation.triclass import TriClass, smoothed

CLASSES = 3


def random_corpus(rng, words, size=12):
    return Corpus.of([words, *(rng.choices(words, k=rng.randint(1, 3)) for _ in range(size))])


def random_classes(seed, target):
    """Some words have several classes, and every class has a word."""
    rng = np.random.default_rng(seed)
    allowed = rng.random((len(target.symbols), CLASSES)) < 0.4
    allowed[np.arange(len(allowed)), np.arange(len(allowed)) % CLASSES] = True
    lexical = allowed * rng.uniform(0.2, 1, allowed.shape)
    contextual = rng.dirichlet(np.ones(CLASSES + 1), (CLASSES + 1,) * 2)
    return ClassModel(contextual, lexical / lexical.sum(axis=0))


def random_model(seed):
    rng = random.Random(seed)
    source, target = random_corpus(rng, list("wxyz")), random_corpus(rng, list("abcd"))
    pure = random_classes(seed, target)
    return source, target, pure, BiLexicon.train(source, target, pure.tag(target), pure.lexical)


def trigrams(classes):
    edged = [CLASSES, CLASSES, *classes, CLASSES]
    return list(zip(edged, edged[1:], edged[2:], strict=False))


def contextual(pure, classes):
    return math.prod(pure.contextual[each] for each in trigrams(classes))


def bilexical(lexicon, pure, source_word):
    """p(f | c, e) as words × classes."""
    table = np.zeros_like(pure.lexical)
    if source_word in lexicon.sources:
        e = lexicon.sources.index(source_word)
        for i in range(*lexicon.offsets[e : e + 2]):
            k = lexicon.entries[i]
            table[lexicon.words[k], lexicon.classes[k]] = lexicon.probabilities[i]
    return table + (1 - table.sum(axis=0)) * pure.lexical


def dense(lexicon, values):
    table = np.zeros((lexicon.words.max() + 1, CLASSES))
    table[lexicon.words, lexicon.classes] = values
    return table


@pytest.mark.parametrize("seed", range(8))
def test_equation_4_is_the_sum_over_classes_and_alignments(seed):
    _, _, pure, lexicon = random_model(seed)
    rng = random.Random(seed)
    e = rng.choices([*"wxyz", "unseen"], k=3)
    f = rng.choices(range(4), k=rng.randint(1, 3))
    tables = [bilexical(lexicon, pure, word) for word in (EPSILON, *e)]
    alignments = list(product(tables, repeat=len(f)))
    expected = sum(
        contextual(pure, c)
        / len(alignments)
        * math.prod(t[w, k] for t, w, k in zip(a, f, c, strict=True))
        for c in product(range(CLASSES), repeat=len(f))
        for a in alignments
    )
    assert math.exp(-pure.cost(dense(lexicon, lexicon.given(e)[0])[f])) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(4))
def test_expected_counts_and_tags_are_those_of_every_class_sequence(seed):
    _, target, pure, _ = random_model(seed)
    contexts, words, tags = np.zeros_like(pure.contextual), np.zeros_like(pure.lexical), []
    for f in np.split(target.tokens, target.offsets[1:-1]):
        p = {
            c: contextual(pure, c) * pure.lexical[f, c].prod()
            for c in product(range(CLASSES), repeat=len(f))
        }
        posteriors, total = np.zeros((len(f), CLASSES)), sum(p.values())
        for c, value in p.items():
            posteriors[range(len(f)), c] += value / total
            for each in trigrams(c):
                contexts[each] += value / total
        np.add.at(words, f, posteriors)
        tags += posteriors.argmax(axis=1).tolist()
    found = pure.expected_counts(target)
    assert found[0] == pytest.approx(contexts)
    assert found[1] == pytest.approx(words)
    assert pure.tag(target).tolist() == tags


def test_em_finds_the_class_of_an_ambiguous_word_from_its_context():
    text = Corpus.of(
        map(str.split, ["the dog runs", "the cat sleeps", "the fish runs", "the dog fish"] * 5)
    )
    classes = {"the": [0], "dog": [1], "cat": [1], "runs": [2], "sleeps": [2], "fish": [1, 2]}
    allowed = np.array([[c in classes[word] for c in range(3)] for word in text.symbols])
    assert ClassModel.train(text, allowed, 6).tag(text).tolist() == [0, 1, 2] * 20


@pytest.mark.parametrize("cells", [7, 1 << 20])
def test_the_bilexical_parameters_are_those_of_plain_em(cells, monkeypatch):
    monkeypatch.setattr(bilexicon, "_BATCH_CELLS", cells)
    source, target, pure, lexicon = random_model(0)
    tagged = list(zip(target.tokens.tolist(), pure.tag(target).tolist(), strict=True))
    p = defaultdict(lambda: 1.0)
    for _ in range(bilexicon.ITERATIONS):
        counts, totals = Counter(), Counter()
        for i, sentence in enumerate(source):
            for fc in tagged[target.offsets[i] : target.offsets[i + 1]]:
                for e in (EPSILON, *sentence):
                    share = p[fc, e] / sum(p[fc, other] for other in (EPSILON, *sentence))
                    counts[fc, e] += share
                    totals[e] += share
        p = {(fc, e): count / totals[e] for (fc, e), count in counts.items()}
    for ((f, c), e), value in p.items():
        in_class = sum(v for ((_, c2), e2), v in p.items() if (c2, e2) == (c, e))
        assert bilexical(lexicon, pure, e)[f, c] == pytest.approx(value / in_class, abs=3e-4)


def test_the_three_kinds_of_smoothing():
    given = np.array([0.5, 0.5]), np.array([0.9, 0.1]), np.array([0.2, 0.6])
    assert smoothed("interpolation", 0.75, *given) == pytest.approx([0.8, 0.2])
    assert smoothed("maximum", 0, *given) == pytest.approx([0.9, 0.5])
    assert smoothed("e-testing", 0.3, *given) == pytest.approx([0.5, 0.1])


def test_held_out_text_decides_how_far_the_source_is_trusted():
    rng = random.Random(0)
    words = [f"w{i}" for i in range(60)]
    spoken, other = ([rng.choices(words, k=3) for _ in range(200)] for _ in range(2))
    target = Corpus.of(spoken)
    unigrams, tags = np.bincount(target.tokens)[:, None] / 600, np.zeros(600, int)
    related, unrelated = (
        TriClass.train(Corpus.of(each), target, tags, unigrams, "interpolation").constant
        for each in (spoken, other)
    )
    assert unrelated < 0.5 < 0.9 < related


@pytest.mark.parametrize("smoothing", ["interpolation", "maximum", "e-testing"])
@pytest.mark.parametrize("seed", range(5))
def test_viterbi_over_word_lists_finds_the_best_words_and_classes(seed, smoothing):
    _, target, pure, lexicon = random_model(seed)
    model, rng = TriClass(target.symbols, lexicon, smoothing, 0.4), random.Random(seed)
    lists = [{word: [rng.uniform(0, 2)] for word in rng.sample("abcd", 3)} for _ in range(3)]
    emissions = dict(zip(target.symbols, dense(lexicon, model.emissions(["x", "z"])), strict=True))
    best, words = max(
        (
            contextual(pure, c)
            * math.prod(emissions[f[i]][c[i]] * math.exp(-lists[i][f[i]][0]) for i in range(3)),
            f,
        )
        for f in product(*lists)
        for c in product(range(CLASSES), repeat=3)
    )
    arcs = word_choices(lists, [], 1)
    choices = arcs.source([EPSILON, *arcs.words[1:]], {"input": 1.0})
    g = [Component._of("words", model.graph(["x", "z"])), Component._of("classes", pure.graph())]
    path = WordDecoder(g).decode(choices, Beam(math.inf, 1))
    assert tuple(path.tape(1)) == words
    assert sum(path.features) == pytest.approx(-math.log(best), abs=1e-4)
