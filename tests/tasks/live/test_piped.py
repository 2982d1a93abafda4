"""What `cascade live` takes on standard input."""

import io
import struct

import numpy as np
import pytest
import soundfile

from cascade import DataError
from cascade._tasks.live.piped import opened_sound
from cascade._tasks.live.samples import Mixer

RATE = 22050
TONE = 0.5 * np.sin(np.arange(RATE) * 0.05)


def written(format, subtype=None, channels=2, **options):
    samples = np.repeat(TONE[:, None], channels, axis=1)
    soundfile.write(file := io.BytesIO(), samples, RATE, subtype, format=format, **options)
    return file.getvalue()


def pieces(data, size=997):
    return (data[at : at + size] for at in range(0, len(data), size))


def heard(data):
    with opened_sound(pieces(data), "the pipe", 8000, 1) as sound:
        mixer = Mixer(sound.rate, sound.channels)
        return sound.rate, np.concatenate(
            [[], *(e for chunk in sound.chunks for e in mixer(chunk))]
        )


@pytest.mark.parametrize("format", ["WAV", "WAVEX"])
@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "ULAW"])
def test_a_wave_of_any_depth_is_heard_as_it_comes(format, subtype):
    data = written(format, subtype, channels=3)
    rate, samples = heard(data)
    assert rate == RATE
    assert samples == pytest.approx(soundfile.read(io.BytesIO(data))[0][:, 0], abs=1e-6)
    with opened_sound(blocks := pieces(data), "the pipe", 8000, 1) as sound:
        assert len(next(iter(sound.chunks))) and len(list(blocks)) == (len(data) - 1) // 997


@pytest.mark.parametrize("format", ["FLAC", "OGG", "MP3", "NIST", "AIFF", "RF64"])
def test_another_file_is_read_whole(format, caplog):
    caplog.set_level("INFO", "cascade")
    rate, samples = heard(written(format))
    assert rate == RATE and samples[: len(TONE)] == pytest.approx(TONE, abs=0.06)
    assert len(samples) - len(TONE) <= 512 * (format == "OGG")  # its last frame may stay whole
    assert "read to its end first" in caplog.text


@pytest.mark.parametrize("length", [0, 100, 0x7FFFF000, 0xFFFFFFFF - 36])
def test_a_recorders_guess_at_the_length_is_ignored(length):
    data = bytearray(written("WAV", "PCM_16"))
    struct.pack_into("<I", data, 4, length + 36)
    struct.pack_into("<I", data, 40, length)
    assert len(heard(bytes(data))[1]) == len(TONE)


def test_tags_after_the_samples_are_no_sound():
    data = bytearray(written("WAV", "PCM_16") + b"LIST\x64\0\0\0" + b"x" * 100)
    struct.pack_into("<I", data, 4, len(data) - 8)
    assert len(heard(bytes(data))[1]) == len(TONE)


@pytest.mark.parametrize("start", [b"", b"\xff\xfb", b"RI"])
def test_anything_else_is_raw(start):
    data = start + (TONE[: 5000 * len(start)] * 1000).astype("<i2").tobytes()
    rate, samples = heard(data)
    assert rate == 8000 and np.array_equal(samples * 2**15, np.frombuffer(data, "<i2"))


@pytest.mark.parametrize("data", [b"fLaC\0\0\0\0", b"\0\0\0\x20ftypM4A ", written("WAV")[:30]])
def test_a_file_that_cannot_be_read_is_not_taken_for_samples(data):
    with pytest.raises(DataError, match="the pipe: cannot read it as audio"):
        heard(data)
