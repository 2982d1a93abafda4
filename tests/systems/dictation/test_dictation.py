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
from cascade._engine.fst.graph import Graph
from cascade._model.stage import weights_of
from cascade._parallel import Workers
from cascade._sources.acoustic.english import english_dictionary
from cascade._systems.dictation import isolated, pauses
from cascade._tasks.tuning.sources import searchable

DATA = cascade.demo_data()
FRENCH, ENGLISH = (
    (DATA / f"test.{each}").read_text(encoding="utf-8").splitlines() for each in ("fr", "en")
)
AUDIO = sorted((DATA / "audio").iterdir())
TEXTS = "--source", DATA / "train.fr", "--target", f"en={DATA / 'train.en'}"
SOUNDS = ["serve S ER V", "zoo Z UW", "mirror M IH R ER"]  # with these, the phones are English


def listed(words):
    lines = english_dictionary().read_text(encoding="utf-8").splitlines()
    wanted = set(words.split())
    return [line for line in lines if line.split()[0].split("(")[0] in wanted]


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


@pytest.mark.parametrize("spoken", [0, 2])
def test_a_wrong_source_gives_what_no_source_gives(combined, spoken):
    inputs = (
        Dictation("Il neigera demain, mais pas ici.", AUDIO[spoken]),
        Dictation("", AUDIO[spoken]),
    )
    for options in {}, {"nbest": 1}:
        found = [combined.decode(each, beam=8, **options) for each in inputs]
        wrong, none = [each[0] for each in found] if options else found
        assert wrong.text == none.text
        assert wrong.features == pytest.approx(none.features | {"source_ignored": 1}, abs=0.01)


def test_the_shared_graphs_give_what_a_cascade_built_afresh_gives(model):
    afresh = model._stages.search.given(FRENCH[1]).run(Audio(AUDIO[1]), None).best()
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
    assert any(line.startswith("prediction") for line in run("info", tmp_path / "model")[0])
    (tmp_path / "model" / "bilexicon.npz").write_bytes(b"PK")
    with pytest.raises(DataError, match="cut short or damaged"):
        cascade.load(tmp_path / "model")


@pytest.mark.parametrize(("source", "word"), [("mer", "sea"), ("voir", "see")])
@pytest.mark.parametrize("method", ["combined", "interpolation", "maximum", "e-testing"])
def test_the_source_chooses_between_words_that_sound_alike(method, source, word):
    """The two words share the sound of "capital"."""
    start = "this afternoon it will be dry in the"
    model = cascade.train_dictation(
        ["la mer", "la voir"] * 3,
        {"en": [f"{start} sea", f"{start} see"] * 3},
        method=method,
        classes=None if method == "combined" else 1,
        lexicon=[*listed(start), "sea K AE P AH T AH L", "see K AE P AH T AH L"],
        tokenized=True,
    )
    assert model.decode(Dictation(f"la {source}", AUDIO[0])).text.split()[-1] == word


def test_each_token_gets_the_words_that_are_best_when_tried_one_by_one(triclass, spaced):
    decoder = triclass._stages.search
    token = list(pauses.acoustic_tokens(decoder.acoustic, spaced))[-1]
    weights = list(weights_of(decoder.front).values())
    symbols = triclass["prediction"]._graph.native.input_symbols()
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
            search = decoder._lister.frames.with_lazy([cascade.Component._of("word", graph)])
            path = search.decode([token], triclass.beam.with_width(math.inf))
            features = dict(zip(weights_of(decoder.front), path.features, strict=False))
            features["acoustic"] += isolated._PHONE_COST * path.features[-2]
            costs[word,] = np.dot(weights, [*(features | {"silence_count": 0}).values()])
    found = decoder.candidates(spaced, math.inf)[-1]
    found = {words: features for words, features in found.items() if len(words) == 1}
    assert next(iter(found)) == ("capital",)
    best = sorted(costs.values())[: isolated.CANDIDATES]
    assert [costs[words] for words in found] == pytest.approx(best, abs=0.01)  # homophones tie
    for word, features in found.items():
        assert np.dot(weights, features) == pytest.approx(costs[word], abs=0.01)


def test_isolated_words_give_a_word_for_each_token(model, spaced):
    found = model.decode(Dictation(FRENCH[0], spaced, isolated=True)).text
    assert len(found.split()) == len(ENGLISH[0].split())
    assert found.startswith("This afternoon")
    assert found.endswith("capital.")


def test_an_isolated_word_may_have_a_clitic(spaced):
    start = "this afternoon it will be dry in the"
    lexicon = [*listed(start), "cap K AE P AH T"]
    model = cascade.train_dictation(
        ["la casquette"] * 3,
        {"en": [f"{start} cap'll"] * 3},
        method="maximum",
        lexicon=lexicon + SOUNDS,
    )
    assert model.decode(Dictation("", spaced, isolated=True)).text.endswith(" cap'll")


def test_a_click_ends_no_pause_and_a_weak_edge_belongs_to_its_word():
    pause, word, weak = np.full(12, -70.0), np.full(20, -20.0), np.full(5, -45.0)
    levels = np.concatenate([pause, pause, weak, word, pause, weak, pause, word, pause[:3]])
    assert pauses.speech_spans(levels, 100).tolist() == [[12, 61], [66, 101]]


def test_isolated_words_may_come_through_a_pipe(triclass, spaced):
    opened = iter([spaced._open])
    once = Audio("pipe")
    once._open = lambda: next(opened)()
    found = triclass.decode(Dictation(FRENCH[0], once, isolated=True))
    assert found == triclass.decode(Dictation(FRENCH[0], spaced, isolated=True))


@pytest.mark.parametrize("is_isolated", [False, True])
@pytest.mark.parametrize("length", [0, 30, 16000])
def test_silence_is_an_empty_line(model, length, is_isolated):
    silence = Audio.from_samples(np.zeros(length), 16000)
    assert model.decode(Dictation(FRENCH[0], silence, isolated=is_isolated)).text == ""


def test_a_dictionary_gives_the_classes():
    source, target = ["le chien", "le chat"], {"en": ["the dog", "the cat"]}
    classes = ["The DET", "", "dog NOUN VERB", "zebra ANIMAL"]
    model = cascade.train_dictation(source, target, method="maximum", classes=classes)
    lexicon = model._stages.search.biasing.predictor.lexicon
    assert lexicon.classes[lexicon.words == 0].tolist() == [0]
    assert set(lexicon.classes[lexicon.words == 1]) == {1, 2}
    assert lexicon.classes.max() == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "best"}, "is unknown"),
        ({"classes": 5}, "only the tri-class model"),
        ({"method": "maximum", "classes": 0}, "from 1 to 64"),
        ({"method": "maximum", "classes": ["dog"]}, "line 1: 'dog' has no class"),
        ({"method": "maximum", "classes": 3.0}, "--classes is 3.0"),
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


def test_tuning_sees_the_source(combined):
    inputs = [Dictation(FRENCH[0], AUDIO[0])]
    model, [lattice] = searchable(combined, inputs, [{}], None, Workers())
    assert model.weights == combined.weights
    assert model.decode(lattice).cost == pytest.approx(combined.decode(inputs[0]).cost, abs=0.01)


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


def test_a_cluster_gives_the_same_lines(folder, combined, cluster):
    options = "--source", "-", "--json", "--scheduler", cluster.address
    [line], _ = run("dictate", folder, AUDIO[0], *options, input=FRENCH[0])
    remote, local = json.loads(line), combined.decode(Dictation(FRENCH[0], AUDIO[0]))
    assert (remote["translations"], remote["features"]) == (local.translations, local.features)


def test_a_new_source_composes_nothing_ahead(triclass):
    """That would take fifty times as long as building its G."""
    search = triclass._stages.search
    assert search.biased(FRENCH[0]).frames._ahead == len(search.front)
