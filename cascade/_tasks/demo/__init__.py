"""The demo: made-up weather forecasts in four languages, and synthetic recordings of others."""

from pathlib import Path

from cascade._io.audio import Audio, find_audio
from cascade._model.cascade import Cascade
from cascade._systems.joint.training import train_joint

DATA = Path(__file__).parent / "data"
LANGUAGES = "es", "de", "fr"


def demo_data() -> Path:
    """The folder of the demo's files: `train.LANG`, `test.LANG`, and `audio/` for `test.en`."""
    return DATA


def train() -> Cascade:
    return train_joint(DATA / "train.en", {each: DATA / f"train.{each}" for each in LANGUAGES})


def recordings() -> list[Audio]:
    """Of sentences that are not in the training text."""
    return find_audio([DATA / "audio"])
