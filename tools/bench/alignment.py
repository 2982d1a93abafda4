"""`python -m tools.bench.alignment DATA [MODEL]`: how well `cascade align` places words.

DATA holds `timit-sample`, with a folder for each speaker, and the LibriSpeech sets. Each of those
has `audio/` and Kaldi's `text`. The model is by default that of `cascade train asr`.
"""

import json
import random
import sys
import tempfile
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import soundfile
from numpy.typing import NDArray

from tools.bench.running import Run, run

_Lines: TypeAlias = dict[int, list[dict[str, Any]]]

RATE = 16000
DEVELOPMENT = "dr1", "dr2", "dr5", "dr6"
_NOISE = 4000  # the deviation of a file in which a lost byte has turned speech into noise
_CASCADE = sys.executable, "-m", "cascade"


def samples(file: Path, *, repairs: bool = False) -> NDArray[np.int16]:
    """After a lost byte, each sample has half of its neighbour, until another byte is lost."""
    own: NDArray[np.int16] = soundfile.read(file, dtype="int16")[0]
    if not repairs or own.std() < _NOISE:
        return own
    shifted = np.frombuffer(own.astype("<i2").tobytes()[1:] + b"\0", "<i2")
    levels = [np.convolve(np.abs(each / 1), np.ones(16), "same") for each in (own, shifted)]
    return np.where(levels[0] <= levels[1], own, shifted)


def joined(files: Sequence[Path], output: Path, *, repairs: bool = False) -> list[float]:
    """Gives the time at which each file starts, and the length."""
    starts = [0.0]
    with soundfile.SoundFile(output, "w", RATE, 1) as whole:
        for file in files:
            whole.write(samples(file, repairs=repairs))
            starts.append(whole.frames / RATE)
    return starts


def aligned(model: Path, audio: Path, lines: Sequence[str]) -> tuple[_Lines, Run]:
    """The words of each line, by its number from 0."""
    (text := audio.with_suffix(".txt")).write_text("\n".join(lines), "utf-8")
    done = run(*_CASCADE, "align", model, audio, "--text", text, "--to", "json")
    words = json.loads(done.lines[0])["words"]
    return {k: list(own) for k, own in groupby(words, lambda word: word["line"] - 1)}, done


def boundaries(model: Path, files: Sequence[Path], work: Path, *, repairs: bool = False) -> str:
    starts = joined(files, work / "timit.wav", repairs=repairs)
    lines = [each.with_suffix(".txt").read_text().split(None, 2)[2].strip() for each in files]
    found, _ = aligned(model, work / "timit.wav", lines)
    errors, placed = [], []
    for k, file in enumerate(files):
        true = starts[k] + np.loadtxt(file.with_suffix(".wrd"), usecols=(0, 1)) / RATE
        is_split, first = len(true) > len(found[k]), 0  # at hyphens
        for word in found[k]:
            last = first + is_split * word["text"].count("-")
            errors.append([word["start"] - true[first, 0], word["end"] - true[last, 1]])
            placed.append(word["placed"])
            first = last + 1
        assert first == len(true), file
    ms = 1000 * np.abs(errors)
    return (
        f"{len(files)} utterances, {sum(placed)} of {len(placed)} words placed, mean error "
        f"{ms[placed].mean():.1f} ms ({ms.mean():.1f} with the others)"
    )


def timit(model: Path, data: Path, work: Path) -> None:
    files = sorted((data / "timit-sample").glob("*/*.flac"))
    sound = [each for each in files if samples(each).std() < _NOISE]
    tests = [each for each in sound if not each.parent.name.startswith(DEVELOPMENT)]
    for name, chosen in ("test speakers", tests), ("undamaged", sound), ("all", files):
        print(f"TIMIT, {name}: {boundaries(model, chosen, work)}", flush=True)
    print(f"TIMIT, all, repaired: {boundaries(model, files, work, repairs=True)}", flush=True)


def hour(model: Path, data: Path, work: Path) -> None:
    rows = [
        (text.parent / "audio" / f"{id}.flac", words)
        for text in sorted(data.glob("librispeech*/*/text"))
        for id, words in (line.split(None, 1) for line in text.read_text().splitlines())
    ]
    files, lines = [file for file, _ in rows], [words for _, words in rows]
    rng, faulty = random.Random(0), list(lines)
    changed = rng.sample(range(len(lines)), len(lines) // 10)
    for k in changed:  # missing, or a sentence that is spoken somewhere else
        faulty[k] = rng.choice(["", rng.choice(lines[:k] + lines[k + 1 :])])
    audio, count = work / "hour.wav", len(lines) // 6
    for part in count, len(lines):
        starts = joined(files[:part], audio)
        found, done = aligned(model, audio, faulty[:part])
        print(f"{starts[-1] / 60:.0f} minutes: {done.cpu_seconds:.1f} s, {done.megabytes:.0f} MB")
    clean, _ = aligned(model, audio, lines)
    placed = [word["placed"] for words in clean.values() for word in words]
    print(f"With the right text, {sum(placed)} of {len(placed)} words are placed")
    near = [
        a["placed"] == b["placed"] and max(abs(a[k] - b[k]) for k in ("start", "end")) <= 0.1
        for line in clean.keys() - changed
        for a, b in zip(clean[line], found[line], strict=True)
    ]
    wrong = [word["placed"] for line in changed for word in found.get(line, [])]
    print(f"{np.mean(near):.2%} of the {len(near)} other words are within 100 ms of that")
    print(f"{sum(wrong)} of the {len(wrong)} words of wrong sentences are placed", flush=True)
    done = run(*_CASCADE, "transcribe", model, audio)
    print(f"Recognising it: {done.cpu_seconds:.1f} s, {done.megabytes:.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        corpora, recognizer = Path(sys.argv[1]), Path(*sys.argv[2:3] or [folder, "asr"])
        if len(sys.argv) < 3:
            run(*_CASCADE, "train", "asr", "-o", recognizer)
        timit(recognizer, corpora, Path(folder))
        hour(recognizer, corpora, Path(folder))
