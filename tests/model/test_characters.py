import math
import pickle
import random

import pynini
import pytest
import tones
from pynini.lib import byte, rewrite

import cascade
from cascade import Cascade, Component, DataError, graphs

ANYTHING = byte.BYTE.closure().optimize()


def rule(old, new, cost=0, mode="obl"):
    change = pynini.cross(old, pynini.accep(new, weight=cost))
    return pynini.cdrewrite(change, "", "", ANYTHING, mode=mode)


@pytest.mark.parametrize("seed", range(15))
def test_rules_give_what_pynini_does(seed):
    rng = random.Random(seed)
    pieces = ["a", "é", "a é", "b a", "猫"]
    rules = [rule(*rng.sample(pieces, 2), rng.uniform(1, 90), "opt") for _ in range(2)]
    text, expected = " ".join(rng.choices(pieces, k=4)), {}
    for _, output, cost in rewrite.rewrite_lattice(text, rules[0] @ rules[1]).paths().items():
        expected[output] = min(float(cost), expected.get(output, math.inf))
    model = Cascade([Component(f"rule{n}", each) for n, each in enumerate(rules)])
    found = model.decode(text, nbest=len(expected) + 1)
    assert {each.text: each.cost for each in found} == pytest.approx(expected, abs=1e-3)
    assert model.decode(text) == found[0]


def test_a_grammar_stands_between_and_after_words(tmp_path):
    table = graphs.phrase_table([("21", "twenty one", 0.6), ("21", "twenty-one", 0.4)])
    digits = Component("digits", rule("twenty-one", "XXI", -1))
    counted = graphs.word_penalty(0.01)
    model = Cascade([Component("unit", rule("€", " euros")), *table, digits, counted])
    model.save(tmp_path / "model")
    for same in model, cascade.load(tmp_path / "model"), pickle.loads(pickle.dumps(model)):
        found = same.decode("21€ für", nbest=5)
        assert [each.text for each in found] == ["XXI euros für", "twenty one euros für"]
        assert [each.features["word_penalty"] for each in found] == [3, 4]
        assert found[0].features.keys() == same.weights.keys()
    assert model.with_weights({"digits": 0}).decode(["21"]).text == "twenty one"
    assert model.decode("").text == ""
    assert model.decode(pynini.accep("21 €")).text == "XXI euros"
    assert (Cascade(table) @ Cascade([digits])).decode("21").text == "XXI"


def test_a_grammar_follows_a_recogniser():
    network, g = tones.network(), graphs.language_model(["it will rain", "twenty one days"])
    parts = [*graphs.acoustic(network), graphs.lexicon(network, g), g]
    digits = Component("digits", rule("twenty one", "21"))
    audio = tones.audio(tones.say("it will rain twenty one days"))
    for model in (
        Cascade([*parts, digits]),
        Cascade([*parts[:-1], digits]),
        Cascade([*parts, digits], language="en"),
        Cascade(parts) @ Cascade([digits]),
    ):
        best = model.decode(audio)
        assert best.text == "it will rain 21 days"
        assert best.features.keys() == model.weights.keys()
        assert model.lattice(audio).best().cost == pytest.approx(best.cost, abs=1e-3)


def test_a_grammar_follows_a_translator_of_prose():
    source, target = ["It is 5 now.", "It is Monday."], ["Es ist jetzt 5.", "Es ist Montag."]
    model = cascade.train_phrase(source * 3, {"de": target * 3}, classes=0)
    short = Component("short", rule("ist", "war"))
    for each in model.insert(short, after="recaser"), model @ Cascade([short]):
        assert each.decode("It is 17 now.").text == model.decode("It is 17 now.").text.replace(
            "ist", "war"
        )
    early = Component("early", rule("Sunday", "Monday"))
    assert (Cascade([early]) @ model).decode("It is Sunday.").text == "Es ist Montag."
    with pytest.raises(DataError, match="in front"):
        model.insert(early, before="segmentation")


def test_its_weight_is_tuned():
    model = Cascade([Component("rule", rule("colour", "color", 1, "opt"))])
    sources = ["the colour of the sky is blue", "a colour that I like is red"]
    references = [each.replace("colour", "color") for each in sources]
    assert cascade.tune(model, sources, references).decode(sources[0]).text == references[0]


def test_a_grammar_that_refuses_is_named():
    with pytest.raises(DataError, match="'form'"):
        Cascade([Component("form", pynini.accep("a b"))]).decode("a c")
