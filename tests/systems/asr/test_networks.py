"""Whatever takes speech takes a network. Here that is a function, for a language of tones."""

import gc
import pickle
import tracemalloc
from contextlib import nullcontext

import numpy as np
import pytest
import soundfile
import soxr
import srt
import tones
from command_line import call
from made_up_networks import SOUND, transformers_folder
from tones import RATE, audio, say

import cascade
from cascade import DataError, graphs
from cascade._io.audio import Signal

TEXT = cascade.demo_data() / "train.en"
SAID = "in the morning there will be hail in the mountains", "it will rain in the north"


@pytest.fixture(scope="module")
def model():
    return cascade.train_asr(text=TEXT, acoustic=tones.network())


def test_audio_at_any_rate_and_its_scores_give_the_same_words(model):
    samples = np.pad(say(SAID[0]), 1600)
    resampled = cascade.Audio.from_samples(soxr.resample(samples, RATE, 44100), 44100)
    for each in audio(samples), resampled, cascade.Frames(tones.scores(samples)):
        assert model.decode(each).text == SAID[0]
    for nothing in [], [0.1] * 5, np.zeros(RATE), np.zeros(80 * RATE):
        assert model.decode(cascade.Audio.from_samples(np.array(nothing, float), RATE)).text == ""


def test_a_recogniser_from_parts_is_the_trained_one(model):
    network, g = tones.network(), model["source_lm"]
    whole = cascade.Cascade([*graphs.acoustic(network), graphs.lexicon(network, g), g])
    found, expected = (each.decode(audio(say(SAID[1]))) for each in (whole, model))
    assert (found.text, found.features) == (expected.text, expected.features)


@pytest.mark.parametrize("pause", [0, 0.3, 25])
def test_no_word_of_a_long_recording_is_lost_or_moved_at_a_cut(model, pause):
    lines = [each.lower().strip(".").replace(",", "") for each in cascade.read_lines(TEXT)]
    lines = [each for each in lines if each.replace(" ", "").isalpha()][: 4 if pause > 1 else 30]
    pieces = [say(each, pause) for each in lines]
    assert len(list(tones.network().utterances(audio(*pieces)))) > 3
    words = model.lattice(audio(*pieces)).words()
    assert [each.text for each in words] == " ".join(lines).split()
    firsts = np.cumsum([0, *(len(each.split()) for each in lines[:-1])])
    starts = 0.1 + np.cumsum([0, *map(len, pieces[:-1])]) / RATE
    assert [words[k].start for k in firsts] == pytest.approx(starts, abs=0.03)


def test_a_long_recording_is_never_in_memory():
    def peak(minutes):
        recording, block = cascade.Audio(""), say(SAID[0], 0.5)[:, None]
        blocks = (block for _ in range(round(minutes * 60 * RATE / len(block))))
        recording._open = lambda: nullcontext(Signal("", RATE, blocks))
        tracemalloc.start()
        for _ in tones.network().utterances(recording):
            pass
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    assert peak(10) < 1.1 * peak(1)


@pytest.mark.parametrize("noise", [0, 0.01])
def test_a_stream_ends_an_utterance_at_each_pause(model, noise):
    pieces = [np.zeros(RATE), say(SAID[0], 0.4), say(SAID[1], 3), say(SAID[0])]
    samples = np.concatenate(pieces)
    samples += np.random.default_rng(0).normal(0, noise, len(samples))
    samples = np.pad(samples, (0, 1000))
    results = []
    for cuts in [], np.random.default_rng(0).integers(0, len(samples), 300):
        stream = cascade.Stream(model)
        found = [each for chunk in np.split(samples, sorted(cuts)) for each in stream.feed(chunk)]
        results.append(found + stream.finish())
    assert results[0] == results[1]
    finals = [each for each in results[0] if each.final]
    assert [each.source for each in finals] == [*SAID, SAID[0]]
    assert [each.start for each in finals] == pytest.approx(
        np.cumsum(list(map(len, pieces[:-1]))) / RATE, abs=0.03
    )
    assert all(0 < each.time - each.end < 0.4 for each in finals)
    assert any(each.source.startswith("in the morning") and each.time < 3 for each in results[0])


def test_a_stream_without_pauses_loses_no_word_and_reads_within_its_budget():
    read = []

    def counting(samples):
        read.append(len(samples))
        return tones.scores(samples)

    network = cascade.acoustic_model(counting, tokens=tones.TOKENS)
    stream = cascade.Stream(cascade.train_asr(text=SAID, acoustic=network))
    samples = np.pad(say(" ".join(SAID * 15)), 1600)
    finals = [each for each in stream.feed(samples) + stream.finish() if each.final]
    assert " ".join(each.source for each in finals) == " ".join(SAID * 15)
    assert max(each.end - each.start for each in finals) < 31
    assert sum(read) < 4.5 * len(samples) and max(read) < 5 * RATE


def test_subtitles_are_translated_a_sentence_at_a_time(model, weather_spanish, tmp_path):
    spanish, recording = cascade.load(weather_spanish), audio(say(SAID[0], 1.5), say(SAID[1]))
    paths = cascade.write_subtitles(model @ spanish, recording, tmp_path)
    cues = {key: list(srt.parse(path.read_text(encoding="utf-8"))) for key, path in paths.items()}
    texts = {key: [" ".join(cue.content.split()) for cue in each] for key, each in cues.items()}
    written = [f"{each.capitalize()}." for each in SAID]
    assert texts == {"en": written, "es": [spanish.decode(each).text for each in written]}
    second = 0.1 + len(say(SAID[0], 1.5)) / RATE
    assert cues["es"][1].start.total_seconds() == pytest.approx(second, abs=0.05)


def test_numbers_titles_compounds_and_punctuation_are_heard_as_they_are_said():
    line = "mr brown 's t-shirt , size 21 , costs 5 %"
    model = cascade.train_asr(text=[line] * 2, tokenized=True, acoustic=tones.network())
    found = model.decode(audio(say("mister brown's t shirt size twenty one costs five percent")))
    assert found.text == line.replace(" ,", "")


@pytest.mark.parametrize("single_search", [False, True])
def test_a_joint_model_takes_a_network(single_search):
    data = cascade.demo_data()
    texts = {each: cascade.read_lines(data / f"train.{each}")[:200] for each in ("en", "de", "es")}
    source = texts.pop("en")
    joint = cascade.train_joint(
        source, texts, acoustic=tones.network(), single_search=single_search
    )
    found = joint.decode(audio(say(SAID[0])))
    assert found.source == SAID[0]
    assert found.translations == joint.decode(f"{SAID[0].capitalize()}.").translations


@pytest.mark.parametrize(
    ("method", "isolated"), [("combined", False), ("combined", True), ("interpolation", False)]
)
def test_dictation_takes_a_network(method, isolated):
    french, english = (cascade.read_lines(TEXT.with_suffix(e))[:200] for e in (".fr", ".en"))
    model = cascade.train_dictation(
        french, {"en": english}, method=method, source_language="fr", acoustic=tones.network()
    )
    pieces = [say(word, 0.5) for word in SAID[0].split()] if isolated else [say(SAID[0])]
    source = "Le matin, il y aura de la grêle en montagne."
    found = model.decode(cascade.Dictation(source, audio(*pieces), isolated=isolated))
    assert found.text.rstrip(".").replace(",", "") == SAID[0].capitalize()


def test_another_language_has_no_g_and_warns_of_a_translator_from_english(weather_spanish, caplog):
    german = cascade.train_asr(
        acoustic=cascade.acoustic_model(tones.scores, tokens=tones.TOKENS, language="deu")
    )
    assert "source_lm" not in german
    assert german.decode(audio(say("es gibt hagel"))).text == "es gibt hagel"
    cascade.train_asr(text=SAID, acoustic=tones.network()) @ cascade.load(weather_spanish)
    assert "the recogniser is for" not in caplog.text
    german @ cascade.load(weather_spanish)
    assert "the recogniser is for de, but the translator is from en" in caplog.text


@pytest.mark.parametrize("lexicon", [None, ["rain s u n", "snow f o g"]])
def test_edit_takes_the_language_models_that_training_takes(tmp_path, lexicon, caplog):
    options = {"acoustic": tones.network(), "lexicon": lexicon}
    cascade.train_lm(["<s> rain снег snow </s>"] * 2, lm := tmp_path / "lm.arpa", tokenized=True)
    assert "\\<" not in lm.read_text(encoding="utf-8")
    lines = lm.read_text(encoding="utf-8").replace("\\1-grams:", "\\1-grams:\n0 </s> -0.3")
    lm.write_text(lines.replace("ngram 1=6", "ngram 1=7"), encoding="utf-8")
    edited = cascade.edit(cascade.train_asr(text=["snow", "rain"], **options), lm=lm)
    assert "</s> is listed twice" in caplog.text and "(снег)" in caplog.text
    sound = audio(say("sun fog" if lexicon else "rain snow"))
    found, expected = edited.decode(sound), cascade.train_asr(lm=lm, **options).decode(sound)
    assert (found.text, found.cost) == ("rain snow", pytest.approx(expected.cost))


def test_a_model_that_its_own_function_holds_is_collected():
    class Program:
        def scores(self, samples):
            return tones.scores(samples)

    program = Program()
    network = cascade.acoustic_model(program.scores, tokens=tones.TOKENS)
    program.model = cascade.train_asr(text=SAID, acoustic=network)
    assert program.model.decode(audio(say(SAID[1]))).text == SAID[1]
    del program, network
    gc.collect()
    assert not any(isinstance(each, Program) for each in gc.get_objects())


def test_a_function_is_not_saved_but_can_be_put_back(model, tmp_path, caplog):
    model.save(tmp_path / "model")
    assert "a Python function is not saved" in caplog.text
    loaded = cascade.load(tmp_path / "model")
    with pytest.raises(DataError, match="not audio"):
        loaded.decode(audio(say(SAID[1])))
    [h] = graphs.acoustic(tones.network())
    for each in loaded.replace("acoustic", h), pickle.loads(pickle.dumps(model)):
        assert each.decode(audio(say(SAID[1]))).text == SAID[1]


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda samples: tones.scores(samples).T, "frames × tokens"),
        (lambda samples: tones.scores(samples)[:, :9], "9 scores a frame, but there are 29"),
        (lambda samples: None, "give numbers"),
    ],
)
def test_a_wrong_function_is_refused_at_once(function, message):
    with pytest.raises(DataError, match=message):
        cascade.acoustic_model(function, tokens=tones.TOKENS)
    with pytest.raises(DataError, match="needs the tokens"):
        cascade.acoustic_model(function)


def test_the_command_s_model_holds_its_network_and_runs_on_a_cluster(tmp_path, cluster):
    network, text = transformers_folder(tmp_path / "network"), tmp_path / "text.txt"
    text.write_text("a bad face\nbe a fad\nd e f c\n")
    options = "--acoustic", network, "--text", text, "--language", "de"
    call("train", "asr", *options, "-o", tmp_path / "model")
    network.rename(tmp_path / "gone")
    soundfile.write(tmp_path / "sound.wav", SOUND, RATE, "FLOAT")
    [line], _ = call("transcribe", tmp_path / "model", tmp_path / "sound.wav")
    loaded = cascade.load(tmp_path / "model")
    assert line and loaded.text.source_language == "de"
    found = loaded.decode_all(
        [cascade.Audio(tmp_path / "sound.wav")] * 2, scheduler=cluster.address
    )
    assert [each.text for each in found] == [line] * 2
