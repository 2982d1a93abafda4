import copy
import gzip
import inspect
import math
import pickle
import random
import shutil
import typing

import pynini
import pytest

from cascade import Cascade, Component, DataError, Lattice, graphs, load, train_phrase
from cascade.semirings import TupleFst, TupleWeight

SOURCE = ["the red car", "a red house", "the house", "a car is red"]
TARGET = ["el coche rojo", "una casa roja", "la casa", "un coche es rojo"]


@pytest.fixture(scope="module")
def model():
    return train_phrase(SOURCE * 2, {"es": TARGET * 2}, tokenized=True, classes=0, order=2)


def through_a_file(table, folder):
    TupleFst(table).write(folder / "table.fst")
    return TupleFst.read(folder / "table.fst")


def composed(table, _):
    copying = Component.from_arrays("copying", inputs=table.output_symbols[1:])
    return TupleFst(table).compose(TupleFst(copying))


@pytest.mark.parametrize(
    "way",
    [
        lambda table, _: table,
        lambda table, _: TupleFst(table),
        lambda table, _: pickle.loads(pickle.dumps(table)),
        lambda table, _: pickle.loads(pickle.dumps(TupleFst(table))),
        lambda table, _: copy.deepcopy(table),
        lambda table, _: graphs.union(table, table),
        through_a_file,
        composed,
    ],
)
def test_t_taken_out_and_put_back_loses_nothing(model, way, tmp_path):
    model.save(tmp_path / "model")
    table = Component("phrase_table", way(load(tmp_path / "model")["phrase_table"], tmp_path))
    expected = model.decode("a red car is the house", nbest=30, beam=math.inf)
    assert any(each.features["previous_swap"] for each in expected)
    found = model.replace("phrase_table", table).decode(
        "a red car is the house", nbest=30, beam=math.inf
    )
    assert [each.cost for each in found] == pytest.approx([each.cost for each in expected])


def test_the_plain_sum_comes_back_with_a_warning(model, caplog):
    Component("lm", model["target_lm"].fst)
    assert not caplog.text
    Component("table", model["phrase_table"].fst)
    assert "TupleFst(component)" in caplog.text


def test_what_is_declared_is_kept():
    r = graphs.reordering("mj1")._with(acoustic="model", role="role")
    for same in Component("r", r), Component("r", TupleFst(r)), pickle.loads(pickle.dumps(r)):
        assert (same._limits, same._acoustic, same._role) == (r._limits, "model", "role")
    h = graphs.word_penalty()._with(acoustic="model", role="role")
    for new in Component("h", TupleFst(h).rmepsilon()), h.with_feature("f", lambda *_: 1):
        assert (new._acoustic, new._role) == ("model", "role")


def test_a_new_name_renames_the_one_feature_and_a_weight_scales():
    assert Component("length", graphs.word_penalty(3), 2).weights == {"length": 6}
    assert Component("r", graphs.reordering(weight=1)).weights == {"distortion": 1}


def test_a_function_gives_t_a_feature(model):
    def letters(source, target):
        return len(target.replace(" ", "")) - len(source.split())

    table = model["phrase_table"].with_feature("letters", letters, 0)
    found = model.replace("phrase_table", table).decode("a red car", nbest=9, beam=math.inf)
    expected = model.decode("a red car", nbest=9, beam=math.inf)
    assert [each.cost for each in found] == pytest.approx([each.cost for each in expected])
    for each in found:
        assert each.features["letters"] == len(each.text.replace(" ", "")) - 3


@pytest.mark.parametrize("seed", range(20))
def test_arrays_give_the_paths_that_pynini_finds(seed):
    rng = random.Random(seed)
    arcs = [(q, q + 1, rng.choice("ab"), rng.choice("xy")) for q in range(3) for _ in range(4)]
    arcs += [(q, q + 1, read, "") for q in range(3) for read in "ab"]
    f, g = ([rng.random() for _ in arcs] for _ in "fg")
    fst = pynini.Fst()
    fst.add_states(4)
    fst.set_start(0).set_final(3, 0.5 + 2 * 3)
    for (q, r, read, written), one, two in zip(arcs, f, g, strict=True):
        fst.add_arc(q, pynini.Arc(ord(read), ord(written or "\0"), one + 2 * two, r))
    sources, targets, inputs, outputs = zip(*arcs, strict=True)
    component = Component.from_arrays(
        "it",
        sources=[10 + q for q in sources],
        targets=[10 + q for q in targets],
        inputs=inputs,
        outputs=outputs,
        features={"f": f, "g": g},
        weights={"g": 2},
        finals={13: {"f": 0.5, "g": 3}},
        start=10,
    )
    [(_, text, cost)] = pynini.shortestpath("aba" @ fst).paths().items()
    best = Cascade([component]).decode("a b a")
    assert (best.text, best.cost) == (" ".join(text), pytest.approx(float(cost), abs=1e-4))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"inputs": "ab"}, "a list"),
        ({"inputs": [1]}, "strings"),
        ({"outputs": ["x"]}, "2 inputs and 1 outputs"),
        ({"features": {"f": [1, 2, 3]}}, "each of the 2 arcs"),
        ({"features": {"f": [1, math.nan]}}, "finite"),
        ({"features": {"f": ["1", "2"]}}, "finite"),
        ({"features": {}}, "at least one"),
        ({"targets": [0, 0.5]}, "whole"),
        ({"finals": []}, "no final state"),
        ({"finals": {0: {"other": 1}}}, "no final state with costs"),
        ({"weights": {"other": 1}}, "no weight 'other'"),
    ],
)
def test_wrong_arrays_are_refused(arguments, message):
    with pytest.raises(DataError, match=message):
        Component.from_arrays("it", **{"inputs": ["a", "b"], **arguments})


def test_a_wrong_feature_is_refused():
    p = graphs.word_penalty()
    for name, function, message in [
        ("word_penalty", lambda *_: 1, "already"),
        ("f", lambda *_: None, "is None at"),
        ("f", 3, "needs a function"),
    ]:
        with pytest.raises(DataError, match=message):
            p.with_feature(name, function)


@pytest.mark.parametrize(
    "weight", [TupleWeight([1.5, -2], [0.3, 7]), TupleWeight.zero(), TupleWeight.one()]
)
def test_weights_pickle_and_copy(weight):
    for same in pickle.loads(pickle.dumps(weight)), copy.deepcopy(weight):
        assert (same, same.cost, same.components) == (weight, weight.cost, weight.components)


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
def test_a_notebook_shows_a_picture_or_else_the_text(model, monkeypatch):
    assert "coche" in model["phrase_table"]._repr_svg_()
    monkeypatch.setenv("PATH", "")
    assert model["phrase_table"]._repr_svg_() is None


@pytest.mark.parametrize("token_type", ["byte", "utf8"])
@pytest.mark.parametrize(
    ("read", "written"), [("a", "b"), ("é", "e"), ("e", "€ 𝄞"), ("猫", ""), ("¿qué tal", "¡sí!")]
)
def test_text_grammars_become_bytes(token_type, read, written):
    with pynini.default_token_type(token_type):
        rule = pynini.cross(read, pynini.accep(written, weight=2)).closure()
    fst = Component("rule", rule).fst.set_input_symbols(None).set_output_symbols(None)
    [(_, text, cost)] = ((read * 2) @ fst).paths().items()
    assert (text, float(cost)) == (written * 2, 4)


def test_files_and_archives_are_read(tmp_path):
    rules = {"one": pynini.cross("a", "b"), "two": pynini.cross("a", "ccc")}
    rules["two"].write(tmp_path / "two.fst")
    with pynini.Far(tmp_path / "all.far", "w") as far:
        for key, fst in rules.items():
            far[key] = fst
    data = (tmp_path / "all.far").read_bytes()
    (tmp_path / "all.far.gz").write_bytes(gzip.compress(data))
    assert Component.from_file("it", tmp_path / "two.fst").num_arcs == 3
    assert Component.from_file("it", tmp_path / "all.far.gz", rule="two").num_arcs == 3
    for rule in None, "three":
        with pytest.raises(DataError, match="choose one of one, two"):
            Component.from_file("it", tmp_path / "all.far", rule=rule)
    for damaged in data[:90], data[:-8] + b"\x7f" * 8, b"0 1 a b\n":
        (tmp_path / "bad").write_bytes(damaged)
        with pytest.raises(DataError, match="damaged"):
            Component.from_file("it", tmp_path / "bad", rule="one")


@pytest.mark.parametrize("kind", [Component, TupleFst, Lattice, graphs])
def test_annotations_can_be_evaluated(kind):
    members = (getattr(each, "fget", each) for _, each in inspect.getmembers(kind))
    public = [each for each in members if inspect.isroutine(each) and each.__name__[0] != "_"]
    assert all("return" in typing.get_type_hints(each) for each in public)
    assert typing.get_type_hints(Component.__init__)["fst"].__args__[1] is TupleFst
