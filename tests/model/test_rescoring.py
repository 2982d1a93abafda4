import math
import pickle
from pathlib import Path

import pytest
from random_fsts import loops
from released import kinds

import cascade
from cascade import Cascade, Component, DataError

RELEASED = Path(__file__).parents[1] / "released" / "2f53c07"
MODEL = Cascade([Component("table", loops(("a", "x", 1), ("a", "y", 2), ("a", "z", 4)))])


def counts_x(text, texts):
    return [10 * each.count("x") + len(text) for each in texts]


def test_the_functions_cost_is_a_weighted_feature():
    model = MODEL.rescore("neural", counts_x)
    assert model.weights == {"table": 1, "neural": 1}
    best = model.decode("a a")
    assert (best.text, best.cost, best.features) == ("y y", 7, {"table": 4, "neural": 3})
    assert [each.cost for each in model.decode("a", nbest=3)] == [3, 5, 12]
    assert model.with_weights({"neural": 0.01}).decode("a a").text == "x x"
    assert model.lattice("a").best().features == {"table": 2, "neural": 1}
    assert model.remove("neural").decode("a a") == MODEL.decode("a a")
    assert pickle.loads(pickle.dumps(model)).decode("a a") == best


def test_only_the_best_are_rescored():
    assert MODEL.rescore("neural", counts_x, nbest=1).decode("a").text == "x"


def test_a_saved_model_keeps_the_weight_and_asks_for_the_function(tmp_path):
    MODEL.rescore("neural", counts_x).with_weights({"neural": 0.01}).save(tmp_path)
    model = cascade.load(tmp_path)
    with pytest.raises(DataError, match=r"model.rescore\('neural', function\)"):
        list(model.decode_all(["a"], strict=False))
    assert model.rescore("neural", counts_x).decode("a").cost == pytest.approx(1.11)


@pytest.mark.parametrize("costs", [[1], None, [1, 2, math.nan], ["a", "b", "c"]])
def test_wrong_costs_are_refused(costs):
    with pytest.raises(DataError, match="a finite cost for each"):
        MODEL.rescore("neural", lambda text, texts: costs).decode("a")


def test_a_rescored_recogniser_hands_over_its_choice():
    speech = cascade.load(RELEASED / "ctc")
    [frames] = kinds.inputs("ctc", speech)
    second = speech.decode(frames, nbest=2)[1].text
    chosen = speech.rescore("oracle", lambda _, texts: [1e3 * (each != second) for each in texts])
    assert chosen.decode(frames).text == second
    copying = Cascade([Component("copying", loops(("<unk>", "<unk>", 0)))])
    assert (chosen @ copying).decode(frames).text == second
