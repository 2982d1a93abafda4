"""SPHERE files as the LDC ships them."""

import io
import random

import numpy as np
import pytest
import soundfile

from cascade import Audio, DataError

BLOCK = 50
POLYNOMIALS = [[], [1], [2, -1], [3, -3, 1]]


def rice(value, bits):
    return "0" * (value >> bits) + "1" + (f"{value % 2**bits:0{bits}b}" if bits else "")


def signed(value, bits):
    return rice(2 * value if value >= 0 else 2 * ~value + 1, bits + 1)


def number(value):
    return rice(value.bit_length(), 2) + rice(value, value.bit_length())


def shortened(frames, is_mu_law=False, shift=0):
    """Each block takes the next of the predictors. The samples are already shifted down."""
    count, channels = frames.shape
    bits = "".join(map(number, [8 if is_mu_law else 5, channels, BLOCK, 3, 4, 0]))
    bits += rice(6, 2) + rice(shift, 2)
    means = [[0] * 4 for _ in range(channels)]
    for first in range(0, count, BLOCK):
        size, command = min(BLOCK, count - first), [0, 1, 2, 3, 7][first // BLOCK % 5]
        bits += rice(5, 2) + number(size) if size < BLOCK else ""
        for channel, own in enumerate(means):
            x = [0, 0, 0, *frames[:, channel].tolist()][first : first + 3 + size]
            mean = int((2 + sum(own[-4:])) / 4) >> shift
            own.append(int((size // 2 + sum(x[3:])) / size) << shift)
            if not any(x[3:]):
                bits += rice(8, 2)
                continue
            bits += rice(command, 2) + rice(8, 3)
            weights = [40, -20, 3] if command == 7 else POLYNOMIALS[command]
            bits += rice(3, 2) + "".join(signed(w, 5) for w in weights) if command == 7 else ""
            for i in range(3, len(x)):
                guess = sum(w * (x[i - 1 - j] - mean) for j, w in enumerate(weights))
                bits += signed(x[i] - mean - ((guess + 32) >> 5 if command == 7 else guess), 8)
    bits += rice(4, 2)
    bits += "0" * (-len(bits) % 32)
    coding = f"{'ulaw' if is_mu_law else 'pcm'},embedded-shorten-v2.00"
    header = f"""NIST_1A\n   1024\nchannel_count -i {channels}\nsample_count -i {count}
sample_rate -i 8000\nsample_n_bytes -i {2 - is_mu_law}\nsample_byte_format -s2 01
sample_coding -s{len(coding)} {coding}\nend_head\n"""
    return header.encode().ljust(1024) + b"ajkg\2" + int(bits, 2).to_bytes(len(bits) // 8)


def read(path, data):
    path.write_bytes(data)
    with Audio(path)._open() as signal:
        assert signal.rate == 8000
        return 32768 * np.concatenate([np.zeros((0, 2)), *signal.blocks])


def noise(low, high):
    frames = np.random.default_rng(0).integers(low, high, (620, 2))
    frames[100:150] = 0
    return frames


@pytest.mark.parametrize("shift", [0, 2])
def test_linear_samples_come_back(tmp_path, caplog, shift):
    frames = noise(-900, 500)
    assert (read(tmp_path / "a", shortened(frames, shift=shift)) == frames << shift).all()
    assert not caplog.messages


@pytest.mark.parametrize("shift", [0, 1, 4])
def test_mu_law_samples_are_ranks_among_its_levels(tmp_path, shift):
    raw = {"format": "RAW", "subtype": "ULAW", "samplerate": 8000}
    soundfile.write(file := io.BytesIO(), np.arange(0, 32768, 8 << shift, np.int16), **raw)
    file.seek(0)
    levels = np.unique(soundfile.read(file, dtype="int16", channels=1, **raw)[0])
    ranks = noise(-len(levels), len(levels))
    expected = np.where(ranks < 0, -levels[np.abs(ranks + 1) % len(levels)], levels[ranks])
    assert (read(tmp_path / "a", shortened(ranks, True, shift)) == expected).all()


def test_a_cut_is_reported_and_damage_is_read_or_refused(tmp_path, caplog):
    data, rng = shortened(frames := noise(-900, 500)), random.Random(0)
    assert (read(tmp_path / "a", data[:-20]) == frames[:600]).all()
    assert "cut short" in caplog.text
    refused = 0
    for at in [*range(1024, 1040), *rng.choices(range(1024, len(data)), k=100)]:
        (tmp_path / "a").write_bytes(data[:at] + rng.randbytes(3) + data[at + 3 :])
        try:
            with Audio(tmp_path / "a")._open() as signal:
                list(signal.blocks)
        except DataError as error:
            refused += "sph2pipe" in str(error)
    assert refused > 20
