"""A shipped model has no privilege: it is what its components make, whatever they are called."""

import copy
import pickle
from pathlib import Path

import pytest
from released import kinds

import cascade
from cascade import Cascade, Component

RELEASED = Path(__file__).parents[1] / "released" / "2f53c07"
KINDS = sorted(each.name for each in RELEASED.iterdir() if each.is_dir())


def results(kind, model, **options):
    return [model.decode(each, **options) for each in kinds.inputs(kind, model)]


def from_parts(model, change=lambda each: each):
    if model.recognizer:
        translator = [change(each) for each in model if each.name != "transcript_matching"]
        second = Cascade(translator, text=model.text, beam=model.beam)
        return from_parts(model.recognizer, change) @ second
    beams = {"word_beam": model.word_beam} if model.takes_audio else {}
    return Cascade(map(change, model), text=model.text, beam=model.beam, **beams)


@pytest.mark.parametrize("kind", KINDS)
def test_a_model_is_whole_from_its_parts(kind):
    model = cascade.load(RELEASED / kind)
    again = from_parts(model)
    assert [type(each) for each in again._stages.stages] == list(map(type, model._stages.stages))
    assert again.weights == pytest.approx(model.weights)
    assert results(kind, again) == results(kind, model)
    assert results(kind, again, nbest=3) == results(kind, model, nbest=3)


@pytest.mark.parametrize("kind", KINDS)
def test_renaming_the_components_changes_nothing(kind):
    model = cascade.load(RELEASED / kind)
    renamed = from_parts(model, lambda each: each._with(name=each.name[::-1]))
    if not model.recognizer:  # whose features the translator weighs by their names
        renamed = from_parts(renamed, lambda each: Component(f"x{each.name}", each))
    for ours, theirs in zip(results(kind, renamed), results(kind, model), strict=True):
        assert (ours.source, ours.translations) == (theirs.source, theirs.translations)
        assert ours.cost == pytest.approx(theirs.cost)


@pytest.mark.parametrize("kind", KINDS)
def test_a_model_is_the_same_once_it_is_saved_pickled_or_copied(kind, tmp_path):
    model = cascade.load(RELEASED / kind)
    expected = results(kind, model)  # so that it has prepared its searches
    model.save(tmp_path)
    saved, pickled = cascade.load(tmp_path), pickle.loads(pickle.dumps(model))
    for again in saved, pickled, copy.copy(model), copy.deepcopy(model), from_parts(saved):
        assert again.weights == pytest.approx(model.weights)
        assert results(kind, again) == expected


def test_a_feature_that_is_not_called_as_its_component_is_saved(tmp_path):
    table = Component.from_arrays("table", inputs=["a"], features={"price": [2]})
    Cascade([table]).with_weights({"price": 3}).save(tmp_path)
    assert cascade.load(tmp_path).decode("a").features == {"price": 2}
