"""Default models: two jobs, one sentence from the shell, and ten times the input."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from tools.bench.corpora import captions, other_captions
from tools.bench.results import Comparison, Fact, Growth, Measurement, Result
from tools.bench.running import CASCADE, Run, Setup, beyond_loading, fed, run

_SENTENCES = {
    "One sentence": "A man in a red t-shirt rides a bike, and waves.",
    "One with quotation marks": 'A man reads "Ulysses" to his friend\'s dog.',
}


def measure(setup: Setup) -> Iterator[Result]:
    raw, prose = setup.data / "multi30k/data/task1/raw", setup.work / "prose"
    _train(raw / "train.en.gz", raw / "train.de.gz", prose)
    for what, sentence in _SENTENCES.items():
        once = partial(run, *CASCADE, "translate", prose, input=f"{sentence}\n")
        runs = sorted((once() for _ in range(2 * setup.repeats + 1)), key=lambda r: r.wall_seconds)
        median = runs[len(runs) // 2]
        value = f"{median.wall_seconds:.2f} s of wall time, in {median.megabytes:.0f} MB"
        yield Fact(f"{what}, from the shell, with the default German model", value)

    model, lines = setup.work / "tokenized", other_captions(setup)
    _train(captions(setup, "train", "en"), captions(setup, "train", "de"), model, "--tokenized")

    def translated(lines: Sequence[str]) -> Run:
        return fed(*CASCADE, "translate", model, lines=lines)

    def on_threads(jobs: int) -> Run:
        """Several jobs read ahead, so they would not answer a first line alone."""
        once = partial(run, *CASCADE, "translate", model, "--jobs", jobs)
        return beyond_loading(once(input="\n".join(lines[:10_000])), once(input="a"))

    yield _two_jobs(setup, "10,000 captions", on_threads)

    run(*CASCADE, "train", "asr", "-o", asr := setup.work / "asr")
    audio = sorted((setup.data / "librispeech/dev/audio").iterdir())

    def transcribed(jobs: int) -> Run:
        command = *CASCADE, "transcribe", asr, "--jobs", jobs
        return beyond_loading(run(*command, *audio), run(*command, _silence(setup)))

    yield _two_jobs(setup, f"{len(audio)} LibriSpeech recordings", transcribed)

    joined = [" ".join(lines[k : k + 10]) for k in range(0, 5000, 10)]
    for what, small, large in (
        ("inputs: 2,000 captions", lines[:2000], lines[:20_000]),
        ("sentence length: 500 lines of one caption", lines[:500], joined),
    ):
        sides = (partial(_cpu, translated, each) for each in (small, large))
        yield Growth(what, *setup.in_turn(*sides))


def _train(source: Path, target: Path, model: Path, *options: str) -> None:
    texts = "--source", source, "--target", f"de={target}"
    run(*CASCADE, "train", "phrase", *texts, *options, "-o", model)


def _silence(setup: Setup) -> Path:
    import soundfile

    soundfile.write(path := setup.work / "silence.wav", [0.0] * 1600, 16000)
    return path


def _cpu(translated: Callable[[Sequence[str]], Run], lines: Sequence[str]) -> Measurement:
    done = translated(lines)
    return Measurement(done.cpu_seconds, done.megabytes)


def _two_jobs(setup: Setup, what: str, decoded: Callable[[int], Run]) -> Comparison:
    outputs = set()

    def side(jobs: int) -> Measurement:
        done = decoded(jobs)
        outputs.add(tuple(done.lines))
        if len(outputs) > 1:
            raise SystemExit(f"the output for {what} depends on --jobs")
        return Measurement(done.wall_seconds, done.megabytes, "The same output")

    two, one = setup.in_turn(partial(side, 2), partial(side, 1))
    return Comparison(f"`--jobs 2`, wall time, {what}", "`--jobs 1`", two, one)
