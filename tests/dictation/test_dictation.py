"""Dictation of the demo's made-up forecasts, in synthetic speech."""

import json
import math
import shutil

import numpy as np
import pytest
import soundfile
from command_line import run

import cascade
from cascade import Audio, DataError, Dictation
from cascade._acoustic import english_dictionary
from cascade._dictation import isolated
from cascade._fst.graph import Graph
from cascade._model.decoder import Decoder
from cascade._model.dictation import STEERED

DATA = cascade.demo_data()
FRENCH, ENGLISH = (
    (DATA / f"test.{each}").read_text(encoding="utf-8").splitlines() for each in ("fr", "en")
)
AUDIO = sorted((DATA / "audio").iterdir())
TEXTS = "--source", DATA / "train.fr", "--target", f"en={DATA / 'train.en'}"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dictation") / "model"
    run("train", "dictation", *TEXTS, "--source-language", "fr", "-o", folder)
    return folder


@pytest.fixture(scope="module")
def combined(folder):
    return cascade.load(folder)


@pytest.fixture(scope="module")
def triclass():
    return cascade.train_dictation(
        DATA / "train.fr", {"en": DATA / "train.en"}, method="interpolation"
    )


@pytest.fixture(params=["combined", "triclass"])
def model(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(scope="module")
def spaced(weather_asr):
    """The first recording, with a pause after each word."""
    samples, rate = soundfile.read(AUDIO[0])
    words = cascade.load(weather_asr).lattice(Audio(AUDIO[0])).words()
    pause = np.random.default_rng(0).normal(0, 1e-4, rate // 2)
    pieces = [np.append(samples[int(w.start * rate) : int(w.end * rate)], pause) for w in words]
    return Audio.from_samples(np.concatenate([pause, *pieces]), rate)


def test_prose_is_dictated_and_a_wrong_or_missing_source_is_survived(model):
    for sources in FRENCH, FRENCH[1:] + FRENCH[:1], [""] * 5:
        found = list(model.decode_all(map(Dictation, sources, AUDIO), jobs=2))
        assert [each.translations["en"] for each in found] == ENGLISH
        assert [each.source for each in found] == sources


def test_the_right_source_makes_the_words_likelier(model):
    right, wrong = (model.decode(Dictation(FRENCH[i], AUDIO[0])) for i in (0, 3))
    assert right.cost < wrong.cost - 2
    assert right.cost == pytest.approx(sum(model.weights[k] * v for k, v in right.features.items()))


def test_the_shared_graphs_give_what_a_cascade_built_afresh_gives(model):
    afresh = Decoder(model._decoder.given(FRENCH[1])._parts).best(Audio(AUDIO[1]), None)
    found = model.decode(Dictation(FRENCH[1], AUDIO[1]))
    assert found.features == pytest.approx(afresh.features, abs=0.05)


def test_the_n_best_start_with_the_best(model):
    dictation = Dictation(FRENCH[0], AUDIO[0])
    best, first = model.decode(dictation), model.decode(dictation, nbest=3)[0]
    assert (first.text, first.source) == (best.text, best.source)
    assert first.cost == pytest.approx(best.cost, abs=0.01)


def test_a_saved_model_is_the_same_model(model, tmp_path):
    for _ in range(2):  # the second replaces the first
        model.save(tmp_path / "model")
    dictation = Dictation(FRENCH[2], AUDIO[2])
    assert cascade.load(tmp_path / "model").decode(dictation) == model.decode(dictation)
    assert any(line.startswith(STEERED) for line in run("info", tmp_path / "model")[0])
    (tmp_path / "model" / "bilexicon.npz").write_bytes(b"PK")
    with pytest.raises(DataError, match="is damaged"):
        cascade.load(tmp_path / "model")


@pytest.mark.parametrize(("source", "word"), [("mer", "sea"), ("voir", "see")])
@pytest.mark.parametrize("method", ["combined", "interpolation", "maximum", "e-testing"])
def test_the_source_chooses_between_words_that_sound_alike(method, source, word):
    """The two words share the sound of "capital"."""
    start = "this afternoon it will be dry in the"
    listed = english_dictionary().read_text(encoding="utf-8").splitlines()
    lexicon = [line for line in listed if line.split()[0].split("(")[0] in start.split()]
    model = cascade.train_dictation(
        ["la mer", "la voir"] * 3,
        {"en": [f"{start} sea", f"{start} see"] * 3},
        method=method,
        classes=None if method == "combined" else 1,
        lexicon=[*lexicon, "sea K AE P AH T AH L", "see K AE P AH T AH L"],
        tokenized=True,
    )
    assert model.decode(Dictation(f"la {source}", AUDIO[0])).text.split()[-1] == word


def test_each_token_gets_the_words_that_are_best_when_tried_one_by_one(triclass, spaced):
    decoder, speech = triclass._decoder, triclass._parts.speech
    token = list(isolated.acoustic_tokens(speech.model, spaced))[-1]
    weights = [value for each in speech.components for value in each.weights.values()]
    symbols = triclass[STEERED]._graph.native.input_symbols()
    costs = {}
    for label, word in enumerate(symbols):
        if word[0].isalpha():
            graph = Graph.build(
                sources=[0],
                targets=[1],
                ilabels=[label],
                olabels=[label],
                finals=[np.inf, 0],
                input_symbols=symbols,
                output_symbols=symbols,
            )
            search = decoder._frames.with_lazy([cascade.Component._of("word", graph)])
            path = search.decode([token], speech.beam.with_width(math.inf))
            costs[word] = np.dot(weights, path.features[:-1])
    found = decoder.candidates(spaced, math.inf)[-1]
    assert next(iter(found)) == "capital"
    assert list(found) == sorted(costs, key=costs.get)[: isolated.CANDIDATES]
    for word, features in found.items():
        assert np.dot(weights, features) == pytest.approx(costs[word], abs=0.01)


def test_isolated_words_give_a_word_for_each_token(model, spaced):
    found = model.decode(Dictation(FRENCH[0], spaced, isolated=True)).text
    assert len(found.split()) == len(ENGLISH[0].split())
    assert found.startswith("This afternoon")
    assert found.endswith("capital.")


@pytest.mark.parametrize("is_isolated", [False, True])
@pytest.mark.parametrize("length", [0, 30, 16000])
def test_silence_is_an_empty_line(model, length, is_isolated):
    silence = Audio.from_samples(np.zeros(length), 16000)
    assert model.decode(Dictation(FRENCH[0], silence, isolated=is_isolated)).text == ""


def test_a_dictionary_gives_the_classes():
    source, target = ["le chien", "le chat"], {"en": ["the dog", "the cat"]}
    classes = ["The DET", "", "dog NOUN VERB", "zebra ANIMAL"]
    model = cascade.train_dictation(source, target, method="maximum", classes=classes)
    lexicon = model._parts.dictation.predictor.lexicon
    assert lexicon.classes[lexicon.words == 0].tolist() == [0]
    assert set(lexicon.classes[lexicon.words == 1]) == {1, 2}
    assert lexicon.classes.max() == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "best"}, "is unknown"),
        ({"classes": 5}, "only the tri-class model"),
        ({"method": "maximum", "classes": 0}, "from 1 to 64"),
        ({"method": "maximum", "classes": ["dog"]}, ":1: 'dog' has no class"),
        ({"method": "maximum", "classes": ["chien NOM"]}, "none of the target's words"),
        ({"targets": {"en": ["a"], "de": ["ein"]}}, "give one target"),
        ({"targets": {"de": ["zwölf Boxkämpfer"]}}, "does not look like English"),
    ],
)
def test_bad_settings_are_refused(options, message):
    with pytest.raises(DataError, match=message):
        cascade.train_dictation(["le chien"], **{"targets": {"en": ["the dog"]}, **options})


def test_a_plain_recording_is_transcribed(combined):
    found = combined.decode(Audio(AUDIO[0]))
    assert (found.source, found.text) == (ENGLISH[0].lower().rstrip("."), ENGLISH[0])


def test_text_is_refused(combined):
    with pytest.raises(DataError, match="cascade dictate"):
        combined.decode("bonjour")


def test_the_weights_can_be_tuned(combined):
    deaf = combined.with_weights({"word_count": 6})
    inputs = list(map(Dictation, FRENCH, AUDIO))
    tuned = cascade.tune(deaf, inputs, [ENGLISH], metric="wer")
    assert [each.text for each in tuned.decode_all(inputs)] == ENGLISH


def test_the_command_keeps_the_line_of_a_recording_that_fails(folder, tmp_path):
    shutil.copytree(DATA / "audio", tmp_path / "audio")
    (tmp_path / "audio" / AUDIO[1].name).write_text("no sound")
    command = "dictate", folder, "--source", "-", tmp_path / "audio"
    sources = "\n".join([*FRENCH[:4], ""]) + "\n"
    lines, errors = run(*command, "--jobs", 2, "--beam", 14, input=sources, status=1)
    assert lines == [ENGLISH[0], "", *ENGLISH[2:]]
    assert AUDIO[1].name in errors
    first, second, *_ = map(json.loads, run(*command, "--json", input=sources, status=1)[0])
    assert (first["id"], first["source"]) == (AUDIO[0].stem, FRENCH[0])
    assert first["translations"] == {"en": ENGLISH[0]}
    assert (second["source"], second["cost"]) == (FRENCH[1], None)


def test_the_command_refuses_what_does_not_fit(folder, weather_asr):
    arguments = "--source", DATA / "test.fr", AUDIO[0]
    assert "5 lines for 1 recordings" in run("dictate", folder, *arguments, status=1)[1]
    assert "not a dictation model" in run("dictate", weather_asr, *arguments, status=1)[1]
