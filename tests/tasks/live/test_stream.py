import io
import json
import subprocess
import sys
import tracemalloc
import wave
from dataclasses import asdict
from itertools import pairwise

import jiwer
import numpy as np
import pytest
import soundfile
import soxr
from command_line import call

import cascade
from cascade import DataError, Stream
from cascade._sources.acoustic.sphinx import endpointer
from cascade._sources.acoustic.sphinx.cepstra import cepstra
from cascade._sources.acoustic.sphinx.running import LiveCepstra
from cascade._sources.acoustic.streams import Resampler

RATE = 16000


def captions(model, chunks, rate=RATE, **options):
    stream = Stream(model, rate, **options)
    return [each for chunk in chunks for each in stream.feed(chunk)] + stream.finish()


def finals_and_times(model, samples):
    """Each final caption, and the seconds that had been fed, 10 ms at a time, when it came."""
    stream, step = Stream(model), RATE // 100
    return [
        (each, (start + step) / RATE)
        for start in range(0, len(samples), step)
        for each in stream.feed(samples[start : start + step])
        if each.final and each.source
    ]


@pytest.mark.parametrize("kind", ["joint", "coupled", "recognizer"])
def test_finals_are_those_of_each_recording_and_come_within_300_ms(models, talk, kind):
    found = finals_and_times(models[kind], talk.samples)
    for (caption, time), clip, (start, end) in zip(found, talk.clips, talk.spans, strict=True):
        whole = models[kind].decode(clip)
        assert (caption.source, caption.translations) == (whole.source, whole.translations)
        assert (caption.start, caption.end) == pytest.approx((start, end), abs=0.1)
        assert 0 < time - end <= 0.3
        assert time - 0.011 <= caption.time <= time


def test_steady_noise_neither_delays_a_final_nor_becomes_words(models, talk):
    noise = np.random.default_rng(0).normal(0, 60, len(talk.samples) + 3 * RATE)
    noisy = (noise + np.pad(talk.samples, (3 * RATE, 0))).astype(np.int16)
    found = finals_and_times(models["joint"], noisy)
    for (caption, time), clip, (_, end) in zip(found, talk.clips, talk.spans, strict=True):
        assert caption.source == models["joint"].decode(clip).source
        assert time - 3 - end <= 0.3


def test_real_speech_is_recognised_as_well_as_whole_and_ends_as_soon(shared):
    folder = shared / "librispeech" / "dev"
    lines = dict(line.lower().split(" ", 1) for line in (folder / "text").read_text().splitlines())
    names = "19-198-0002", "7312-92432-0002"
    words = sorted({word for name in names for word in lines[name].split()})
    model = cascade.train_asr(text=words, order=1)  # which leaves all the work to the sound
    whole, live, references = [], [], " ".join(lines[name].strip() for name in names)
    for name in names:
        samples, _ = soundfile.read(folder / "audio" / f"{name}.flac")
        timed = model.lattice(cascade.Audio.from_samples(samples, RATE)).words()
        found = finals_and_times(model, np.pad(samples, (0, RATE)))
        whole += [word.text for word in timed]
        live += [caption.source for caption, _ in found]
        pauses = [a.end for a, b in pairwise(timed) if b.start - a.end > 0.3] + [timed[-1].end]
        assert all(any(0 < time - pause <= 0.3 for _, time in found) for pause in pauses)
    assert jiwer.wer(references, " ".join(live)) <= jiwer.wer(references, " ".join(whole)) + 0.03


@pytest.mark.parametrize("rate", [16000, 8000, 44100])
def test_the_cutting_of_chunks_changes_nothing(models, talk, rate):
    samples = soxr.resample(talk.samples[: 3 * RATE], RATE, rate)
    whole = captions(models["joint"], [samples], rate)
    assert "in the morning there will be hail in the mountains" in [e.source for e in whole]
    rng, data = np.random.default_rng(rate), np.repeat(samples, 2).astype("<i2").tobytes()
    cuts = np.sort(np.append(rng.integers(0, len(samples), 150), [0, 0, 1, 2]))
    assert captions(models["joint"], np.split(samples / 2**15, cuts), rate) == whole
    pieces = [data[a:b] for a, b in pairwise([0, *(4 * cuts + 3), len(data)])]
    assert captions(models["joint"], pieces, rate, channels=2) == whole


@pytest.mark.parametrize("kind", ["joint", "coupled"])
def test_partials_translate_what_has_been_said_so_far(models, talk, kind):
    *partials, final = [e for e in captions(models[kind], [talk.samples[: 3 * RATE]]) if e.source]
    assert final.final and not any(each.final for each in partials)
    early = next(each for each in partials if "hail" in each.source)
    assert (
        early.time < 2 and "granizo" in early.translations["es"] and "mountains" not in early.source
    )


def test_the_end_of_the_stream_ends_an_utterance(models, talk):
    stream = Stream(models["recognizer"])
    assert not any(each.final for each in stream.feed(talk.samples[: round(1.8 * RATE)]))
    assert stream.finish()[-1].source == "in the morning there will be hail"
    assert stream.finish() == []
    with pytest.raises(DataError, match="finished"):
        stream.feed(b"\0\0")
    for nothing in [], [b""], [np.zeros(5)], [np.zeros(RATE)]:
        assert captions(models["recognizer"], nothing) == []


@pytest.mark.parametrize("rate", [8000, 11025, 22050, 48000, 16001])
def test_pieces_are_resampled_as_the_whole_is(rate):
    rng = np.random.default_rng(rate)
    samples = soxr.resample(rng.normal(0, 0.1, 7000), 7000, rate).astype(np.float32)
    resampler = Resampler(rate, RATE)
    resampler.add(samples)
    ends = np.unique(rng.integers(1, 15_000, 20)).tolist()
    found = np.concatenate([resampler.until(end) for end in ends])
    assert found == pytest.approx(soxr.resample(samples, rate, RATE)[: ends[-1]], abs=2**-15)


def test_the_cepstra_with_their_noise_removal_are_those_of_a_recording(models, talk):
    settings = models["joint"]._stages.first.acoustic._settings
    samples = (talk.samples[:RATE] / 2**15).astype(np.float32)
    live = LiveCepstra(settings, RATE)
    live.samples.add(samples)
    found = np.concatenate([live.until(end) for end in (1, 2, 30, 37, live.total)])
    assert found == pytest.approx(np.concatenate(list(cepstra([samples], settings)))[:-1], abs=1e-4)


def test_an_endless_stream_holds_no_more_than_an_utterance(models, talk, monkeypatch):
    monkeypatch.setattr(endpointer, "_LONGEST", 2.0)
    start, end = (round(each * RATE) for each in talk.spans[0])
    hum = np.random.default_rng(0).normal(0, 0.002, 5 * RATE)
    stream, sizes = Stream(models["recognizer"]), []
    tracemalloc.start()
    for _ in range(4):
        found = [each for _ in range(2) for each in stream.feed(talk.samples[start : end - 2000])]
        found += stream.feed(hum)
        assert max(each.end - each.start for each in found) <= 2.1
        sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert sizes[-1] - sizes[1] < 50_000  # the cepstra of two rounds have four times as many bytes


def test_a_union_of_acoustic_models_streams(talk, weather_asr):
    folder, lexicon = (
        weather_asr / "acoustic-model",
        ["in IH N", "the DH AH", "morning M AO R N IH NG"],
    )
    union = cascade.train_asr(text=["in", "the", "morning"], acoustic=[folder] * 2, lexicon=lexicon)
    assert captions(union, [talk.samples[: round(0.9 * RATE)]])[-1].source == "in the morning"


def test_faults_are_named_and_lose_nothing(models, talk, weather_spanish):
    model, samples = models["recognizer"], talk.samples[: 3 * RATE]
    stream = Stream(model)
    found = stream.feed(samples[:RATE])
    for chunk, cause in ([np.nan], "NaN"), (np.zeros(4, np.int32), "int16"), ("talk.wav", "int16"):
        with pytest.raises(DataError, match=cause):
            stream.feed(chunk)
    assert found + stream.feed(samples[RATE:]) + stream.finish() == captions(model, [samples])
    for options in {"rate": 16.0}, {"channels": 0}, {"pause": 3}, {"beam": -1}:
        with pytest.raises(DataError, match=next(iter(options))):
            Stream(model, **options)
    with pytest.raises(DataError, match="--asr"):
        Stream(cascade.load(weather_spanish))
    with pytest.raises(DataError, match="scores, not sound"):
        Stream(cascade.train_ctc(["<blank>", "a"], text=["a"]))


def live(*arguments):
    command = [sys.executable, "-m", "cascade", "live", *map(str, arguments)]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    return subprocess.Popen(command, **pipes)


def test_the_command_answers_while_its_input_is_open(talk, weather_asr, weather_spanish):
    samples = soxr.resample(talk.samples[: round((talk.spans[0][1] + 0.3) * RATE)], RATE, 48000)
    with live(weather_spanish, "--asr", weather_asr, "--rate", 48000) as process:
        process.stdin.write(samples.astype("<i2").tobytes())
        process.stdin.flush()
        assert (
            process.stdout.readline().decode() == "Por la mañana habrá granizo en las montañas.\n"
        )
        assert process.communicate(timeout=60) == (b"", b"")
    assert process.returncode == 0


def test_the_command_reads_a_wave_header_and_refuses_a_damaged_file(models, talk, weather):
    samples, file = soxr.resample(talk.samples[: 2 * RATE], RATE, 22050), io.BytesIO()
    with wave.open(file, "wb") as writer:
        writer.setparams((2, 2, 22050, 0, "NONE", ""))
        writer.writeframes(np.repeat(samples, 2).tobytes())
    lines, _ = call("live", weather, "--json", input=file.getvalue())
    expected = captions(models["joint"], [samples], 22050)
    assert list(map(json.loads, lines)) == list(map(asdict, expected))
    assert "cannot read it" in call("live", weather, input=b"fLaC\0\0\0\0", status=1)[1]
