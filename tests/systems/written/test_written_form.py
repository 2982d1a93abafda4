import pickle
import random
from datetime import timedelta
from itertools import pairwise

import numpy as np
import pytest
import soundfile
import srt
from command_line import run

import cascade
from cascade import DataError, TextPolicy
from cascade._model.online import TimedWord
from cascade._systems.written.learning import Sample, learn
from cascade._systems.written.writing import Writer

DATA = cascade.demo_data()
AUDIO = sorted((DATA / "audio").iterdir())
ENGLISH = cascade.read_lines(DATA / "test.en")


def write(prose, line, language="en"):
    """A bar is a pause of a second."""
    words, now = [], 0
    for each in line.split():
        words += [TimedWord(each, now, now + 0.3)] * (each != "|")
        now += 1 if each == "|" else 0.3
    writer = Writer(TextPolicy(_written=prose and learn(Sample(prose), language)), language)
    return " ".join(each.text for each in writer.written(words))


def test_prose_teaches_marks_capitals_and_abbreviations():
    prose = ["Mr. McAdam lives in New York, and I like it.", "Is it new?", '"Well!" he said.'] * 9
    spoken = "mister mcadam lives in new york and i like it is it new well he said"
    assert write(prose, spoken) == (
        "Mr. McAdam lives in New York, and I like it. Is it new? Well, he said."
    )


def test_an_unseen_word_gets_the_case_of_the_rare_words_in_its_place():
    prose = [f"Wir sehen das {a.title()}{b}, weil wir {a}{b}en." for a in "bdfgk" for b in "aeiou"]
    found = write(prose, "wir sehen das zebra weil wir zelten", "de")
    assert found == "Wir sehen das Zebra, weil wir zelten."


def test_a_languages_own_marks_are_kept():
    assert (
        write(["Ça va ?", "Oui, merci."] * 9, "ça va oui merci", "fr") == "Ça va\u00a0? Oui, merci."
    )
    assert (
        write(["你 好， 朋友。"] * 9, "你 好 朋友 你 好 朋友", "zh")
        == "你 好， 朋友。 你 好， 朋友。"
    )


def test_without_prose_the_pauses_decide():
    assert learn(Sample(["no marks here", "nor here"] * 50), "en") is None
    assert write(None, "i paid twenty five dollars | so i'm SURE") == "I paid $25. So I'm SURE."
    assert write(None, "HELLO THERE") == "Hello there."


def test_any_word_is_kept():
    rng, prose = random.Random(0), cascade.read_lines(DATA / "train.en")[:100]
    odd = ["<unk>", "<eps>", "⟦start⟧", "⟦=.⟧", "⟦-ly⟧", ".", "é", "☃", "rain", "<s>", "⟦end⟧"]
    for own in prose, None:
        words = rng.choices(odd, k=200)
        found = write(own, " ".join(words)).lower().split()
        assert [each.rstrip(",.") for each in found] == [each.rstrip(".") for each in words]


def test_a_saved_recogniser_writes_its_transcripts(weather_asr):
    assert run("transcribe", weather_asr, *AUDIO, "--written")[0] == list(ENGLISH)
    model = pickle.loads(pickle.dumps(cascade.load(weather_asr)))
    assert cascade.written_form(model, "on monday it will rain") == "On Monday it will rain."
    assert cascade.written_form(model, "") == ""


def test_prose_can_be_given_later(tmp_path):
    cascade.train_ctc(["<blank>", "|", "a", "b"], text=["ab ba"]).save(tmp_path / "bare")
    assert cascade.written_form(cascade.load(tmp_path / "bare"), "ab ba") == "Ab ba."
    (tmp_path / "prose").write_text("Ab, BA?\n" * 9)
    run("edit", tmp_path / "bare", "--prose", tmp_path / "prose", "-o", tmp_path / "taught")
    taught = cascade.load(tmp_path / "taught")
    assert cascade.written_form(taught, "ab ba") == "Ab, BA?"
    with pytest.raises(DataError, match="no sentence ends"):
        cascade.edit(taught, prose=["ab ba"])


@pytest.fixture(scope="module")
def hesitant(tmp_path_factory):
    """Two sentences. The speaker stops for half a second in the first, before "but"."""
    first, second = (soundfile.read(each)[0] for each in (AUDIO[4], AUDIO[1]))
    speech = cascade.train_asr(text=ENGLISH)
    words = speech.lattice(cascade.Audio(AUDIO[4])).words()
    cut = round(16000 * next(each.start for each in words if each.text == "but"))
    quiet = np.zeros(8000)
    path = tmp_path_factory.mktemp("hesitant") / "talk.wav"
    soundfile.write(path, np.concatenate([first[:cut], quiet, first[cut:], quiet, second]), 16000)
    return path


def cues(path):
    return list(srt.parse(path.read_text(encoding="utf-8")))


@pytest.mark.parametrize("is_coupled", [True, False])
def test_translators_get_whole_sentences(
    weather_asr, weather_spanish, hesitant, tmp_path, is_coupled
):
    if is_coupled:
        model = cascade.load(weather_asr) @ cascade.load(weather_spanish)
    else:
        model = cascade.train_joint(DATA / "train.en", {"es": DATA / "train.es"})

    def texts(**options):
        paths = cascade.write_subtitles(model, hesitant, tmp_path, **options)
        return {k: " ".join(" ".join(c.content for c in cues(v)).split()) for k, v in paths.items()}

    spanish = cascade.read_lines(DATA / "test.es")
    found = texts()
    assert found["en"] == f"{ENGLISH[4]} {ENGLISH[1]}"
    assert found["es"].replace(",", "") == f"{spanish[4]} {spanish[1]}".replace(",", "")
    assert texts(written=False)["es"].count(".") == 3


def test_cues_keep_to_a_reading_speed_or_say_that_they_cannot(weather, hesitant, tmp_path, caplog):
    def speeds(**options):
        path = cascade.write_subtitles(cascade.load(weather), hesitant, tmp_path, **options)["fr"]
        own = cues(path)
        assert all(a.end <= b.start for a, b in pairwise(own))
        return [
            len(c.content.replace("\n", "")) / ((c.end - c.start) / timedelta(seconds=1))
            for c in own
        ]

    assert max(speeds()[:-1]) > 16 >= max(speeds(reading_speed=16)[:-1])
    speeds(reading_speed=3)
    assert "cues have over 3 characters a second" in caplog.text
