import math

import pytest
from random_fsts import loops

import cascade
from cascade import Cascade, Component, DataError, Lattice
from cascade._io.text import read_lines
from cascade._model.lattice.arcs import Arcs
from cascade._model.matching import matching_component
from cascade._tasks import demo

SAID = read_lines(demo.DATA / "test.en")


@pytest.fixture(scope="module")
def speech(weather_asr):
    return cascade.load(weather_asr)


@pytest.fixture(scope="module")
def spanish(weather_spanish):
    return cascade.load(weather_spanish)


@pytest.mark.parametrize("by", ["1best", "nbest", "confusion", "lattice"])
def test_speech_is_translated_as_its_prose_is(speech, spanish, by):
    coupled = speech.couple(spanish, by=by)
    for result, line in zip(coupled.decode_all(demo.recordings()[:3]), SAID, strict=False):
        assert result.text == spanish.decode(line).text
        assert result.source == line.lower().rstrip(".")
        assert result.cost == pytest.approx(
            sum(coupled.weights[k] * v for k, v in result.features.items())
        )


def test_a_coupled_model_is_saved_whole(speech, spanish, tmp_path):
    coupled = (speech @ spanish).with_weights({"acoustic": 0.5})
    coupled.save(tmp_path)
    again = cascade.load(tmp_path)
    assert again.recognizer.weights == speech.weights
    assert (speech @ again).weights == coupled.weights
    assert again.decode(demo.recordings()[0]) == coupled.decode(demo.recordings()[0])
    assert again.decode(SAID[0]) == spanish.decode(SAID[0])


def lattice(*slots):
    arcs = [(i, i + 1, word, [cost]) for i, slot in enumerate(slots) for word, cost in slot.items()]
    return Lattice._of(Arcs.of(arcs, 1), {"lattice": 1.0})


def test_the_translation_model_can_overrule_the_recogniser(spanish):
    heard = lattice({"It": 0}, {"will": 0}, {"bee": 0, "be": 1}, {"sunny": 0})
    result = spanish.decode(heard)
    assert (result.source, result.features["lattice"]) == ("it will be sunny", 1)
    assert result.text == spanish.decode("It will be sunny.").text
    assert spanish.decode(heard._of_best(1)).unknown == ("bee",)


def test_a_lattices_weight_is_tuned_with_the_rest():
    model = Cascade([Component("table", loops(("a", "x", 0), ("b", "y", 10)))])
    heard = [lattice(*[{"a": 1, "b": 0}] * 5), lattice(*[{"a": 0, "b": 1}] * 5)]
    assert [each.text for each in model.decode_all(heard)] == ["x x x x x"] * 2
    tuned = cascade.tune(model, heard, ["y y y y y", "x x x x x"])
    assert [each.text for each in tuned.decode_all(heard)] == ["y y y y y", "x x x x x"]


def test_tuning_on_audio_mends_the_recognisers_weights(speech, spanish):
    recordings, references = demo.recordings(), demo.DATA / "test.es"
    wide = speech.with_weights({"acoustic": 0.02, "word_count": 0, "silence_count": 0})
    deaf = (wide @ spanish).with_weights({"acoustic": 0.001})
    tuned = cascade.tune(deaf, recordings, references)
    before, after = (
        cascade.score([each.text for each in model.decode_all(recordings)], [references]).value
        for model in (deaf, tuned)
    )
    assert after > before + 10
    assert tuned.weights["acoustic"] != 0.001 and tuned.recognizer.weights == wide.weights


@pytest.mark.parametrize(
    ("heard", "tokens"),
    [
        ("the woman's dog", "the woman &apos;s Dog ."),
        ("twenty one t shirt", "21 t-shirt ."),
        ("shirt t twenty", "shirt t twenty ."),
        ("l'eau zebra", "l&apos; eau zebra ."),
    ],
)
def test_transcripts_are_matched_to_the_models_tokens(heard, tokens):
    known = ["the", "woman", "&apos;s", "Dog", ".", "21", "t-shirt", "l&apos;", "eau"]
    reader = Component("reader", loops(*((w, w, 0) for w in known), ("<unk>", "<unk>", 9)))
    matched = Cascade([matching_component(reader, 1), reader])
    assert matched.decode(heard, beam=math.inf).text == tokens


def test_a_recogniser_cannot_come_second(speech, spanish):
    for first, second in (spanish, speech), (speech, speech):
        with pytest.raises(DataError, match="recogniser"):
            first @ second


def test_tuning_gives_a_lattice_its_word_count_and_posteriors(tmp_path):
    p = math.log
    line = f"((('a',{p(0.3)},1),('a',{p(0.3)},2),('b',{p(0.4)},3)),(('c',0,2),),(('d',0,1),),)"
    (tmp_path / "in.plf").write_text(line)
    [lattice] = cascade.read_lattices(tmp_path / "in.plf")
    words = cascade.Component("words", loops(*((word, word, 0) for word in "abcd")))
    model = cascade.tune(cascade.Cascade([words]), [lattice], [["b"]], metric="wer", iterations=0)
    assert model.decode(lattice).features["posterior"] == pytest.approx(-p(0.4), abs=1e-5)
    longer = model.with_weights({"word_count": -1}).decode(lattice).features
    assert (longer["word_count"], longer["posterior"]) == (
        2,
        pytest.approx(-p(0.6 * 0.3), abs=1e-5),
    )
