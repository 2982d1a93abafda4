import numpy as np
import pytest
from command_line import run
from random_fsts import loops

import cascade
from cascade import Component, DataError, Lattice
from cascade._io.text import read_lines
from cascade._model.lattice.arcs import Arcs
from cascade._tasks import demo

FORMS = None, "single-best", "forward-backward"


def lattice(*slots):
    arcs = [(i, i + 1, word, [cost]) for i, slot in enumerate(slots) for word, cost in slot.items()]
    return Lattice._of(Arcs.of(arcs, 1), {"lattice": 1.0})


def tiny(averaging=None):
    lines, links = {"e": ["x x x x", "y y y y"]}, {"e": ["0-0 1-1 2-2 3-3"] * 2}
    return cascade.train_hmm(
        ["a a a a", "b b b b"], lines, alignments=links, tokenized=True, averaging=averaging
    )


@pytest.fixture(scope="module", params=FORMS)
def model(request):
    english, spanish = (read_lines(demo.DATA / f"train.{each}")[:200] for each in ("en", "es"))
    return cascade.train_hmm(english, {"es": spanish}, averaging=request.param)


def test_speech_is_translated_and_the_model_is_saved_whole(model, weather_asr, tmp_path):
    coupled, recording = cascade.load(weather_asr) @ model, demo.recordings()[0]
    said = (demo.DATA / "test.en").read_text().splitlines()[0]
    result = coupled.decode(recording)
    assert result.source == said.lower().rstrip(".")
    assert result.text == model.decode(said).text
    assert result.cost == pytest.approx(
        sum(coupled.weights[name] * value for name, value in result.features.items())
    )
    coupled.save(tmp_path)
    assert cascade.load(tmp_path).decode(recording) == result


def test_a_lattice_gives_distinct_translations_with_their_source_words(model):
    heard = lattice({"it": 0}, {"will": 0}, {"be": 0}, {"sunny": 0, "cloudy": 0.2})
    results = model.decode(heard, nbest=3)
    assert results[0].text == model.decode(heard).text
    assert len({each.text for each in results}) == 3
    sources = [word for each in results[0].segments for word in each.source]
    assert sources[:3] == ["it", "will", "be"]


def test_an_unknown_word_is_copied_and_no_words_give_none(model):
    result = model.decode(lattice({"sunny": 0}, {"in": 0}, {"Zagreb": 0}))
    assert "Zagreb" in result.text and result.unknown == ("zagreb",)
    assert model.decode(lattice()).text == model.decode(lattice({"": 0})).text == ""


@pytest.mark.parametrize("form", FORMS)
def test_any_spelling_is_copied(form):
    words = ["<unk>", "<eps>", "<phi>", "</s>", "y", "\\"]
    result = tiny(form).decode(lattice({"a": 0}, *({word: 0} for word in words)))
    assert result.text.split() == ["x", *words]


def test_unlinked_words_on_either_side_are_learnt():
    source, target, links = ["a um b"] * 3, {"e": ["x the y"] * 3}, {"e": ["0-0 2-2"] * 3}
    model = cascade.train_hmm(source, target, alignments=links, tokenized=True)
    assert model.decode("a um b").text == "x the y"


@pytest.mark.parametrize("form", FORMS)
def test_tuning_on_lattices_mends_the_weights(form):
    heard = [lattice(*[{"a": 3, "b": 0}] * 4), lattice(*[{"a": 0, "b": 3}] * 4)]
    references = ["y y y y", "x x x x"]
    terse = tiny(form).with_weights({"word_penalty": 2})
    assert [len(each.text) for each in terse.decode_all(heard)] == [1, 1]
    tuned = cascade.tune(terse, heard, references, beam=20, metric="wer")
    assert [each.text for each in tuned.decode_all(heard, beam=20)] == references


def test_components_may_stand_around_the_averaged_lexicon_but_not_in_it():
    model, heard = tiny("single-best"), lattice({"c": 0})
    spelling = Component("spelling", loops(("c", "a", 0)))
    glossary = Component("glossary", loops(("x", "y", 0)))
    custom = model.insert(spelling, before="word_pairs").insert(glossary, before="target_lm")
    assert custom.decode(heard).text == "y"
    with pytest.raises(DataError, match="leave those two"):
        model.remove("source_context").decode(heard)


def test_damaged_tables_are_refused(tmp_path):
    tiny("single-best").save(tmp_path)
    path = tmp_path / "averaging.npz"
    whole = path.read_bytes()
    with np.load(path) as archive:
        arrays = list(archive.values())
    for at in range(2, len(arrays)):
        np.savez(path, *arrays[:at], arrays[at] + 100, *arrays[at + 1 :])
        with pytest.raises(DataError, match="damaged"):
            cascade.load(tmp_path)
    path.write_bytes(whole[:-30])
    with pytest.raises(DataError, match="damaged"):
        cascade.load(tmp_path)


@pytest.mark.parametrize(
    ("targets", "options", "message"),
    [
        ({"e": ["x"]}, {"averaging": "viterbi"}, "single-best or forward-backward"),
        ({"e": ["x"], "g": ["y"]}, {}, "one target"),
        ({"e": ["x"]}, {"alignments": {"e": [""]}}, "link"),
    ],
)
def test_bad_settings_are_refused(targets, options, message):
    with pytest.raises(DataError, match=message):
        cascade.train_hmm(["a"], targets, tokenized=True, **options)


def test_the_command_trains_a_model_that_averages(tmp_path):
    files = {"f": "a a\nb b\n", "e": "x x\ny y\n", "plf": "((('a',-2,1),('b',-0.1,1),),)\n"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    corpus = "--tokenized", "--source", tmp_path / "f", "--target", f"e={tmp_path / 'e'}"
    run("train", "hmm", *corpus, "--averaging", "forward-backward", "-o", tmp_path / "model")
    model = cascade.load(tmp_path / "model")
    assert model._stages.search.averaging.form == "forward-backward"
    assert model.decode(cascade.read_lattices(tmp_path / "plf")[0]).text == "y"
