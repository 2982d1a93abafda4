"""The fast phrase search, at a beam that loses nothing, against pynini and the general search."""

import math
import random
from itertools import product

import numpy as np
import pytest
from random_fsts import (
    WORDS,
    best_cost,
    cost,
    loops,
    make_fst,
    random_arcs,
    random_finals,
    random_pair,
    scaled,
    sentence,
)

import cascade
from cascade import Cascade, Component
from cascade._engine.beam import Beam
from cascade._engine.words import WordDecoder

WIDE = Beam(1e4, 10_000)
EXACT = Beam(math.inf, 1)


def random_trie(rng):
    phrases = [
        each for n in (1, 2, 3) for each in product(WORDS, repeat=n) if rng.random() < 1.5 / n**2
    ]
    states = {(): 0} | {each[:n]: None for each in phrases for n in range(1, len(each))}
    states = {prefix: number for number, prefix in enumerate(states)}
    arcs = [(states[p[:-1]], q, p[-1], "<eps>", cost(rng)) for p, q in states.items() if p]
    arcs += [(states[p[:-1]], 0, p[-1], rng.choice(WORDS), cost(rng)) for p in phrases]
    return make_fst(arcs, {0: cost(rng)}, WORDS, WORDS)


def random_table(rng):
    outputs = [*WORDS, "<eps>"]
    arcs = [(0, 0, f, e, cost(rng)) for f in WORDS for e in rng.sample(outputs, rng.randint(1, 3))]
    return make_fst(arcs, {0: cost(rng)}, WORDS, WORDS)


def random_speller(rng):
    def written():
        return rng.choice([*WORDS, "<eps>"])

    arcs = [(0, rng.randrange(4), word, written(), cost(rng)) for word in WORDS]
    arcs += [(q, rng.randrange(q), "<eps>", written(), cost(rng)) for q in range(1, 4)]
    return make_fst(arcs, {0: cost(rng)}, WORDS, WORDS)


def random_scorer(rng):
    """With failure arcs, and the same without them."""
    outputs = {word: rng.choice([word, word, *WORDS, "<eps>"]) for word in WORDS}
    arcs, plain, finals, all_finals = [], {}, {0: cost(rng)}, {}
    for q in range(5):
        lower, backoff = rng.randrange(max(q, 1)), cost(rng)
        if q:
            arcs.append((q, lower, "<phi>", "<eps>", backoff))
        for word in WORDS:
            if q == 0 or rng.random() < 0.4:
                plain[q, word] = rng.randrange(5), cost(rng)
                arcs.append((q, plain[q, word][0], word, outputs[word], plain[q, word][1]))
            else:
                plain[q, word] = plain[lower, word][0], plain[lower, word][1] + backoff
        if rng.random() < 0.5:
            finals[q] = cost(rng)
        all_finals[q] = finals[q] if q in finals else all_finals[lower] + backoff
    flat = [(q, to, word, outputs[word], weight) for (q, word), (to, weight) in plain.items()]
    return make_fst(arcs, finals, ["<phi>", *WORDS], WORDS), make_fst(
        flat, all_finals, WORDS, WORDS
    )


def random_phrase_cascade(rng):
    pairs = [(each, each) for each in (random_trie(rng), random_table(rng))]
    for _ in range(rng.randint(0, 3)):
        pairs.append(random_scorer(rng) if rng.random() < 0.6 else (random_speller(rng),) * 2)
    weights = [rng.choice([0.5, 1, 2]) for _ in pairs]
    components = [Component(f"c{i}", ours, weights[i]) for i, (ours, _) in enumerate(pairs)]
    return components, [scaled(plain, w) for (_, plain), w in zip(pairs, weights, strict=True)]


def random_input(rng):
    if rng.random() < 0.3:
        return sentence(rng.choices(WORDS, k=rng.randint(0, 6)))
    return make_fst(random_arcs(rng, 5, acyclic=True), random_finals(rng, 5), WORDS, WORDS)


def total(components, path):
    weights = [1, *(weight for each in components for weight in each.weights.values())]
    return np.dot(weights, path.features)


def fast_path(decoder, words, beam=WIDE):
    """With no second attempt by the general search."""
    with decoder._fast.borrow() as search:
        return search.best_path(Component("input", words)._native(), beam._native())


@pytest.mark.parametrize("seed", range(60))
def test_it_finds_what_pynini_does(seed):
    rng = random.Random(seed)
    components, plain = random_phrase_cascade(rng)
    decoder = WordDecoder(components)
    for words in (random_input(rng) for _ in range(5)):
        path = fast_path(decoder, words)
        assert total(components, path) == pytest.approx(best_cost([words, *plain]), abs=1e-3)
        [(written, _)] = decoder.outputs([Component("input", words)._native()], WIDE)
        assert written == path.tape(len(components) - 1)


@pytest.mark.parametrize("kind", ["mj1", "mj2", "window"])
def test_with_r_it_finds_what_the_general_search_does(kind):
    for seed in range(30):
        rng = random.Random(seed)
        components, _ = random_phrase_cascade(rng)
        if rng.random() < 0.3:
            components[0] = Component("front", random_pair(rng, acyclic=True)[0])
        components.insert(1, Component.reordering(kind, 0.1, distortion_limit=3))
        decoder, words = WordDecoder(components), random_input(rng)
        fast, exact = fast_path(decoder, words), decoder.decode(Component("input", words), EXACT)
        assert (fast is None) == (exact is None)
        if fast:
            assert total(components, fast) == pytest.approx(total(components, exact), abs=1e-3)


def random_rewriter(rng):
    """Any small FST. Epsilon arcs lead only to later states, but for one costly insertion loop."""
    size = rng.randint(1, 3)
    outputs = [*WORDS, "<eps>"]
    arcs = [
        (q, rng.randrange(size), word, rng.choice([word, *outputs]), cost(rng))
        for q, word in product(range(size), WORDS)
        for _ in range(rng.choice([0, 1, 1, 1, 2]))
    ]
    for q in range(size):
        if rng.random() < 0.3:
            target = rng.randrange(q, size)
            arcs.append((q, target, "<eps>", rng.choice(outputs), cost(rng) + 5 * (target == q)))
    return make_fst(arcs, random_finals(rng, size), WORDS, WORDS)


@pytest.mark.parametrize("reorders", [False, True])
def test_it_takes_any_small_fst_in_any_place(reorders):
    found = 0
    for seed in range(150):
        rng = random.Random(seed)
        components, plain = random_phrase_cascade(rng)
        if reorders:
            components.insert(1, Component.reordering("window", 0.1, distortion_limit=3))
        place, rewriter = rng.randint(0, len(components)), random_rewriter(rng)
        components.insert(place, Component("x", rewriter))
        plain.insert(place, rewriter)
        decoder, words = WordDecoder(components), sentence(rng.choices(WORDS, k=rng.randint(0, 3)))
        if reorders:
            exact = decoder.decode(Component("input", words), EXACT)
            expected = total(components, exact) if exact else math.inf
        else:
            expected = best_cost([words, *plain])
        path = fast_path(decoder, words, Beam(30, 10_000))
        assert (total(components, path) if path else math.inf) == pytest.approx(
            expected, abs=1e-3
        ), seed
        if path:
            found += 1
            [(written, _)] = decoder.outputs(
                [Component("input", words)._native()], Beam(30, 10_000)
            )
            assert written == path.tape(len(components) - 1)
    assert found > 70


@pytest.mark.parametrize("seed", range(20))
def test_a_component_of_any_shape_leaves_the_search_exact(seed):
    rng = random.Random(seed)
    components, plain = random_phrase_cascade(rng)
    ours, theirs = random_pair(rng, failures=rng.random() < 0.5, epsilons=rng.choice([0, 0.2]))
    place = rng.randrange(len(components))
    components[place], plain[place] = Component("odd", ours), theirs
    words = random_input(rng)
    path = WordDecoder(components).decode(Component("input", words), WIDE)
    found = total(components, path) if path else math.inf
    assert found == pytest.approx(best_cost([words, *plain]), abs=1e-3)


@pytest.mark.parametrize("reordering", ["none", "window"])
def test_a_trained_model_s_best_translations_are_those_of_the_exact_search(reordering):
    """With orientations, classes, a recaser and copied words."""
    data = cascade.demo_data()
    model = cascade.train_phrase(
        data / "train.en", {"de": data / "train.de"}, reordering=reordering
    )
    assert model._stages.search.sentences._fast
    for line in "It will rain.", "Snow in Zermatt", "tomorrow <unk> fog":
        fast, exact = (model.decode(line, beam=beam, nbest=5) for beam in (500, math.inf))
        assert [each.cost for each in fast] == pytest.approx([e.cost for e in exact], abs=1e-3)
        assert fast[0].features == pytest.approx(exact[0].features, abs=1e-3)
        assert fast[0].segments == exact[0].segments
        assert model.decode(line, beam=500) == fast[0]


def test_a_last_component_that_cannot_read_the_best_words_gets_others():
    trie = Component("trie", loops(("a", "a", 0)))
    table = Component("table", loops(("a", "x", 0), ("a", "y", 1)))
    model = Cascade([trie, table, Component("recaser", loops(("y", "Y", 0)))])
    assert model._stages.search.sentences._fast
    assert model.decode("a a").text == "Y Y"
