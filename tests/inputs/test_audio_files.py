"""The one way in which audio is opened."""

import gzip
import io
import os
import unicodedata
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import soundfile

from cascade._io.audio import Audio, find_audio
from cascade._io.errors import DataError, FileError
from cascade._io.kinds import kind_of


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
        ("NIST", "ULAW", 8000, 0.03),
        ("NIST", "ALAW", 8000, 0.03),
        ("OGG", "OPUS", 48000, 0.05),
        ("OGG", "VORBIS", 44100, 0.05),
        ("MP3", "MPEG_LAYER_III", 44100, 0.05),
    ],
)
def test_formats_rates_and_widths_are_converted(tmp_path, caplog, format, subtype, rate, tolerance):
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
    assert 0 < len(read(Audio(path))) < 90000
    assert "cut: the file is cut short" in caplog.text


@pytest.mark.parametrize("filler", [b"\xff" * 4, bytes(4), b"\0\x10\0\0"])
def test_a_header_without_the_whole_length_is_no_fault(tmp_path, caplog, filler):
    data = bytearray(write(tmp_path / "a.wav").read_bytes())
    data[4:8] = data[40:44] = filler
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
    (tmp_path / "wav.ark").write_bytes(2 * (b"u " + spaced.read_bytes()))
    scp.write_text(f"u wav.ark:2\nv wav.ark:{4 + spaced.stat().st_size}\n")
    for audio in find_audio([scp]):
        assert_is_tone(read(audio), 1e-4)
    with pytest.raises(FileError, match="gone"):
        read(gone)
    for text, message in ("a.wav\n", "line 1: only"), ("\n", "no recordings"):
        scp.write_text(text)
        with pytest.raises(DataError, match=message):
            find_audio([scp])


def test_audio_is_told_from_text(tmp_path):
    assert set(map(kind_of, [tmp_path, "missing.MP3", "wav.scp", "talk.m4a"])) == {"audio"}
    assert kind_of(tmp_path / "missing.txt") == "text"
    for encoding in "utf-8", "utf-16":
        (tmp_path / "text").write_text("ID3 tags and RIFF files\n", encoding)
        assert kind_of(tmp_path / "text") == "text"


def encoded(samples, format, **options):
    soundfile.write(file := io.BytesIO(), samples, 16000, format=format, **options)
    return file.getvalue()


def test_channels_of_opposite_phase_do_not_cancel():
    assert_is_tone(read(Audio.from_samples(tone(16000)[:, None] * [1.2, -0.8], 16000)), 1e-4)
    speakers = np.random.default_rng(0).normal(0, 0.1, (48000, 2))
    np.testing.assert_allclose(
        read(Audio.from_samples(speakers, 16000)), speakers.mean(1), atol=1e-6
    )


def test_compressed_files_are_unpacked(tmp_path):
    (tmp_path / "a.gz").write_bytes(gzip.compress(encoded(tone(16000), "WAV")))
    assert kind_of(tmp_path / "a.gz") == "audio"
    assert_is_tone(read(Audio(tmp_path / "a.gz")), 1e-4)


def test_an_mp3_is_read_past_the_length_that_is_guessed_or_claimed(tmp_path, caplog):
    noise = np.random.default_rng(0).normal(0, 0.2, 16000)
    for sound in np.r_[noise, tone(16000, 9) / 1e4], np.r_[tone(16000, 1) / 1e4, *[noise] * 9]:
        whole = encoded(sound, "MP3", bitrate_mode="VARIABLE", compression_level=0)
        without_xing = whole[whole.index(whole[:2], 100) :]
        for data, seconds in (without_xing, 10), (whole + b"TAG".ljust(128) + whole, 20):
            (tmp_path / "a.mp3").write_bytes(data)
            assert len(read(Audio(tmp_path / "a.mp3"))) / 16000 == pytest.approx(seconds, abs=0.3)
    assert not caplog.messages
