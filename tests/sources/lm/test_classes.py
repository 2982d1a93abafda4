import math
import random
from collections import Counter
from itertools import pairwise

import pytest

from cascade import Cascade, Component
from cascade._engine.fst.corpus import Corpus
from cascade._sources.lm import estimate, sentence_costs
from cascade._sources.lm.classes import class_graphs, word_classes


def made_up(rng):
    """Sentences of a determiner, any adjectives and a noun, and some of no grammar at all."""
    lines = [
        [rng.choice("ab"), *rng.choices("cde", k=rng.randint(0, 2)), rng.choice("fgh")]
        for _ in range(150)
    ]
    return lines + [rng.choices("abcdefgh", k=4) for _ in range(5)]


def likelihood(lines, classes):
    pairs = Counter(p for line in lines for p in pairwise([None, *map(classes.get, line), None]))
    singles = Counter(second for _, second in pairs.elements())
    return sum(n * math.log(n) for n in pairs.values()) - 2 * sum(
        n * math.log(n) for n in singles.values()
    )


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("count", [2, 3, 5])
def test_no_word_would_do_better_in_another_class(seed, count):
    lines = made_up(random.Random(seed))
    corpus = Corpus.of(lines)
    classes = dict(zip(corpus.symbols, word_classes(corpus, count).tolist(), strict=True))
    moves = [classes | {word: other} for word in classes for other in range(count)]
    assert max(likelihood(lines, each) for each in moves) < likelihood(lines, classes) + 1e-6


def test_words_pass_through_the_class_model_at_the_cost_of_their_classes():
    lines = made_up(random.Random(0))
    corpus = Corpus.of(lines)
    classes = dict(zip(corpus.symbols, map(str, word_classes(corpus, 3)), strict=True))
    assert classes["c"] == classes["d"] != classes["f"] == classes["g"]
    plain = estimate(Corpus.of(map(classes.get, line) for line in lines), 3)
    model = Cascade(map(Component._of, ["tagger", "class_lm"], class_graphs(corpus, 3, 3)))
    for line in "a c d f", "h h a":
        [expected] = sentence_costs(plain, [list(map(classes.get, line.split()))])
        found = model.decode(line)
        assert (found.text, found.cost) == (line, pytest.approx(expected, abs=1e-4))
    assert model.decode("a zebra").unknown == ("zebra",)
