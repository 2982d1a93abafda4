"""Recordings with their transcripts, and what a decoder's process makes of them."""

import json
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import cascade
from tools.bench.results import Measurement
from tools.bench.running import run
from tools.bench.speech_programs import Report


def call(program: Callable[..., None], **arguments: object) -> tuple[Report, float]:
    """Run one of `speech_programs` in a new process. The number is its peak in megabytes."""
    text = json.dumps({"program": program.__name__, **arguments}, default=str)
    done = run(sys.executable, "-m", program.__module__, input=text)
    return Report(**json.loads(done.lines[-1])), done.megabytes


@dataclass(frozen=True)
class Heard:
    """For each recording, a decoder's words and its seconds."""

    results: dict[Path, tuple[str, float]]
    megabytes: float

    def __or__(self, other: Self) -> Self:
        return type(self)(self.results | other.results, max(self.megabytes, other.megabytes))


@dataclass(frozen=True)
class Recordings:
    references: dict[Path, str]

    @classmethod
    def read(cls, folder: Path) -> Self:
        """`audio/` and a Kaldi `text`."""
        rows = (folder / "text").read_text(encoding="utf-8").splitlines()
        lines = dict(row.split(" ", 1) for row in rows)
        return cls({folder / "audio" / f"{name}.flac": line for name, line in lines.items()})

    @property
    def paths(self) -> list[Path]:
        return list(self.references)

    def every(self, step: int, first: int = 0) -> Self:
        return type(self)({path: self.references[path] for path in self.paths[first::step]})

    def heard(self, report: Report, megabytes: float) -> Heard:
        results = zip(report.lines, report.seconds, strict=True)
        return Heard(dict(zip(self.paths, results, strict=True)), megabytes)

    def decode(self, program: Callable[..., None], **arguments: object) -> Heard:
        return self.heard(*call(program, audio=self.paths, **arguments))

    def seconds(self, heard: Heard) -> float:
        return sum(heard.results[path][1] for path in self.paths)

    def wer(self, heard: Heard) -> float:
        lines, references = (
            [heard.results[path][0] for path in self.paths],
            self.references.values(),
        )
        return cascade.score(lines, [references], metric="wer", tokenized=True).value

    def measurement(self, heard: Heard) -> Measurement:
        return Measurement(self.seconds(heard), heard.megabytes, f"WER {self.wer(heard):.1f}")
