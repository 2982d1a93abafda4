import math
import pickle
import random

import pytest
from command_line import run
from released import kinds

import cascade
from cascade import DataError, Segment
from cascade._model.branching import _segments

DATA = cascade.demo_data()
LINES = list(cascade.read_lines(DATA / "test.en"))
AUDIO = sorted((DATA / "audio").iterdir())


@pytest.fixture(scope="module")
def french(tmp_path_factory):
    folder = tmp_path_factory.mktemp("french")
    cascade.train_joint(DATA / "train.en", {"fr": DATA / "train.fr"}, speech=False).save(folder)
    return folder


def test_each_language_is_as_its_own_model_has_it(weather_asr, weather_spanish, french, tmp_path):
    speech, *models = map(cascade.load, (weather_asr, weather_spanish, french))
    (speech @ cascade.fan_out(models)).with_weights({"es_target_lm": 0.4}).save(tmp_path)
    models[0] = (speech @ models[0]).with_weights({"target_lm": 0.4})
    both = pickle.loads(pickle.dumps(cascade.load(tmp_path)))
    assert both.languages == ("es", "fr") and "es_phrase_table" in both
    for input in LINES[0], "Snow in Zermatt.", cascade.Audio(AUDIO[1]):
        found, alone = both.decode(input), [(speech @ each).decode(input) for each in models]
        assert found.translations == alone[0].translations | alone[1].translations
        assert found.cost == pytest.approx(alone[0].cost + alone[1].cost)
        assert found.cost == pytest.approx(
            sum(both.weights[n] * v for n, v in found.features.items())
        )
        assert both.decode(input, nbest=3)[0].cost == pytest.approx(found.cost, abs=1e-3)
        assert both.lattice(input, language="fr").best().cost == pytest.approx(alone[1].cost, 1e-3)
    assert "es_phrase_table" in cascade.draw(both, format="dot")


def test_commands_take_several_models(weather_asr, weather_spanish, french, tmp_path):
    models, heard = (weather_spanish, french), ("--asr", weather_asr)
    alone = [run("translate", each, *AUDIO[:2], *heard)[0] for each in models]
    assert run("translate", *models, *AUDIO[:2], *heard)[0] == [
        *map("\t".join, zip(*alone, strict=True))
    ]
    alone = [run("translate", each, DATA / "test.en")[0] for each in models]
    assert run("translate", *models, DATA / "test.en")[0] == [
        *map("\t".join, zip(*alone, strict=True))
    ]
    run("subtitles", *models, AUDIO[1], *heard, "-o", tmp_path)
    assert "granizo" in (tmp_path / "02.es.srt").read_text()
    assert "grêle" in (tmp_path / "02.fr.srt").read_text()


def test_all_languages_are_tuned_at_once_as_each_is_alone(tmp_path):
    texts = {"de": kinds.GERMAN, "fr": kinds.FRENCH}
    models = [cascade.train_phrase(kinds.SOURCE, {k: v}, order=2) for k, v in texts.items()]
    wanted = {
        k: [line.replace("so", "da so").replace("va", "là va") for line in v]
        for k, v in texts.items()
    }
    for name, lines in {"en": kinds.SOURCE, **wanted}.items():
        (tmp_path / f"dev.{name}").write_text("\n".join(lines * 4) + "\n")
    for each in models:
        each.save(tmp_path / each.languages[0])
    references = [f"--reference={each}={tmp_path}/dev.{each}" for each in texts]
    both = tmp_path / "de", tmp_path / "dev.en", "--also", tmp_path / "fr"
    run("tune", *both, *references, "--metric", "chrf", "-o", tmp_path / "tuned")
    expected = {}
    for model, language in zip(models, texts, strict=True):
        tuned = cascade.tune(model, kinds.SOURCE * 4, wanted[language] * 4, metric="chrf")
        expected |= {f"{language}_{name}": value for name, value in tuned.weights.items()}
    assert expected != cascade.fan_out(models).weights
    assert cascade.load(tmp_path / "tuned").weights == pytest.approx(expected)
    assert not list(tmp_path.glob("*checkpoint*"))


def test_misuse_is_explained(weather_asr, french):
    speech, model = cascade.load(weather_asr), cascade.load(french)
    for models, message in [
        ([model, model], "two of the models translate into fr"),
        ([model, speech], "a recogniser goes before them"),
        ([], "give a Cascade"),
    ]:
        with pytest.raises(DataError, match=message):
            cascade.fan_out(models)
    with pytest.raises(DataError, match="fan out again"):
        cascade.fan_out([model]).remove("fr_joint")
    with pytest.raises(DataError, match="takes only text"):
        cascade.fan_out([model]).decode(cascade.Audio(AUDIO[0]), beam=math.inf)


@pytest.mark.parametrize("seed", range(200))
def test_shared_segments_keep_every_word_of_each_language_in_order(seed):
    rng = random.Random(seed)

    def cut(language):
        words = list("abcdefg")
        if rng.random() < 0.5:  # it reads another path of a lattice
            words[rng.randrange(7) : rng.randrange(7)] = rng.choice(["x", "xy", "a"])
        starts = sorted({0, *rng.sample(range(len(words)), min(3, len(words)))})
        ends = [*starts[1:], len(words)]
        own = [
            Segment(start=a, source=tuple(words[a:b]), translations={language: (f"{a}-{b}",)})
            for a, b in zip(starts, ends, strict=True)
        ]
        k = rng.randrange(len(own))
        own[k : k + 2] = own[k : k + 2][::-1]
        return words, own

    (words, first), (_, second) = cut("x"), cut("y")
    shared = _segments([first, second])
    assert [word for each in shared for word in each.source] == words
    for language, own in ("x", first), ("y", second):
        assert sum((each.translations[language] for each in shared), ()) == sum(
            (each.translations[language] for each in own), ()
        )
