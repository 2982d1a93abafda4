from dataclasses import dataclass

import numpy as np
import pytest
import soundfile

import cascade

RATE = 16000


@dataclass(frozen=True)
class Talk:
    samples: np.ndarray
    clips: list[cascade.Audio]
    spans: list[tuple[float, float]]  # of each clip's sound, by its amplitude


@pytest.fixture(scope="session")
def talk():
    """Three of the demo's synthetic recordings, with silence of several lengths between them."""
    files = sorted((cascade.demo_data() / "audio").iterdir())[1:4]
    pieces, spans = [], []
    for file, gap in zip(files, (0.1, 2.5, 0.4), strict=True):
        samples, _ = soundfile.read(file, dtype="int16")
        loud = sum(map(len, pieces)) + np.flatnonzero(np.abs(samples) > 300)
        spans.append((loud[0] / RATE, loud[-1] / RATE))
        pieces += samples, np.zeros(round(gap * RATE), np.int16)
    return Talk(np.concatenate(pieces), list(map(cascade.Audio, files)), spans)


@pytest.fixture(scope="session")
def models(weather, weather_asr, weather_spanish):
    recognizer = cascade.load(weather_asr)
    coupled = recognizer @ cascade.load(weather_spanish)
    return {"joint": cascade.load(weather), "coupled": coupled, "recognizer": recognizer}
