"""The recordings that users bring, in every command that takes any."""

import json
import shutil
from pathlib import Path

import capped
import numpy as np
import pytest
import soundfile
import soxr
from command_line import call

from cascade import Audio
from cascade._tasks.demo import DATA

RELEASED = Path(__file__).parents[1] / "released/2f53c07"
HAIL = "in the morning there will be hail in the mountains"
COMMANDS = {
    "transcribe": ["transcribe", RELEASED / "recognizer"],
    "joint": ["translate", RELEASED / "joint"],
    "coupled": ["translate", RELEASED / "coupled"],
    "units": ["transcribe", RELEASED / "units-by-lattice"],
    "dictate": ["dictate", RELEASED / "dictation", "--source", "-"],
    "isolated": ["dictate", RELEASED / "dictation", "--source", "-", "--isolated"],
}


def tones(seconds):
    pitches = np.random.default_rng(0).uniform(0.1, 2.5, 10 * seconds)
    return 0.3 * np.sin(pitches.repeat(1600).cumsum())


def test_every_format_is_converted_and_narrow_band_gets_a_warning(weather_asr, tmp_path):
    speech, rate = soundfile.read(DATA / "audio/02.flac")
    for name, format, subtype, new_rate, channels in [
        ("a.wav", "WAV", "FLOAT", 48000, [1, -1]),
        ("b.mp3", "MP3", None, 44100, [1, 0]),
        ("c.sph", "NIST", "ULAW", 8000, [1]),
        ("d.wav", "WAV", "PCM_U8", 22050, [1]),
    ]:
        samples = soxr.resample(speech, rate, new_rate)[:, None] * channels
        soundfile.write(tmp_path / name, samples, new_rate, subtype, format=format)
    lines, errors = call("transcribe", weather_asr, tmp_path)
    assert lines == 4 * [HAIL]
    assert errors.count("\n") == 1 and "c.sph: narrow-band" in errors


@pytest.fixture(scope="module")
def nothing(tmp_path_factory):
    folder = tmp_path_factory.mktemp("nothing")
    for name, samples in {"none": [], "silence": np.zeros(16000), "click": tones(1)[:80]}.items():
        soundfile.write(folder / f"{name}.wav", samples, 16000)
    return folder


@pytest.mark.parametrize("command", COMMANDS)
def test_no_samples_digital_silence_or_a_few_milliseconds_give_an_empty_result(nothing, command):
    assert call(*COMMANDS[command], nothing, input="So da.\n" * 3)[0] == ["", "", ""]


def test_they_give_empty_lattices_subtitles_and_captions(nothing, tmp_path):
    assert call(*COMMANDS["transcribe"], nothing, "--to", "ctm")[0] == []
    lattices, _ = call(*COMMANDS["transcribe"], nothing, "--to", "slf")
    assert call("lattice", input="\n".join(lattices))[0] == ["", "", ""]
    call("subtitles", RELEASED / "joint", nothing, "-o", tmp_path)
    assert [file.read_text() for file in tmp_path.iterdir()] == 6 * [""]
    for file in nothing.iterdir():
        assert call("live", RELEASED / "joint", input=file.read_bytes())[0] == []


def test_an_hour_in_one_file_is_decoded_in_bounded_memory(tmp_path):
    """As floats its samples alone would take 230 MB."""
    with soundfile.SoundFile(tmp_path / "hour.wav", "w", 16000, 1, "PCM_U8") as file:
        file.write(tones(2))
        for _ in range(60):
            file.write(np.zeros(60 * 16000, np.int16))
        file.write(tones(2))
    command = *COMMANDS["transcribe"], tmp_path / "hour.wav", "--to", "ctm"
    lines, _ = capped.run(*command, megabytes=150, seconds=60)
    assert float(lines[0].split()[2]) < 2 and float(lines[-1].split()[2]) > 3600


@pytest.mark.parametrize("command", [*COMMANDS, "subtitles"])
def test_one_unreadable_file_in_a_batch_keeps_its_line_and_the_rest_are_decoded(command, tmp_path):
    (audio := tmp_path / "audio").mkdir()
    soundfile.write(audio / "a good one.flac", tones(1), 16000)
    (audio / "bad.wav").write_text("not audio")
    shutil.copy(audio / "a good one.flac", audio / "c.flac")
    if command == "subtitles":
        lines, errors = call(command, RELEASED / "joint", audio, "-o", tmp_path, status=1)
        assert list(map(bool, lines)) == [True, False, True]
    else:
        lines, errors = call(*COMMANDS[command], audio, "--json", input="So da.\n" * 3, status=1)
        first, bad, last = map(json.loads, lines)
        assert first["cost"] == last["cost"] is not None and bad["cost"] is None
    assert errors.count("error: ") == 1 and "bad.wav: cannot read it as audio" in errors


@pytest.mark.parametrize("command", ["transcribe", "joint", "dictate"])
def test_a_shell_pipe_in_a_wav_scp_is_refused_unless_allowed(command, tmp_path):
    soundfile.write(sound := tmp_path / "u.wav", tones(1), 16000)
    (scp := tmp_path / "wav.scp").write_text(f"u touch {tmp_path}/ran; cat {sound} |\n")
    arguments, source = [*COMMANDS[command], "--json"], "So da."
    assert "--allow-pipes" in call(*arguments, scp, input=source, status=1)[1]
    assert not (tmp_path / "ran").exists()
    expected, _ = call(*arguments, sound, input=source)
    assert call(*arguments, scp, "--allow-pipes", input=source)[0] == expected


def test_the_audio_among_the_shared_formats_is_read(shared):
    (path,) = (shared / "formats").rglob("*.flac")
    with Audio(path)._open() as signal:
        samples = np.concatenate(list(signal.mono(16000)))
    np.testing.assert_array_equal(samples, soundfile.read(path, dtype="float32")[0])


@pytest.fixture
def data(tmp_path):
    """A Kaldi folder, whose one recording has another sentence on each channel."""
    hail, other = (soundfile.read(DATA / f"audio/0{n}.flac")[0] for n in (2, 1))
    channels = np.c_[np.r_[hail, other], np.r_[other, hail]]
    soundfile.write(tmp_path / "r.wav", channels, 16000)
    (tmp_path / "wav.scp").write_text("rec r.wav\n")
    first, second = len(hail) / 16000, len(other) / 16000
    lines = f"u1 rec 0 {first} 0\nu2 rec {first} -1 0\nu3 rec {second} 99 1\n"
    (tmp_path / "segments").write_text(lines)
    return tmp_path


def test_segments_are_decoded_when_asked_for_and_named_when_not(weather_asr, data):
    lines, errors = call("transcribe", weather_asr, data / "wav.scp")
    assert len(lines) == 1 and f"{data}/segments" in errors and "--from segments" in errors
    (other,), _ = call("transcribe", weather_asr, DATA / "audio/01.flac")
    for given in [data / "segments"], [data / "wav.scp", "--from", "segments", "--jobs", 2]:
        assert call("transcribe", weather_asr, *given) == ([HAIL, other, HAIL], "")
    for given in [data / "segments"], [data, "--from", "segments"]:
        assert len(call(*COMMANDS["joint"], *given)[0]) == 3


@pytest.mark.parametrize(
    ("line", "results", "message"),
    [
        ("u rec 2 1", 0, "line 2: write a recording's id, a start and a later end"),
        ("u", 0, "line 2: only 'u' is here"),
        ("u gone 0 1", 0, "wav.scp has no recording 'gone'"),
        ("u rec 50 60", 2, "line 2: the segment lies outside"),
        ("u rec 0 1 2", 2, "r.wav has no channel 2"),
    ],
)
def test_bad_segments(weather_asr, data, line, results, message):
    (data / "segments").write_text(f"good rec 0 1\n{line}\n")
    lines, errors = call("transcribe", weather_asr, data / "segments", status=1)
    assert len(lines) == results and message in errors
