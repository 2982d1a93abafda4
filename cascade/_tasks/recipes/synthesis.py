"""Synthetic speech from flite, for corpora that have only text."""

import hashlib
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from cascade._io.errors import DataError, FileError
from cascade._io.replacing import replacing
from cascade._parallel.threads import map_in_order
from cascade._tasks.recipes.files import link_or_copy, write_wave

_VOICES = "slt", "rms", "awb", "kal16"
_RATE = 16000


def speak(lines: Sequence[str], isolated: bool, folder: Path, cache: Path, jobs: int) -> list[Path]:
    """The voices take turns. An `isolated` word has flite's own silence before and after it."""
    import soundfile

    if not shutil.which("flite"):
        raise FileError("`speak:` needs the program flite; on Debian, apt-get install flite")

    def record(number: int) -> Path:
        path, voice = folder / f"{number + 1:05}.wav", _VOICES[number % len(_VOICES)]
        if not isolated:
            link_or_copy(_said(lines[number], voice, cache), path)
            return path
        pieces = (piece.strip('.,;:!?"()') for piece in lines[number].replace("/", " ").split())
        files = [_said(word, voice, cache) for word in pieces if any(map(str.isalnum, word))]
        words = [soundfile.read(bytes(file), dtype="int16")[0] for file in files]
        write_wave(path, np.concatenate([np.zeros(0, np.int16), *words]), _RATE, "PCM_16")
        return path

    return list(map_in_order(record, range(len(lines)), jobs))


def _said(text: str, voice: str, cache: Path) -> Path:
    """Sets share most of their sentences, so a recording is kept under the hash of its words."""
    path = cache / f"{voice}-{hashlib.sha256(text.encode()).hexdigest()[:32]}.wav"
    if not path.exists():
        # Through a pipe, since flite would not notice a full disk.
        command = ["flite", "-voice", voice, "-t", text, "-o", "/dev/stdout"]
        done = subprocess.run(command, stdout=subprocess.PIPE)
        if done.returncode or not done.stdout:
            raise DataError(f"flite cannot say {text!r}")
        with replacing(path) as file:
            file.write(done.stdout)
    return path
