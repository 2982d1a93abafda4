"""The written form of LibriSpeech's utterances that have a prose transcript, joined by speaker."""

import os
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from importlib.util import find_spec
from itertools import groupby
from typing import NamedTuple

import jiwer
import numpy as np
import soundfile

import cascade
from tools.bench.live import RATE
from tools.bench.network import WHISPER, training
from tools.bench.results import Comparison, Measurement, Result
from tools.bench.running import CASCADE, Setup, run

_TITLES = {"mr": "mister", "mrs": "missus", "dr": "doctor", "st": "saint"}


class Word(NamedTuple):
    text: str
    ends_sentence: bool
    has_comma: bool
    has_capital: bool


def words_of(prose: str) -> list[Word]:
    """A semicolon, a colon or a dash counts as a comma."""
    found = []
    for word, gap in re.findall(r"(\w+(?:['’]\w+)*)(\W*)", prose):
        small = word.lower().replace("’", "'")
        ends = bool(re.search("[.?!]", gap)) and small not in _TITLES
        has_comma = not ends and bool(re.search("[,;:—]| - ", gap))
        found.append(Word(_TITLES.get(small, small), ends, has_comma, word[0].isupper()))
    return found


def f1_scores(outputs: Sequence[str], references: Sequence[str]) -> dict[str, float]:
    """Words are paired by edit distance. A mark or a capital on any other word is an error."""
    ours, theirs = ([words_of(each) for each in side] for side in (outputs, references))
    wanted, given = ([" ".join(w.text for w in each) for each in side] for side in (theirs, ours))
    pairs = [
        (own[chunk.hyp_start_idx + k], reference[chunk.ref_start_idx + k])
        for own, reference, chunks in zip(
            ours, theirs, jiwer.process_words(wanted, given).alignments, strict=True
        )
        for chunk in chunks
        if chunk.type in ("equal", "substitute")
        for k in range(chunk.ref_end_idx - chunk.ref_start_idx)
    ]

    def f1(has: Callable[[Word], bool]) -> float:
        total = sum(has(word) for each in (*ours, *theirs) for word in each)
        return round(200 * sum(has(a) and has(b) for a, b in pairs) / max(total, 1), 1)

    return {
        "sentence ends": f1(lambda word: word.ends_sentence),
        "commas": f1(lambda word: word.has_comma),
        "capitals": f1(lambda word: word.has_capital),
    }


def measure(setup: Setup) -> Iterator[Result]:
    folder, model = setup.data / "librispeech-unseen/test", setup.work / "model"
    rows = (line.split(" ", 1) for line in cascade.read_lines(folder / "text.prose"))
    files, references = [], []
    for speaker, own in groupby(rows, lambda row: row[0].partition("-")[0]):
        names, lines = zip(*own, strict=True)
        sounds = [soundfile.read(folder / f"audio/{each}.flac", dtype="int16")[0] for each in names]
        files.append(setup.work / f"{speaker}.wav")
        soundfile.write(files[-1], np.concatenate(sounds), RATE)
        references.append(" ".join(lines))

    def measured(*command: object) -> Measurement:
        done = run(*command, *files)
        scores = (f"{name} {f1}" for name, f1 in f1_scores(done.lines, references).items())
        return Measurement(done.cpu_seconds, done.megabytes, f"F1 of {', '.join(scores)}")

    training(setup.data, model)
    ours, theirs = measured(*CASCADE, "transcribe", model, "--written"), None
    if find_spec("faster_whisper"):
        theirs = measured(sys.executable, "-c", WHISPER, os.environ.get("WHISPER", "base"))
    yield Comparison("Audio to prose, with loading", "faster-whisper, base, 8 bits", ours, theirs)
