"""A made-up network that often mishears a letter, before a language model that would know."""

import random
from collections import Counter

import numpy as np
import pytest
import soundfile
from tuning_task import logged_scores
from typer.testing import CliRunner

import cascade
from cascade import DataError
from cascade._cli import app
from cascade._io.audio import find_audio
from cascade._model.pipeline import Pipeline
from cascade._sources.acoustic.scored import Allowance, Scored
from cascade._tasks import demo
from cascade._tasks.tuning import sources

TOKENS = ["<blank>", "|", *"abcdef"]
WORDS = [first + last for first in "abc" for last in "def"]
RATE = 16_000


def sentence(rng):
    """A word nearly always settles the next."""
    words = [rng.choice(WORDS)]
    for _ in range(5):
        step = 1 if rng.random() < 0.95 else rng.randrange(9)
        words.append(WORDS[(4 * WORDS.index(words[-1]) + step) % 9])
    return " ".join(words)


def logits(line, seed):
    columns = [k for letter in line.replace(" ", "|") for k in (TOKENS.index(letter), 0)]
    noise = np.random.default_rng(seed).normal(size=(len(columns), len(TOKENS)))
    return (4 * np.eye(len(TOKENS))[columns] + noise * [0, 0, *[1.7] * 6]).astype(np.float32)


RANDOM = random.Random(0)
TEXT = [sentence(RANDOM) for _ in range(300)]
SPOKEN, OTHER = [sentence(RANDOM) for _ in range(25)], [sentence(RANDOM) for _ in range(25)]
FRAMES = [cascade.Frames(logits(line, k), id=f"u{k:02}") for k, line in enumerate(SPOKEN)]


def wer(model, recordings=FRAMES, lines=SPOKEN):
    heard = [each.text for each in model.decode_all(recordings)]
    return cascade.score(heard, [lines], metric="wer").value


@pytest.fixture(scope="module")
def model():
    return cascade.train_ctc(TOKENS, text=TEXT).with_weights({"source_lm": 0.05})


@pytest.fixture
def network():
    """A recording's length tells which sentence it is."""
    calls = Counter()

    def scores(samples):
        calls[k := len(samples) - RATE] += 1
        return logits(SPOKEN[k], k) if 0 <= k < len(SPOKEN) else np.zeros((len(samples) // 320, 8))

    noise = np.random.default_rng(0).normal(0, 0.1, 2 * RATE)
    audio = [cascade.Audio.from_samples(noise[: RATE + k], RATE) for k in range(len(SPOKEN))]
    acoustic = cascade.acoustic_model(scores, tokens=TOKENS)
    model = cascade.train_asr(acoustic=acoustic, text=TEXT).with_weights({"source_lm": 0.05})
    calls.clear()
    return model, audio, calls


@pytest.mark.parametrize("method", ["lattice", "nbest"])
def test_lowers_the_word_errors_of_other_speech_too(model, caplog, method):
    tuned = cascade.tune(model, FRAMES, SPOKEN, method=method)
    assert tuned.weights["acoustic"] == model.weights["acoustic"]
    assert "iteration 0: WER" in caplog.text
    assert logged_scores(caplog)[0] == pytest.approx(wer(model), abs=0.0051)
    assert f"WER {wer(tuned):.2f}" in caplog.messages[-1]
    other = [cascade.Frames(logits(line, 100 + k)) for k, line in enumerate(OTHER)]
    assert wer(tuned, other, OTHER) < wer(model, other, OTHER) / 2


def test_scores_each_recording_once_if_there_is_memory(network, monkeypatch, caplog):
    model, audio, calls = network
    weights = cascade.tune(model, audio, SPOKEN, jobs=2).weights
    assert len(logged_scores(caplog)) > 1
    assert list(calls.values()) == [1] * len(audio)
    calls.clear()
    monkeypatch.setattr(sources, "available", lambda: 50_000)
    assert cascade.tune(model, audio, SPOKEN).weights == weights
    assert min(calls.values()) == 1 < max(calls.values())


def test_a_search_that_breaks_off_keeps_nothing(network):
    model, audio, _ = network
    acoustic, allowance = model._stages.first.acoustic, Allowance(10_000)
    scored = Scored(audio[0], allowance)
    utterances = scored.utterances(acoustic)
    next(next(utterances).chunks)
    utterances.close()
    assert allowance.take(10_000)
    assert model.decode(scored) == model.decode(audio[0])


def test_takes_lattices_and_a_rescoring_function(model):
    lattices = [model.lattice(each) for each in FRAMES]
    assert wer(cascade.tune(model, lattices, SPOKEN), lattices) < wer(model) / 2
    known = {*SPOKEN}
    knowing = model.rescore("known", lambda _, texts: [each in known for each in texts])
    tuned = cascade.tune(knowing, FRAMES, SPOKEN, freeze="source_lm")
    assert tuned.weights["known"] < 0
    assert wer(tuned) < wer(model)


def test_silence_and_damage_count_as_empty_output(model, caplog):
    odd = [cascade.Frames(np.zeros((0, 8))), cascade.Frames(np.full((9, 8), np.nan))]
    tuned = cascade.tune(model, [*odd, *FRAMES], ["", "ad", *SPOKEN])
    assert "empty output: 1; line 2" in caplog.text
    assert wer(tuned) < wer(model) / 2


def test_the_command_takes_kaldis_text_and_knows_its_recordings(
    model, tmp_path, monkeypatch, caplog
):
    monkeypatch.chdir(tmp_path)
    model.save("asr")
    lines = [f"{each.id} {line.upper()}\n" for each, line in zip(FRAMES, SPOKEN, strict=True)]
    (tmp_path / "text").write_text("".join(reversed(lines)))
    words = [
        "tune",
        "asr",
        "dev.npz",
        "--reference",
        "text",
        "-o",
        "tuned",
        "--checkpoint",
        "run.npz",
    ]
    for scale, message in (1.01, "iteration 0"), (1, "starting afresh"), (1, "resuming"):
        np.savez("dev.npz", **{each.id: scale * each._matrix() for each in FRAMES})
        caplog.clear()
        assert CliRunner().invoke(app, words).exit_code == 0
        assert message in caplog.text
    expected = cascade.tune(model, FRAMES, SPOKEN).weights
    assert (
        cascade.load("tuned").weights == cascade.tune(model, "dev.npz", "text").weights == expected
    )


def test_options_reach_the_search_of_each_input(model, monkeypatch):
    run, seen = Pipeline.run, set()

    def noting(self, input, beam, *, same, own):
        seen.add((input.id, same, own))
        return run(self, input, beam)

    monkeypatch.setattr(cascade.Cascade, "decode", lambda self, input, *, same, own: None)
    monkeypatch.setattr(Pipeline, "run", noting)
    cascade.tune(model, FRAMES, SPOKEN, iterations=0, same=1, own=lambda each: each.id.upper())
    assert seen == {(each.id, 1, each.id.upper()) for each in FRAMES}
    with pytest.raises(TypeError, match="'other'"):
        cascade.tune(model, FRAMES, SPOKEN, other=1)


def test_refuses_text_and_a_language(model):
    with pytest.raises(DataError, match="on recordings"):
        cascade.tune(model, SPOKEN, SPOKEN)
    with pytest.raises(DataError, match="writes no de"):
        cascade.tune(model, FRAMES, SPOKEN, language="de")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("audio")
    for path in sorted((demo.DATA / "audio").iterdir())[:3]:
        soundfile.write(folder / f"{path.stem}.wav", *soundfile.read(path))
    return folder


def test_the_gaussian_model_on_a_folder(weather_asr, folder):
    spoken = cascade.read_lines(demo.DATA / "test.en")[:3]
    good = cascade.load(weather_asr)
    bad = good.with_weights({"word_count": -12})
    audio = find_audio([folder])
    assert wer(cascade.tune(bad, folder, spoken), audio, spoken) < wer(bad, audio, spoken) / 2


def test_speech_translation_on_a_folder(weather_asr, weather_spanish, folder, caplog):
    references = cascade.read_lines(demo.DATA / "test.es")[:3]
    model = cascade.load(weather_asr) @ cascade.load(weather_spanish)
    tuned = cascade.tune(model, str(folder), references, iterations=1)
    outputs = [each.text for each in tuned.decode_all(find_audio([folder]))]
    assert f"BLEU {cascade.score(outputs, [references]).value:.2f}" in caplog.messages[-1]


def test_a_cluster_gives_the_same_weights(model, cluster):
    local = cascade.tune(model, FRAMES, SPOKEN).weights
    assert cascade.tune(model, FRAMES, SPOKEN, scheduler=cluster.client).weights == local
