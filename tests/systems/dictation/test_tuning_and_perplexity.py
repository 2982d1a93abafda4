"""`cascade tune` and `cascade perplexity` on dictation models."""

import math

import pytest
from command_line import run

import cascade
from cascade import DataError

DATA = cascade.demo_data()
FRENCH, ENGLISH = DATA / "test.fr", DATA / "test.en"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("triclass") / "model"
    texts = DATA / "train.fr", {"en": DATA / "train.en"}
    cascade.train_dictation(*texts, method="interpolation", source_language="fr").save(folder)
    return folder


def test_tuning_mends_bad_weights(folder, tmp_path):
    cascade.load(folder).with_weights({"word_count": -7}).save(tmp_path / "bad")
    arguments = DATA / "audio", "--source", FRENCH
    wanted = ENGLISH.read_text(encoding="utf-8").splitlines()
    assert run("dictate", tmp_path / "bad", *arguments)[0] != wanted
    options = "--reference", ENGLISH, "--metric", "wer", "-o", tmp_path / "tuned"
    run("tune", tmp_path / "bad", *arguments, *options)
    assert run("dictate", tmp_path / "tuned", *arguments)[0] == wanted
    assert "--source" in run("tune", folder, DATA / "audio", "--isolated", *options, status=2)[1]


def test_the_source_lowers_the_perplexity(folder):
    pure, steered = (cascade.perplexity(folder, ENGLISH, source=each) for each in (None, FRENCH))
    assert steered.with_oovs < 0.8 * pure.with_oovs
    [line], _ = run("perplexity", folder, ENGLISH, "--source", FRENCH)
    assert line.startswith(f"perplexity {steered.with_oovs:.2f} ")


def test_the_perplexity_is_that_of_the_graphs(folder):
    """Induced classes give a sentence one path, so the best is the sum."""
    model, source, line = cascade.load(folder), "Il fera sec.", "it will be dry ."
    features = model._stages.search.given(source).run(line, math.inf).best().features
    found = cascade.perplexity(folder, [line, ""], source=[source, "vide"])
    assert (found.sentences, found.tokens) == (1, 6)
    cost = features["prediction"] + features["class_lm"]
    assert found.with_oovs == pytest.approx(math.exp(cost / 6), rel=1e-4)


def test_an_unknown_word_is_counted_apart(folder):
    found = cascade.perplexity(folder, ["It will be xyzzy."])
    assert (found.oovs, found.with_oovs) == (1, math.inf)
    assert 1 < found.without_oovs < 100


def test_what_has_no_perplexity_is_refused(folder, weather_asr):
    for lm, text, source, message in [
        (weather_asr, ENGLISH, None, "has no perplexity"),
        (folder, ENGLISH, ["une ligne"], "5"),
        (folder, [""], None, "is empty"),
        (ENGLISH, ENGLISH, FRENCH, "takes no --source"),
    ]:
        with pytest.raises(DataError, match=message):
            cascade.perplexity(lm, text, source=source)
