"""Hotwords, slots, wildcards and rejection. The networks' scores are made up, and the Gaussian
model hears the demo's synthetic speech."""

import json
import math
import pickle

import numpy as np
import pytest
import tones
from command_line import call
from random_speech import LETTERS, posteriors

import cascade
from cascade import Audio, Cascade, DataError, Frames, graphs

TEXT = ["it will rain", "it will snow", "in new york", "it will rain in the north"]
DEMO = cascade.demo_data()
DRY, HAIL = (Audio(DEMO / "audio" / name) for name in ("01.flac", "02.flac"))


def said(text, perhaps=None):
    """With `perhaps`, its letters are a little less likely than those of `text`."""
    sure, other = (posteriors(t.replace(" ", "|"), doubt=1e-4) for t in (text, perhaps or text))
    return Frames(0.7 * sure + 0.3 * other)


@pytest.fixture(scope="module", params=["open", "closed"])
def network(request):
    return cascade.train_ctc(LETTERS, text=TEXT, closed_vocabulary=request.param == "closed")


@pytest.fixture(scope="module")
def gaussian():
    """It has never seen "hail" or "mountains"."""
    lines = cascade.read_lines(DEMO / "train.en")
    return cascade.train_asr(text=[s for s in lines if "hail" not in s and "mountain" not in s])


def test_a_new_phrase_is_heard_and_spelled_as_given(network):
    speech, hotwords = said("it will rain in new heven", "it will rain in new haven"), ["New Haven"]
    before = network.decode(speech)
    assert "haven" not in before.text.lower()
    found = network.decode(speech, hotwords=hotwords)
    assert found.text == "it will rain in New Haven"
    weights = network.weights | {"hotwords": 1}
    assert found.features["hotwords"] < 0
    assert found.cost == pytest.approx(sum(weights[k] * v for k, v in found.features.items()))
    for best in (
        network.decode(speech, hotwords=hotwords, nbest=3)[0],
        network.lattice(speech, hotwords=hotwords).nbest(1)[0],
        *network.decode_all([speech] * 3, hotwords=hotwords, jobs=2),
    ):
        assert (best.text, best.cost) == (found.text, pytest.approx(found.cost, abs=1e-2))
    assert network.decode(speech) == before
    assert network.decode(said("in new york"), hotwords=hotwords).text == "in new york"


@pytest.mark.parametrize(
    ("given", "spoken"),
    [
        ("R2-D2", "r two d two"),
        ("C++", "c plus plus"),
        ("Café", "cafe"),
        ("Coca-Cola", "coca cola"),
        ("Nguyen = win", "win"),
        ("1984", "nineteen eighty four"),
    ],
)
def test_hotwords_that_are_not_written_as_they_sound(network, given, spoken):
    found = network.decode(said(f"in {spoken}"), hotwords=[given])
    assert found.text == "in " + given.split(" = ")[0]


def test_a_boost_and_the_weight_scale_the_bonus(network, tmp_path):
    speech = said("it will snow")
    once = network.decode(speech, hotwords=["snow"]).features["hotwords"]
    for hotwords in [("snow", 2)], {"snow": 2}, ["snow :2"], ["snow\t2.0"]:
        twice = network.decode(speech, hotwords=hotwords).features["hotwords"]
        assert twice == pytest.approx(2 * once)
    network.with_weights({"hotwords": 0.5}).save(tmp_path / "m")
    halved = pickle.loads(pickle.dumps(cascade.load(tmp_path / "m")))
    plain = halved.decode(speech, hotwords=[]).cost
    assert plain == pytest.approx(network.decode(speech).cost)
    assert halved.decode(speech, hotwords=["snow"]).cost == pytest.approx(plain + once / 2)


def test_a_cluster_s_workers_get_the_request(network, cluster):
    found = network.decode_all(
        [said("in new haven")] * 2, hotwords=["New Haven"], scheduler=cluster.address
    )
    assert [each.text for each in found] == ["in New Haven"] * 2


def test_the_weight_is_tuned(network):
    timid = network.with_weights({"hotwords": 0.0})
    speech = [Frames(said("it will snow", "it will rain")._matrix(), id=f"u{k}") for k in range(4)]
    hotwords, others = ["rain"], list(network.weights)
    timid = timid.with_weights({"acoustic": 0.5})
    assert timid.decode(speech[0], hotwords=hotwords).text == "it will snow"
    tuned = cascade.tune(timid, speech, ["it will rain"] * 4, hotwords=hotwords, freeze=others)
    assert tuned.weights["hotwords"] > 0
    assert tuned.decode(speech[0], hotwords=hotwords).text == "it will rain"
    assert "hotwords" in cascade.tune(network, speech, TEXT, hotwords=lambda _: ["a"]).weights


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({"hotwords": "snow"}, "give a list"),
        ({"hotwords": [3]}, "no phrase"),
        ({"hotwords": [("a", -1)]}, "above 0"),
        ({"hotwords": [("a", math.nan)]}, "above 0"),
        ({"hotwords": ["a" * 999]}, "no short phrase"),
        ({"slots": ["a"]}, "slots"),
        ({"slots": {"NAME": ["a"]}}, r"no slot \$NAME; it has none"),
    ],
)
def test_bad_requests(network, request_, message):
    with pytest.raises(DataError, match=message):
        network.decode(said("it"), **request_)


def test_a_word_that_cannot_be_spelled_is_named(network, caplog):
    assert network.decode(said("in snow"), hotwords=["Москва", "Snow"]).text == "in Snow"
    assert "cannot hear Москва;" in caplog.text


def test_the_gaussian_model_hears_new_words(gaussian):
    assert "hail" not in gaussian.decode(HAIL).text
    hotwords = ["HAIL", "the Mountains", "quayside"]
    expected = "in the morning there will be HAIL in the Mountains"
    assert gaussian.decode(HAIL, hotwords=hotwords).text == expected
    assert gaussian.decode(HAIL, hotwords=hotwords, nbest=2)[0].text == expected
    assert gaussian.decode(DRY, hotwords=hotwords).text == gaussian.decode(DRY).text


def test_hotwords_that_are_not_spoken_take_nothing_from_the_beam(gaussian):
    hotwords = [("oh", 1.5), ("quayside", 1.5), ("zebra crossing", 1.5)]
    for audio in DRY, HAIL:
        plain = gaussian.decode(audio, beam=9)
        assert gaussian.decode(audio, beam=9, hotwords=hotwords).cost <= plain.cost + 0.01


def test_a_translator_keeps_names_and_translates_its_own_words(gaussian, weather_spanish, weather):
    coupled = gaussian @ cascade.load(weather_spanish)
    for model in coupled, cascade.load(weather):
        found = model.decode(HAIL, hotwords=["Hayl = hail", "Mountains"])
        assert found.source == "in the morning there will be Hayl in the Mountains"
        for line in found.translations.values():
            assert "Hayl" in line and "Mountains" in line and "\x1f" not in line
    assert "granizo" in coupled.decode(HAIL, hotwords=["hail", "mountains"]).text
    with pytest.raises(DataError, match="takes only text"):
        cascade.load(weather_spanish).decode("hail", hotwords=["hail"])


def test_streams_subtitles_and_commands(tmp_path):
    model = cascade.train_asr(acoustic=tones.network(), text=TEXT)
    sound, hotwords = tones.say("it will rain in new haven", 1), ["New Haven"]
    stream = cascade.Stream(model, hotwords=hotwords)
    captions = stream.feed(np.append(np.zeros(3200, np.float32), sound)) + stream.finish()
    assert [each.text for each in captions if each.final] == ["it will rain in New Haven"]
    files = cascade.write_subtitles(model, tones.audio(sound), tmp_path, hotwords=hotwords)
    assert "New Haven" in files["en"].read_text()


def test_the_command_line(tmp_path):
    (tmp_path / "tokens").write_text("\n".join(LETTERS))
    (tmp_path / "g").write_text("call $CONTACT\nnote *\n")
    (tmp_path / "names").write_text("# people\nAnn Lee\n\nBo :2\n")
    scores = {"a": said("call ann lee"), "b": said("note see bo"), "c": said("what a nice day")}
    np.savez(tmp_path / "s.npz", **{key: each._matrix() for key, each in scores.items()})
    model, names = tmp_path / "m", tmp_path / "names"
    call("train", "ctc", "--tokens", tmp_path / "tokens", "--grammar", tmp_path / "g", "-o", model)
    command = "transcribe", model, tmp_path / "s.npz", "--hotwords", names, "--slot"
    assert call(*command, f"CONTACT={names}")[0] == ["call Ann Lee", "note see Bo", "<unk>"]
    listed = call(*command, f"CONTACT={names}", "--json", "--nbest", 2)[0]
    assert [json.loads(each)["source"] for each in listed] == [
        "call Ann Lee",
        "note see Bo",
        "<unk>",
    ]
    ctm = [line.split() for line in call(*command, f"CONTACT={names}", "--to", "ctm")[0]]
    assert [each[4] for each in ctm] == ["call", "Ann", "Lee", "note", "see", "Bo", "<unk>"]
    assert "CONTACT=names.txt" in call(*command, "CONTACT", status=2)[1]


@pytest.mark.parametrize(
    "line", ["call $CONTACT now", "it will $CONTACT", "$CONTACT $CONTACT rain"]
)
@pytest.mark.parametrize("is_closed", [False, True])
def test_back_off_into_a_slot_is_exact(line, is_closed):
    text = [*TEXT, "call $CONTACT now", "please call $CONTACT"]
    model = cascade.train_ctc(LETTERS, text=text, closed_vocabulary=is_closed)
    slots = {"CONTACT": {"Ann Lee": 3, "Bo": 1}}
    found = model.decode(said(line.replace("$CONTACT", "ann lee")), slots=slots)
    assert found.text == line.replace("$CONTACT", "Ann Lee")
    assert found.features["source_lm"] == pytest.approx(
        Cascade([graphs.language_model(text)]).decode(line).cost, abs=1e-3
    )
    assert found.features["slots"] == pytest.approx(line.count("$") * math.log(4 / 3))


def test_a_gaussian_grammar_with_a_slot_a_wildcard_and_rejection():
    rule = (
        "public <a> = this afternoon it will be $STATE in the capital | tomorrow <GARBAGE> degrees;"
    )
    model, slots = cascade.train_asr(grammar=[rule]), {"$STATE": ["Very Wet", "Dry"]}
    assert model.decode(DRY, slots=slots).text == "this afternoon it will be Dry in the capital"
    assert model.decode(DRY).text == model.decode(HAIL, slots=slots).text == "<unk>"
    assert model.decode(HAIL, nbest=2)[0].text == model.lattice(HAIL).nbest(1)[0].text == "<unk>"
    assert model.decode(Audio(DEMO / "audio" / "04.flac")).text == "tomorrow <unk> degrees"
    assert model.decode(Audio.from_samples(np.zeros(16000), 16000)).text == ""


def test_a_grammar_need_not_reject_nor_have_words():
    acoustic = cascade.acoustic_model(tokens=LETTERS)
    for reject, expected in (True, "<unk>"), (False, "stop"):
        grammar = graphs.grammar(["stop", "go on"], reject=reject)
        model = Cascade([*graphs.acoustic(acoustic), graphs.lexicon(acoustic, grammar), grammar])
        assert model.decode(said("go on")).text == "go on"
        assert model.decode(said("shop"), beam=math.inf).text == expected
    assert (
        cascade.train_ctc(LETTERS, grammar=["go on and on"]).decode(said("go on")).text == "<unk>"
    )
    model = cascade.train_ctc(LETTERS, grammar=["$ANY"])
    assert model.decode(said("stop"), slots={"ANY": ["Stop"]}).text == "Stop"


def test_the_word_unk_of_a_text_is_any_other_speech():
    model = cascade.train_asr(text=["yes", "no", "<unk>"], tokenized=True)
    assert set(model.decode(HAIL).text.split()) == {"<unk>"}
