import os
import unicodedata
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import soundfile

from cascade._errors import DataError, FileError
from cascade._formats.audio import Audio, find_audio
from cascade._formats.kinds import kind_of


def tone(rate, seconds=3):
    return 0.5 * np.sin(2 * np.pi * 440 * np.arange(round(seconds * rate)) / rate)


def read(audio, rate=16000):
    with audio._open() as signal:
        return np.concatenate([np.zeros(0), *signal.mono(rate)])


def write(path, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, tone(16000), 16000, **options)
    return path


def assert_is_tone(samples, tolerance):
    assert len(samples) == 48000
    assert np.abs(samples - tone(16000))[2000:-2000].max() < tolerance


@pytest.mark.parametrize(
    ("format", "subtype", "rate", "tolerance"),
    [
        ("WAV", "PCM_U8", 8000, 0.02),
        ("WAV", "ULAW", 8000, 0.03),
        ("WAV", "PCM_16", 16000, 1e-4),
        ("WAVEX", "PCM_24", 44100, 1e-4),
        ("WAV", "PCM_32", 48000, 1e-4),
        ("WAV", "FLOAT", 22050, 1e-4),
        ("AIFF", "PCM_16", 11025, 1e-4),
        ("FLAC", "PCM_24", 32000, 1e-4),
        ("NIST", "PCM_16", 16000, 1e-4),
        ("OGG", "VORBIS", 44100, 0.05),
        ("MP3", "MPEG_LAYER_III", 44100, 0.05),
    ],
)
def test_formats_give_the_same_samples(tmp_path, caplog, format, subtype, rate, tolerance):
    path = tmp_path / "no suffix"
    soundfile.write(path, tone(rate)[:, None] * [1.5, 0.5], rate, subtype, format=format)
    assert kind_of(path) == "audio"
    assert_is_tone(read(Audio(path)), tolerance)
    assert not caplog.messages


def test_arrays():
    assert_is_tone(read(Audio.from_samples(tone(44100), 44100.0)), 1e-4)
    stereo = (tone(16000)[:, None] * [32768, 32768]).astype(np.int16)
    audio = Audio.from_samples(stereo, 16000, id="two")
    stereo[:] = 0
    assert_is_tone(read(audio), 1e-4)
    assert audio.id == "two"
    assert len(read(Audio.from_samples([], 8000))) == 0


@pytest.mark.parametrize(
    ("samples", "rate", "message"),
    [
        (np.zeros(9, np.int64), 16000, "int16 or floats"),
        (np.zeros((2, 16000)), 16000, "frames, channels"),
        (np.zeros((2, 2, 2)), 16000, "shape"),
        ([[0.0], [0.0, 0.0]], 16000, "array"),
        (np.zeros(9), 16, "hertz"),
        (np.zeros(9), "16000", "hertz"),
        (np.array([0, np.nan]), 16000, "NaN"),
        (np.array([0, -np.inf]), 8000, "infinite"),
    ],
)
def test_bad_arrays(samples, rate, message):
    with pytest.raises(DataError, match=message):
        read(Audio.from_samples(samples, rate))


def test_bad_files_fail_only_when_read(tmp_path):
    (tmp_path / "empty.wav").touch()
    (tmp_path / "text.wav").write_text("not audio at all\n" * 9)
    soundfile.write(tmp_path / "nan.wav", [0, np.nan], 16000, "FLOAT")
    *bad, missing = find_audio([tmp_path, tmp_path / "missing.wav"])
    assert [audio.id for audio in bad] == ["empty", "nan", "text"]
    for audio in bad:
        with pytest.raises(DataError, match=f"{audio.id}.wav: "):
            read(audio)
    with pytest.raises(FileError, match=r"missing\.wav: cannot read"):
        read(missing)


@pytest.mark.parametrize("format", ["WAV", "AIFF", "NIST", "FLAC", "OGG", "MP3"])
def test_truncation_never_passes_in_silence(tmp_path, caplog, format):
    path = tmp_path / "cut"
    soundfile.write(path, np.random.default_rng(0).normal(0, 0.1, 160000), 16000, format=format)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    try:
        assert 0 < len(read(Audio(path))) < 90000
        assert "cut: the file is cut short" in caplog.text
    except DataError as error:
        assert "cut: cannot read it as audio" in str(error)


def test_a_header_without_a_length_is_no_fault(tmp_path, caplog):
    data = bytearray(write(tmp_path / "a.wav").read_bytes())
    data[4:8] = data[40:44] = b"\xff" * 4
    (tmp_path / "a.wav").write_bytes(data)
    assert_is_tone(read(Audio(tmp_path / "a.wav")), 1e-4)
    assert not caplog.messages


@pytest.mark.parametrize("name", ["a.wav", "a.flac"])
def test_a_pipe_is_read_once(tmp_path, name):
    data, pipe = write(tmp_path / name).read_bytes(), tmp_path / "pipe"
    os.mkfifo(pipe)
    assert kind_of(pipe) == "text"
    with ThreadPoolExecutor(1) as pool:
        pool.submit(pipe.write_bytes, data)
        assert_is_tone(read(Audio(pipe)), 1e-4)


def test_folders(tmp_path):
    for name in "b.WAV", "a/z.flac", "a/._z.flac", ".cache/y.wav", "c.1.ogg":
        write(tmp_path / name)
    (tmp_path / "notes").mkdir()
    (tmp_path / "notes" / "text").write_text("words")
    assert [audio.id for audio in find_audio([tmp_path])] == ["z", "b", "c.1"]
    with pytest.raises(DataError, match="notes: no audio files"):
        find_audio([tmp_path / "notes"])


def test_wav_scp(tmp_path):
    spaced = write(tmp_path / "my  talk.wav")
    accented = write(tmp_path / unicodedata.normalize("NFD", "é.wav"))
    scp = tmp_path / "wav.scp"
    lines = [f"u2 {spaced} ", "", f"u1\t{accented.name}", f"u3 touch {tmp_path}/ran |", "u4 gone"]
    scp.write_text("\r\n".join(lines), "utf-16")
    u2, u1, command, gone = found = find_audio([scp])
    assert [audio.id for audio in found] == ["u2", "u1", "u3", "u4"]
    assert len(read(u2)) == len(read(u1)) == 48000
    with pytest.raises(DataError, match="line 4: this entry is a shell command"):
        read(command)
    assert not (tmp_path / "ran").exists()
    with pytest.raises(FileError, match="gone"):
        read(gone)
    for text, message in ("a.wav\n", "line 1: only"), ("\n", "no recordings"):
        scp.write_text(text)
        with pytest.raises(DataError, match=message):
            find_audio([scp])


def test_is_audio(tmp_path):
    assert set(map(kind_of, [tmp_path, "missing.MP3", "wav.scp", "talk.m4a"])) == {"audio"}
    assert kind_of(tmp_path / "missing.txt") == "text"
    for encoding in "utf-8", "utf-16":
        (tmp_path / "text").write_text("ID3 tags and RIFF files\n", encoding)
        assert kind_of(tmp_path / "text") == "text"
