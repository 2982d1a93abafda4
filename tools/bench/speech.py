"""Recognition beside PocketSphinx, Kaldi's decoder and OpenFst's lookahead composition."""

import os
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import soundfile

import cascade
from cascade._sources.acoustic.english import english_acoustic_model
from cascade._sources.acoustic.sphinx import parameters
from cascade._sources.acoustic.sphinx.model import SphinxModel
from cascade._systems.asr.training import SpeechBuilder
from tools.bench import speech_programs as programs
from tools.bench import speech_static
from tools.bench.results import Comparison, Curve, Fact, Growth, Measurement, Result
from tools.bench.running import CASCADE, Setup, run
from tools.bench.speech_runs import Heard, Recordings, call

_BEAMS = 7, 9, 11, 15  # beside the default
_SPHINX_SCALES = 0.5, 0.7, 0.85
_CURVE_STEP = 5  # odd, to meet each of flite's four voices
_BEST_GAUSSIANS = 4
_NOISE = 0.1  # in standard deviations


@dataclass(frozen=True)
class Task:
    name: str
    recordings: Recordings
    lm: Path | None
    """None for the general English model."""
    model: Path


def measure(setup: Setup) -> Iterator[Result]:
    flite = setup.data / "multi30k-flite"
    captions = _task(
        setup, "10,000 words, **synthetic** speech", flite, flite / "train.3gram.arpa.gz"
    )
    books = _task(setup, "72,000 words, LibriSpeech", setup.data / "librispeech" / "test", None)
    hard = setup.data / "librispeech-unseen" / "hard-dev"
    harder = Task("72,000 words, hard speech", Recordings.read(hard), None, books.model)
    for task in captions, books, harder:
        yield from _beside_pocketsphinx(setup, task)
    yield from speech_static.searches(setup, captions.model, captions.recordings)
    yield from speech_static.expansion(setup, captions.model)
    yield _union(setup, books)
    yield _scoring(setup, books.recordings.every(_CURVE_STEP))
    yield _growth(setup, books)


def _task(setup: Setup, name: str, folder: Path, lm: Path | None) -> Task:
    model = setup.work / folder.name
    run(*CASCADE, "train", "asr", *(["--lm", lm] if lm else []), "-o", model)
    return Task(name, Recordings.read(folder), lm, model)


def _beside_pocketsphinx(setup: Setup, task: Task) -> Iterator[Result]:
    """PocketSphinx takes minutes, so the turns are over parts of the recordings."""
    whole = task.recordings
    ours = theirs = Heard({}, 0)
    turns = min(setup.repeats, len(whole.paths))
    for part in (whole.every(turns, first) for first in range(turns)):
        ours |= part.decode(programs.transcribe, model=task.model, beam=None)
        theirs |= part.decode(programs.pocketsphinx, lm=task.lm, scale=1)
    work = f"Audio to words: {task.name}"
    yield Comparison(work, "PocketSphinx", whole.measurement(ours), whole.measurement(theirs))

    some = whole.every(_CURVE_STEP)
    curves = {
        "Cascade": [
            ours,
            *(some.decode(programs.transcribe, model=task.model, beam=beam) for beam in _BEAMS),
        ],
        "PocketSphinx": [
            theirs,
            *(
                some.decode(programs.pocketsphinx, lm=task.lm, scale=scale)
                for scale in _SPHINX_SCALES
            ),
        ],
    }
    for decoder, points in curves.items():
        points.sort(key=some.seconds)
        title = task.name.replace("*", "")
        yield Curve(title, decoder, "WER", [*map(some.seconds, points)], [*map(some.wer, points)])


def _union(setup: Setup, task: Task) -> Comparison:
    """The second model is made up: the first with a little noise on its means, so both compete."""
    second = shutil.copytree(english_acoustic_model(), setup.work / "second")
    means, variances = (
        parameters.read_codebooks((second / name).read_bytes(), second)
        for name in ("means", "variances")
    )
    noise = np.random.default_rng(0).normal(0, _NOISE, means.values.shape)
    codebooks, gaussians, _ = noise.shape
    moved = (means.values + noise * np.sqrt(variances.values)).astype("<f4")
    streams = moved.reshape(codebooks, gaussians, len(means.widths), -1).swapaxes(1, 2)
    sizes = [0x11223344, *streams.shape[:3], *means.widths, streams.size]
    header = b"s3\nversion 1.0\nendhdr\n" + np.array(sizes, "<i4").tobytes()
    (second / "means").write_bytes(header + streams.tobytes())

    single = cascade.load(task.model)
    builder = SpeechBuilder.read([english_acoustic_model(), second], None, None, 1)
    components = [*builder.with_lexicon(single["lexicon"]), single["source_lm"]]
    cascade.Cascade(components, text=single.text).save(union := setup.work / "union")

    some = task.recordings.every(2 * _CURVE_STEP)

    def measured(model: Path) -> Measurement:
        return some.measurement(some.decode(programs.transcribe, model=model, beam=None))

    both, one = setup.in_turn(partial(measured, union), partial(measured, task.model))
    return Comparison(
        "Audio to words: a union of two acoustic models", "Our first alone", both, one
    )


def _scoring(setup: Setup, recordings: Recordings) -> Fact:
    model = SphinxModel.read()
    means = parameters.read_codebooks(*model._folder["means"])
    # Two multiply-adds for each mean, and one for each Gaussian that a senone sums.
    operations = 2 * (2 * means.values.size + _BEST_GAUSSIANS * len(means.widths) * model.senones)
    reports = [call(programs.score, audio=recordings.paths)[0] for _ in range(setup.repeats)]
    rate = np.median([operations * each.frames / sum(each.seconds) / 1e9 for each in reports])

    source, program = Path(__file__).with_name("speech_peak.cc"), setup.work / "peak"
    compiler = os.environ.get("CXX", "c++")
    run(compiler, "-O2", "-march=native", "-ffp-contract=fast", source, "-o", program)
    peak = float(run(program).lines[0])
    return Fact(
        f"Acoustic scoring, with the `{model._kernel}` kernel",
        f"{rate:.0f} GFLOPS, which is {rate / peak:.0%} of the core's peak of {peak:.0f}",
    )


def _growth(setup: Setup, task: Task) -> Growth:
    """All the recordings as one, and its first tenth."""
    read = [soundfile.read(path, dtype="int16") for path in task.recordings.paths]
    samples, rate = np.concatenate([samples for samples, _ in read]), read[0][1]

    def measured(length: int) -> Measurement:
        path = setup.work / "long.flac"
        soundfile.write(path, samples[:length], rate)
        report, megabytes = call(programs.transcribe, model=task.model, beam=None, audio=[path])
        return Measurement(sum(report.seconds), megabytes)

    what = f"length of a recording, to {len(samples) / rate / 60:.0f} minutes"
    return Growth(what, measured(len(samples) // 10), measured(len(samples)))
