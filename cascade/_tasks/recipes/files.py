"""The small files that steps write, and read back."""

import hashlib
import io
import json
import os
import shutil
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from cascade._io.files import reporting
from cascade._io.replacing import replacing


def write_text(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode(errors="replace"))


def write_lines(path: Path, lines: Iterable[str]) -> None:
    write_text(path, "".join(f"{line}\n" for line in lines))


def write_json(path: Path, value: object) -> None:
    """It may hold dataclasses."""
    write_text(path, json.dumps(value, indent=1, default=asdict))


def write_wave(path: Path, samples: ArrayLike, rate: int, subtype: str) -> None:
    import soundfile

    soundfile.write(wave := io.BytesIO(), samples, rate, subtype, format="WAV")
    with replacing(path) as file:
        file.write(wave.getbuffer())


def read_json(path: Path) -> Any:
    with reporting(path, "read"):
        return json.loads(path.read_bytes())


def log_lines(path: Path) -> list[str]:
    """Any program may have written to it, and the user may have removed it."""
    return path.read_bytes().decode(errors="replace").splitlines() if path.exists() else []


def sha256(path: Path) -> str:
    with reporting(path, "read"), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def link_or_copy(source: Path, destination: Path) -> None:
    try:
        os.link(source, destination)
    except OSError:
        shutil.copyfile(source, destination)


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
