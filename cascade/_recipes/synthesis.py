"""Synthetic speech from flite, for corpora that have only text."""

import hashlib
import os
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from cascade._cluster.threads import map_in_order
from cascade._errors import DataError, FileError
from cascade._formats.replacing import temporary_name
from cascade._recipes.download import link_or_copy

_VOICES = "slt", "rms", "awb", "kal16"
_RATE = 16000


def speak(lines: Sequence[str], isolated: bool, folder: Path, cache: Path, jobs: int) -> list[Path]:
    """The voices take turns. An `isolated` word has flite's own silence before and after it."""
    import soundfile

    if not shutil.which("flite"):
        raise FileError("`speak:` needs the program flite; on Debian, apt-get install flite")
    cache.mkdir(exist_ok=True)

    def record(number: int) -> Path:
        path, voice = folder / f"{number + 1:05}.wav", _VOICES[number % len(_VOICES)]
        if not isolated:
            link_or_copy(_said(lines[number], voice, cache), path)
            return path
        pieces = (piece.strip('.,;:!?"()') for piece in lines[number].replace("/", " ").split())
        files = [_said(word, voice, cache) for word in pieces if any(map(str.isalnum, word))]
        words = [soundfile.read(os.fsencode(file), dtype="int16")[0] for file in files]
        soundfile.write(os.fsencode(path), np.concatenate([np.zeros(0, np.int16), *words]), _RATE)
        return path

    return list(map_in_order(record, range(len(lines)), jobs))


def _said(text: str, voice: str, cache: Path) -> Path:
    """Sets share most of their sentences, so a recording is kept under the hash of its words."""
    path = cache / f"{voice}-{hashlib.sha256(text.encode()).hexdigest()[:32]}.wav"
    if not path.exists():
        draft = temporary_name(path)
        done = subprocess.run(["flite", "-voice", voice, "-t", text, "-o", draft])
        if done.returncode or not draft.exists():
            raise DataError(f"flite cannot say {text!r}")
        draft.replace(path)
    return path
