"""How long after a pause a stream's final result comes, and whether its memory grows.

`python -m tools.bench.live DATA` gives what streaming costs in word errors, which takes longer.
"""

import sys
import tempfile
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

import cascade
from tools.bench.results import Fact, Result
from tools.bench.running import Setup, run

RATE = 16000
CHUNK = RATE // 100
_UTTERANCES = 6
_MINUTES = 1, 6

_ENDLESS = """
import sys, numpy, soundfile, cascade
stream = cascade.Stream(cascade.load(sys.argv[1]))
clips = [soundfile.read(each)[0] for each in sorted((cascade.demo_data() / "audio").iterdir())]
noise, samples = numpy.random.default_rng(0), 0
while samples < 60 * 16000 * int(sys.argv[2]):
    for clip in clips:
        sound = numpy.pad(clip, (0, 2 * len(clip)))
        stream.feed(sound + noise.normal(0, 0.001, len(sound)))
        samples += len(sound)
"""


def followed(
    model: cascade.Cascade, recordings: Sequence[NDArray[np.float32]], timely: int = 300
) -> tuple[str, str]:
    """The delays, and the transcript. One stream gets 10 ms every 10 ms, and works on a chunk once
    it is done with the last."""
    samples = np.concatenate([np.pad(each, (0, RATE // 2)) for each in recordings])
    stream, done, busy = cascade.Stream(model), 0.0, 0.0
    computing, totals, texts = [], [], []
    for start in range(0, len(samples), CHUNK):
        arrival, before = (start + CHUNK) / RATE, time.process_time()
        captions = stream.feed(samples[start : start + CHUNK])
        spent = time.process_time() - before
        done, busy = max(done, arrival) + spent, busy + spent
        for each in captions:
            if each.final and each.source:
                computing.append(1000 * (done - arrival))
                totals.append(1000 * (done - each.end))
                texts.append(each.source)
    delays = (
        f"median {np.median(totals):.0f} ms, {np.median(computing):.0f} of them computing; "
        f"longest {max(totals):.0f} ms; {sum(each <= timely for each in totals)} of {len(totals)} "
        f"within {timely:,} ms; {busy * RATE / len(samples):.0%} of a core"
    )
    return delays, " ".join(texts)


def measure(setup: Setup) -> Iterator[Result]:
    data = cascade.demo_data()
    forecasts = [soundfile.read(e, dtype="float32")[0] for e in sorted((data / "audio").iterdir())]
    targets = {each: data / f"train.{each}" for each in ("es", "de", "fr")}
    joint = cascade.train_joint(data / "train.en", targets)
    german = cascade.train_phrase(data / "train.en", {"de": targets["de"]})
    coupled = cascade.train_asr(text=data / "train.en") @ german
    what = "From a pause to the final result"
    for name, model in ("joint model to three languages", joint), ("coupled model", coupled):
        yield Fact(f"{what}: {name}, synthetic forecasts", followed(model, forecasts * 2)[0])

    files = sorted((setup.data / "librispeech" / "dev" / "audio").iterdir())[::2][:_UTTERANCES]
    read = [soundfile.read(each, dtype="float32")[0] for each in files]
    yield Fact(f"{what}: 72,000 words, LibriSpeech dev", followed(cascade.train_asr(), read)[0])

    joint.save(folder := setup.work / "joint")
    peaks = [run(sys.executable, "-c", _ENDLESS, folder, each).megabytes for each in _MINUTES]
    yield Fact(
        "Peak memory of a stream of synthetic forecasts in noise",
        " and ".join(f"{mb:.0f} MB after {n} min" for mb, n in zip(peaks, _MINUTES, strict=True)),
    )


def word_errors(data: Path) -> Iterator[Fact]:
    """The references are one line, since a stream knows nothing of the recordings' ends."""
    folder, model = data / "librispeech" / "dev", cascade.train_asr()
    lines = dict(each.split(" ", 1) for each in (folder / "text").read_text().splitlines())
    files = sorted((folder / "audio").iterdir())
    reference = [" ".join(lines[each.stem].lower() for each in files)]
    samples = np.concatenate([soundfile.read(each, dtype="float32")[0] for each in files])

    def wer(texts: Iterable[str]) -> str:
        found = cascade.score([" ".join(texts)], [reference], metric="wer", tokenized=True)
        return f"WER {found.value:.1f}"

    yield Fact("Each recording whole", wer(model.decode(cascade.Audio(e)).text for e in files))
    stream = cascade.Stream(model)
    finals = [e for e in stream.feed(samples) + stream.finish() if e.final and e.source]
    delays = [each.time - each.end for each in finals]
    timely = f"{sum(each <= 0.3 for each in delays)} of {len(delays)} finals within 300 ms"
    yield Fact(
        "One stream", f"{wer(e.source for e in finals)}; {timely}, all in {max(delays):.2f} s"
    )
    with tempfile.TemporaryDirectory() as work:
        written = cascade.write_subtitles(model, cascade.Audio.from_samples(samples, RATE), work)
        cues = written["en"].read_text(encoding="utf-8").split("\n\n")
    yield Fact("Subtitles", wer(line for cue in cues for line in cue.split("\n")[2:]))


if __name__ == "__main__":
    for fact in word_errors(Path(sys.argv[1])):
        print(f"{fact.what}: {fact.value}", flush=True)
