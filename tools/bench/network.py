"""From audio to words with wav2vec2-base-960h: beside Whisper, for an hour, and as a stream.

Each part is costly, so it runs once. WHISPER may name a folder with Whisper base for CTranslate2.
"""

import os
import sys
from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from itertools import cycle
from pathlib import Path

import jiwer
import numpy as np
import soundfile

import cascade
from tools.bench.live import RATE, followed
from tools.bench.results import Comparison, Fact, Measurement, Result
from tools.bench.running import CASCADE, Run, Setup, run

NETWORK = "facebook/wav2vec2-base-960h"
_HOUR = 3600
_WHISPER_STEP, _STREAM_STEP = 5, 12  # of the test set's utterances, every so many

WHISPER = """
import sys, soundfile, faster_whisper
model = faster_whisper.WhisperModel(sys.argv[1], "cpu", compute_type="int8", cpu_threads=1)
for file in sys.argv[2:]:
    samples = soundfile.read(file, dtype="float32")[0]
    print("".join(each.text for each in model.transcribe(samples, "en", beam_size=1)[0]))
"""


def _said(folder: Path) -> dict[Path, str]:
    rows = (line.split(" ", 1) for line in cascade.read_lines(folder / "text"))
    return {folder / "audio" / f"{name}.flac": words for name, words in rows}


def _wer(references: Sequence[str], found: Sequence[str]) -> float:
    return 100 * float(jiwer.wer(list(references), list(found)))


def _one_by_one(model: Path, files: Sequence[Path]) -> str:
    """From the corpus's own scores of the same network, which spares running it twice."""
    folders = {each.parents[1] for each in files}
    frames = {each.id: each for at in folders for each in cascade.read_frames(at / "wav2vec2.npz")}
    found = cascade.load(model).decode_all([frames[each.stem] for each in files])
    return " ".join(each.text for each in found)


def training(data: Path, model: Path) -> Fact:
    cascade.acoustic_model(NETWORK)  # so that the download is not timed
    text = data / "novels" / "novels.txt.xz"
    done = run(*CASCADE, "train", "asr", "--acoustic", NETWORK, "--text", text, "-o", model)
    return Fact(
        "From 63 MB of novels to a model, without the download",
        f"{done.cpu_seconds:.0f} s and {done.megabytes:,.0f} MB",
    )


def agreement(corpus: Path) -> Fact:
    network, worst, folder = cascade.acoustic_model(NETWORK), 0.0, corpus / "test"
    with np.load(folder / "wav2vec2.npz") as arrays:
        names = sorted(arrays, key=lambda name: -len(arrays[name]))[::30]
        for name in names:
            [utterance] = network.utterances(cascade.Audio(folder / "audio" / f"{name}.flac"))
            given = arrays[name]
            found = -np.concatenate(list(utterance))[:, : given.shape[1]]
            worst = max(worst, float(np.abs(found - given)[given > -10].max()))
    return Fact(
        f"Log-probabilities above −10, on {len(names)} utterances that include the longest",
        f"within {worst:.3f} of those of Transformers",
    )


def beside_whisper(corpus: Path, model: Path) -> Comparison:
    """The two take turns, with half of the utterances each time."""
    from whisper_normalizer.english import EnglishTextNormalizer

    said, normalised = _said(corpus / "test"), EnglishTextNormalizer()
    files = list(said)[::_WHISPER_STEP]
    commands: list[tuple[object, ...]] = [(*CASCADE, "transcribe", model)]
    if find_spec("faster_whisper"):
        commands.append((sys.executable, "-c", WHISPER, os.environ.get("WHISPER", "base")))
    parts = files[: len(files) // 2], files[len(files) // 2 :]
    rounds = [[run(*command, *part) for command in commands] for part in parts]

    def measured(runs: Sequence[Run]) -> Measurement:
        lines = [normalised(line) for each in runs for line in each.lines]
        wer = _wer([normalised(said[each]) for each in files], lines)
        seconds, megabytes = sum(e.cpu_seconds for e in runs), max(e.megabytes for e in runs)
        return Measurement(seconds, megabytes, f"WER {wer:.2f}")

    ours, *theirs = map(measured, zip(*rounds, strict=True))
    peer = "faster-whisper, base, 8 bits, greedy"
    return Comparison("Audio to words, with loading", peer, ours, next(iter(theirs), None))


def hour(corpus: Path, model: Path, work: Path) -> Fact:
    said = _said(corpus / "test") | _said(corpus / "dev") | _said(corpus / "hard-dev")
    files = []
    with soundfile.SoundFile(work / "hour.wav", "w", RATE, 1) as joined:
        for file in cycle(said):
            if joined.frames >= _HOUR * RATE:
                break
            joined.write(soundfile.read(file, dtype="int16")[0])
            files.append(file)
    done = run(*CASCADE, "transcribe", model, work / "hour.wav")
    reference = [" ".join(said[each] for each in files)]
    apart = _wer(reference, [_one_by_one(model, files)])
    return Fact(
        f"An hour in one file, of {len(files)} utterances end to end",
        f"WER {_wer(reference, done.lines):.2f}, against {apart:.2f} one by one; "
        f"{done.cpu_seconds:.0f} s and {done.megabytes:,.0f} MB",
    )


def stream(corpus: Path, model: Path) -> Fact:
    said = _said(corpus / "test")
    files = list(said)[::_STREAM_STEP]
    sounds = [soundfile.read(each, dtype="float32")[0] for each in files]
    delays, text = followed(cascade.load(model), sounds, timely=1000)
    reference = [" ".join(said[each] for each in files)]
    apart = _wer(reference, [_one_by_one(model, files)])
    return Fact(
        f"A stream of {len(files)} utterances, from a last word to its final caption",
        f"{delays}; WER {_wer(reference, [text]):.2f}, against {apart:.2f} one by one",
    )


def measure(setup: Setup) -> Iterator[Result]:
    corpus, model = setup.data / "librispeech-unseen", setup.work / "model"
    yield training(setup.data, model)
    yield beside_whisper(corpus, model)
    yield agreement(corpus)
    yield hour(corpus, model, setup.work)
    yield stream(corpus, model)
