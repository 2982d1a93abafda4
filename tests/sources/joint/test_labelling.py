import math
import random
from itertools import product

import numpy as np
import pytest

from cascade import Cascade, Component
from cascade._engine.fst.corpus import Corpus
from cascade._sources.align import Alignments, read_pharaoh
from cascade._sources.joint.extended import unlabel
from cascade._sources.joint.labelling import label, segment, with_early_variants
from cascade._sources.joint.transducer import joint_graph
from cascade._sources.lm import estimate, sentence_costs


def aligned(source, lines, links):
    target = Corpus.of(line.split() for line in lines)
    lengths = [[len(sentence) for sentence in corpus] for corpus in (source, target)]
    return target, read_pharaoh(links, *lengths)


def extended(source, targets):
    return label(source, [(each, segment(source, each, links)) for each, links in targets])


def spelled(strings):
    return [[symbol.replace("\xa0", " ") for symbol in string] for string in strings]


def test_the_papers_example():
    source = Corpus.of([["temperaturas", "máximas", "en", "descenso"]])
    basque = aligned(source, ["tenperatura maximoa jaitsiko da"], ["0-0 1-1 3-2 3-3"])
    english = aligned(source, ["high temperatures falling"], ["0-1 1-0 3-2"])
    assert spelled(extended(source, [basque, english])) == [
        [
            "temperaturas | tenperatura |",
            "máximas | maximoa | high temperatures",
            "en | |",
            "descenso | jaitsiko da | falling",
        ]
    ]


def test_an_unlinked_word_waits_for_the_next_link_or_the_end():
    source = Corpus.of([["a", "b", "c"], ["d", "e"]])
    target = aligned(source, ["w x y z", "u v"], ["0-0 1-2", ""])
    assert spelled(extended(source, [target])) == [
        ["a | w", "b | x y", "c | z"],
        ["d |", "e | u v"],
    ]


def random_corpus(rng, words, size):
    sources = [rng.choices(words, k=rng.randint(1, 4)) for _ in range(size)]
    targets = [rng.choices(words, k=rng.randint(1, 4)) for _ in range(size)]
    links = [
        " ".join(
            f"{rng.randrange(len(s))}-{rng.randrange(len(t))}" for _ in range(rng.randint(0, 4))
        )
        for s, t in zip(sources, targets, strict=True)
    ]
    source = Corpus.of(sources)
    return sources, targets, source, aligned(source, map(" ".join, targets), links)


def test_inverse_labelling_gives_both_sentences_back():
    words = ["a", "|", "_", "\\", "a_b|", "\\|", "<s>", "\\<unk>", "#0"]
    sources, targets, source, target = random_corpus(random.Random(0), words, 200)
    for i, symbols in enumerate(extended(source, [target])):
        fields = zip(*map(unlabel, symbols), strict=True)
        assert [[w for phrase in field for w in phrase] for field in fields] == [
            sources[i],
            targets[i],
        ]


@pytest.mark.parametrize("smoothing", ["kneser-ney", "witten-bell"])
def test_the_search_finds_the_most_probable_extended_string(smoothing):
    rng = random.Random(1)
    _, _, source, target = random_corpus(rng, ["a", "b", "c"], 15)
    strings = extended(source, [target])
    ngrams = estimate(strings, 3, smoothing)
    model = Cascade([Component._of("joint", joint_graph(source, [target], 3, smoothing))])
    for _ in range(10):
        words = rng.choices("abc", k=3)
        choices = [[each for each in strings.symbols if each[0] == word] for word in words]
        expected = min(sentence_costs(ngrams, product(*choices)))
        assert model.decode(" ".join(words), beam=math.inf).cost == pytest.approx(
            expected, abs=1e-4
        )


def test_a_word_with_a_long_wait_is_also_learned_in_its_own_place():
    source = Corpus.of([["dry", "in", "the", "north"], ["red", "car"]])
    target = Corpus.of([["im", "Norden", "trocken"], ["voiture", "rouge"]])
    links = np.array([(0, 2), (1, 0), (3, 1), (0, 1), (1, 0)], np.int32)
    words, strings = with_early_variants(source, target, Alignments(links, np.array([0, 3, 5])))
    assert list(words) == [*source, ["dry", "in", "the", "north"]]
    assert [[unlabel(symbol)[1] for symbol in each] for each in strings] == [
        [[], ["im"], [], ["Norden", "trocken"]],
        [[], ["voiture", "rouge"]],
        [["trocken"], ["im"], [], ["Norden"]],
    ]
