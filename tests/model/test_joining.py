import math
import multiprocessing
import random
from pathlib import Path

import pynini
import pytest
from random_fsts import loops
from released import kinds

import cascade
from cascade import Cascade, Component, DataError, TextPolicy

RELEASED = Path(__file__).parents[1] / "released" / "2f53c07"


def table(rng, inputs, outputs):
    return [(a, b, rng.uniform(0, 3)) for a in inputs for b in rng.sample(outputs, 2)]


@pytest.mark.parametrize("second_name", ["other", "table"])
@pytest.mark.parametrize("seed", range(10))
def test_two_text_cascades_give_their_composition(seed, second_name, tmp_path):
    rng = random.Random(seed)
    first, second = table(rng, "abc", list("klm")), table(rng, "klm", list("xyz"))
    joined = Cascade([Component("table", loops(*first), 2)], language="mid") @ Cascade(
        [Component(second_name, loops(*second), 0.5)], language="end"
    )
    own = "table" if second_name == "other" else "mid_table"
    assert joined.weights == {own: 2, second_name: 0.5} and joined.languages == ("end",)
    joined.with_weights({own: 0.1}).save(tmp_path)
    words = rng.choices("abc", k=5)
    best = [
        min((0.1 * p + 0.5 * q, z) for a, b, p in first for c, z, q in second if (a, b) == (w, c))
        for w in words
    ]
    found = cascade.load(tmp_path).decode(" ".join(words), beam=math.inf)
    assert found.text.split() == [word for _, word in best]
    assert found.cost == pytest.approx(sum(cost for cost, _ in best), abs=1e-4)
    assert found.source == " ".join(words)


def test_prose_is_translated_through_a_pivot(tmp_path):
    german = cascade.load(RELEASED / "phrase")
    french = cascade.train_phrase(kinds.GERMAN, {"fr": kinds.FRENCH}, source_language="de", order=2)
    pivot, line = german.couple(french, by="1best"), "Ab ba cab."
    assert pivot.decode(line).text == french.decode(german.decode(line).text).text
    assert pivot.weights["de_target_lm"] == german.weights["target_lm"]
    (cascade.load(RELEASED / "recognizer") @ (german @ french)).save(tmp_path)
    spoken = cascade.load(tmp_path)
    assert spoken.decode(line) == (german @ french).decode(line)
    recording = kinds.inputs("recognizer", spoken)[0]
    assert spoken.decode(recording).translations.keys() == {"fr"}
    assert spoken.recognizer.decode(recording).source


def test_a_recognisers_feature_is_kept_beside_a_targets_of_its_name():
    *front, grammar = cascade.load(RELEASED / "ctc")
    speech = Cascade([*front, Component("lm", grammar)])
    swap = Component("swap", loops(("ab", "x", 0), ("ba", "y", 0), ("<unk>", "x", 1)))
    joined = speech @ Cascade([swap, Component("lm", loops(("x", "x", 1), ("y", "y", 2)))])
    [frames] = kinds.inputs("ctc", speech)
    found = speech.couple(joined, by="1best").decode(frames)
    assert found.features["source_lm"] == pytest.approx(speech.decode(frames).features["lm"])
    assert joined["lm"].num_arcs == 2


def test_a_coupled_models_recogniser_is_reached_by_name():
    coupled = cascade.load(RELEASED / "coupled")
    assert "source_lm" in coupled and "target_lm" in coupled and "grammar" not in coupled
    assert coupled["source_lm"] is coupled.recognizer["source_lm"]
    changed = coupled.replace("source_lm", Component("source_lm", loops(("ba", "ba", 0))))
    assert set(changed.decode(kinds.inputs("coupled", coupled)[0]).source.split()) <= {"ba"}


def test_tokens_and_fsts_are_inputs():
    arcs = ("New York", "NY", 1), ("a", "x", 1), ("b", "y", 3)
    model = Cascade([Component("table", loops(*arcs))], text=TextPolicy(tokenized=True))
    assert model.decode(["a", "b"]) == model.decode("a b")
    assert model.decode(("New York", "a")).text == "NY x"
    either = pynini.accep("a a", weight=5) | pynini.accep("b")
    assert [(each.text, each.cost) for each in model.decode(either, nbest=5)] == [
        ("y", 3),
        ("x x", 7),
    ]


def test_a_pool_of_processes_decodes():
    model = cascade.load(RELEASED / "phrase")
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.map(model.decode, kinds.SENTENCES) == list(map(model.decode, kinds.SENTENCES))


@pytest.mark.parametrize(
    "misuse",
    [
        lambda model: Cascade(7),
        lambda model: Cascade(model, text="prose"),
        lambda model: Cascade(model, beam="wide"),
        lambda model: Cascade(model, word_beam=3),
        lambda model: Cascade(model, input_weights={"x": "much"}),
        lambda model: Cascade(model, language=3),
        lambda model: model[0],
        lambda model: model[["swap"]],
        lambda model: model.with_weights([1, 2]),
        lambda model: model.insert("swap", after="swap"),
        lambda model: model.replace("swap", None),
        lambda model: model.remove(None),
        lambda model: model.decode("Ab", beam="wide"),
        lambda model: model.decode(["Ab", 3]),
        lambda model: model.decode_all(7),
        lambda model: model.lattice("Ab", width="wide"),
        lambda model: model.expand(max_arcs="many"),
        lambda model: model.rescore("neural", "function"),
        lambda model: model.rescore("neural", len, nbest=0),
        lambda model: model.rescore("swap", len),
        lambda model: model.save(None),
        lambda model: model @ "model",
        lambda model: cascade.load(7),
        lambda model: cascade.Beam("wide", 3),
    ],
)
def test_a_wrong_type_gets_our_error(misuse):
    with pytest.raises(DataError):
        misuse(cascade.load(RELEASED / "custom"))
