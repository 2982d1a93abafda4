"""The joint model against its formulas, worked out by counting and by trying every path."""

import math
import random
import sys
from collections import Counter
from itertools import product

import pytest

from cascade import Cascade, Component
from cascade._engine.fst.corpus import Corpus
from cascade._model.text_policy import TextPolicy
from cascade._sources.align import read_pharaoh
from cascade._sources.joint.backoff import backoff_graph
from cascade._sources.joint.conditional import DISCOUNT
from cascade._sources.joint.extended import unlabel
from cascade._sources.joint.factored import Options
from cascade._sources.joint.labelling import label, segment, with_early_variants
from cascade._sources.lm import estimate, sentence_costs
from cascade._systems.joint.components import BEAM, joint_components

ALL = [Options(sys.maxsize, 0)] * 3
ONES = dict.fromkeys(["joint", "direct", "inverse", "deletions"], 1)


def corpus(seed, languages=("x", "y"), size=12):
    rng = random.Random(seed)
    lines = [rng.choices("abc", k=rng.randint(1, 4)) for _ in range(size)]
    targets = {}
    for language in languages:
        own = [rng.choices("ab", k=rng.randint(1, len(line))) for line in lines]
        links = [
            " ".join(f"{rng.randrange(len(line))}-{j}" for j in range(len(words)))
            for line, words in zip(lines, own, strict=True)
        ]
        alignments = read_pharaoh(links, list(map(len, lines)), list(map(len, own)))
        targets[language] = Corpus.of(own), alignments
    source = Corpus.of(lines)
    monos = [label(source, [(text, segment(source, text, a))]) for text, a in targets.values()]
    return source, targets, monos


def parts(symbol):
    (word,), *phrases = unlabel(symbol)
    return word, *map(tuple, phrases)


def arcs_by_state(fst):
    name = fst.output_symbols().find
    return {
        state: {name(arc.olabel): (float(arc.weight), arc.nextstate) for arc in fst.arcs(state)}
        for state in fst.states()
    }


def walk(fst, arcs, symbols):
    """The cost of writing `symbols`, failing wherever a state lacks the next."""
    state, total = fst.start(), 0.0
    for symbol in [*symbols, None]:
        while symbol not in arcs[state] and (symbol or float(fst.final(state)) == math.inf):
            if "<phi>" not in arcs[state]:
                return math.inf
            cost, state = arcs[state]["<phi>"]
            total += cost
        cost, state = arcs[state][symbol] if symbol else (float(fst.final(state)), None)
        total += cost
    return total


def test_the_first_word_costs_what_the_factored_formula_says():
    source, _, monos = corpus(0, size=40)
    graph, _ = backoff_graph(source, monos, 1, "witten-bell", ALL)
    fst = graph.to_pynini()
    edge = "", ("",), ("",)
    events = []
    for lines in zip(*monos, strict=True):
        row = [(*parts(x), parts(y)[1]) for x, y in zip(*lines, strict=True)]
        events += zip([edge, *row], [*row, edge], strict=True)

    def smoothed(event, levels):
        """Each level lists an event once for each longer context, among those that fit."""
        p = 0
        for discount, seen in zip((0, DISCOUNT, DISCOUNT), levels, strict=True):
            counts = Counter(each for _, each in seen)
            if seen:
                p = (max(counts[event] - discount, 0) + discount * len(counts) * p) / len(seen)
        return p

    def q(word, *phrases):
        kinds = {((v, bool(x), bool(y)), now[0]) for (v, x, y), now in events}
        closed = {each for each in kinds if all(each[0][1:])}
        p = smoothed(word, [kinds, closed, {(0, now[0]) for old, now in events if old == edge}])
        for i, phrase in enumerate(phrases, 1):
            kinds = {((old[0], bool(old[i])), now[i]) for old, now in events if now[0] == word}
            closed = {each for each in kinds if each[0][1]}
            p *= smoothed(phrase, [kinds, closed, {each for each in closed if not each[0][0]}])
        return p

    first = int(graph.states["first_arc"][fst.start()])
    checked = 0
    for row, arc in enumerate(fst.arcs(fst.start()), first):
        if (symbol := fst.output_symbols().find(arc.olabel)) != "<phi>":
            assert graph.features[row, 0] == pytest.approx(-math.log(q(*parts(symbol))), abs=1e-4)
            checked += 1
    assert checked > len({now for old, now in events if old == edge})


def test_j_offers_the_whole_cross_product():
    source, _, monos = corpus(1)
    graph, _ = backoff_graph(source, monos, 3, "kneser-ney", ALL)
    xs, ys = ([parts(symbol) for symbol in mono.symbols] for mono in monos)
    assert {parts(symbol) for symbol in graph.native.output_symbols()[3:]} == {
        (*x, y[1]) for x, y in product(xs, ys) if x[0] == y[0]
    }


@pytest.mark.parametrize("order", [1, 2, 4])
@pytest.mark.parametrize("most", [1, 3])
def test_the_search_of_j_finds_the_cheapest_string_whatever_the_order_of_words(order, most):
    source, _, monos = corpus(2)
    graph, _ = backoff_graph(source, monos, order, "witten-bell", [Options(most, 0)] * 3)
    model = Cascade([Component._of("joint", graph, ONES)])
    fst = graph.to_pynini()
    arcs, symbols = arcs_by_state(fst), graph.native.output_symbols()[3:]
    for words in product("abc", repeat=2):
        choices = [[each for each in symbols if each[0] == word] for word in words]
        expected = min(walk(fst, arcs, string) for string in product(*choices))
        found = model.decode(" ".join(words), beam=math.inf).cost
        assert found == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_the_cascade_finds_the_best_sum_of_every_languages_scores(seed):
    source, targets, _ = corpus(seed)
    components = joint_components(source, targets, 3, "witten-bell")
    policy = TextPolicy(languages=tuple(targets), extended=True)
    model = Cascade(components, text=policy, beam=BEAM)
    weights = dict.fromkeys(model.weights, 1.0) | {"x_lm": 0.5, "y_lm": 2, "y_words": -3}
    model = model.with_weights(weights)

    def translations(name, mono, words):
        """The cheapest cost of each."""
        joint, lm = model[f"{name}_joint"].fst, estimate(targets[name][0], 3, "witten-bell")
        arcs, costs = arcs_by_state(joint), {}
        for string in product(*([s for s in mono.symbols if s[0] == word] for word in words)):
            written = [word for symbol in string for word in parts(symbol)[1]]
            cost = walk(joint, arcs, string) + weights[f"{name}_words"] * len(written)
            cost += weights[f"{name}_lm"] * sentence_costs(lm, [written])[0]
            costs[" ".join(written)] = min(cost, costs.get(" ".join(written), math.inf))
        return costs.values()

    monos = [with_early_variants(source, *each)[1] for each in targets.values()]
    for words in ["a", "b"], ["c", "a"], ["b", "b"]:
        own = [translations(name, mono, words) for name, mono in zip(targets, monos, strict=True)]
        expected = sorted(map(sum, product(*own)))[:7]
        found = model.decode(" ".join(words), beam=math.inf, nbest=7)
        assert [each.cost for each in found] == pytest.approx(expected, abs=1e-3)
        assert model.decode(" ".join(words), beam=math.inf).cost == pytest.approx(found[0].cost)


def test_a_word_that_writes_nothing_forms_a_token_with_the_next():
    source = Corpus.of(map(str.split, ["red car"] * 3 + ["car"]))
    text = Corpus.of(map(str.split, ["coche rojo"] * 3 + ["coche"]))
    links = read_pharaoh(["0-1 1-0"] * 3 + ["0-0"], [2, 2, 2, 1], [2, 2, 2, 1])
    model = Cascade(joint_components(source, {"es": (text, links)}, 2, "witten-bell"))
    features = model.decode("red car").features
    # "red" is always silent, and "car" writes "coche rojo" three times in four.
    assert features["direct_phrase"] == pytest.approx(-math.log(1 - DISCOUNT / 3 / 4), abs=1e-5)
    assert (features["deletions"], features["es_words"]) == (1, 2)
