"""The phrase cascade on Multi30k: table 1 of Dixon et al., or what each later component adds.

usage: results_phrase.py MULTI30K_FOLDER monotone|components [LANGUAGE...]

Each step is a whole `cascade` process, so its time includes starting, loading and saving.
"""

import gzip
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

from sacremoses import MosesTokenizer

import cascade
from tools.measuring import Run, print_table, run

SEEDS = 0, 1, 2
MONOTONE = "--order 3 --reordering none --classes 0"
COMPONENTS = {
    "Monotone, 5-gram": "--reordering none --classes 0",
    "MJ-1": "--reordering mj1 --classes 0",
    "MJ-2": "--reordering mj2 --classes 0",
    "Window of 6": "--classes 0",
}

Row = tuple[str, list[float]]


def command(*arguments: object) -> Run:
    return run(sys.executable, "-m", "cascade", *arguments)


@dataclass(frozen=True)
class Experiment:
    data: Path
    language: str
    scratch: Path

    def pair(self, name: str) -> tuple[Path, Path]:
        stem = self.data / f"task1/tok/{name}.lc.norm.tok"
        return Path(f"{stem}.en"), Path(f"{stem}.{self.language}")

    def train(self, options: Sequence[object]) -> Run:
        source, target = self.pair("train")
        texts = "--source", source, "--target", f"{self.language}={target}", "--tokenized"
        return command("train", "phrase", *texts, *options, "-o", self.scratch / "model")

    def measure(self, model: str, making: Run) -> list[float]:
        source, reference = self.pair("test_2016_flickr")
        translating = command("translate", self.scratch / model, source)
        bleu = cascade.score(translating.lines, [reference], tokenized=True).value
        return [bleu, making.cpu_seconds, making.peak_megabytes, translating.cpu_seconds]

    def tuned(self, seed: int) -> list[float]:
        source, reference = self.pair("val")
        options = "--reference", reference, "--seed", seed, "-o", self.scratch / "tuned"
        return self.measure("tuned", command("tune", self.scratch / "model", source, *options))

    def seeds(self, name: str) -> Iterator[Row]:
        runs = []
        for seed in SEEDS:
            runs.append(self.tuned(seed))
            yield f"{name}, seed {seed}", runs[-1]
        yield f"{name}, mean", [fmean(column) for column in zip(*runs, strict=True)]

    def monotone(self) -> Iterator[Row]:
        for name, option in ("Baseline", "--no-expansion"), ("+ expansion", "--expansion"):
            yield name, self.measure("model", self.train([*MONOTONE.split(), option]))
        yield from self.seeds("+ MERT")

    def components(self) -> Iterator[Row]:
        yield "Defaults, untuned", self.measure("model", self.train([]))
        yield from self.seeds("Defaults")
        for name, options in COMPONENTS.items():
            self.train(options.split())
            yield name, self.tuned(0)
        if more := self.more_text():
            self.train(["--lm-text", more])
            yield "Defaults + task2", self.tuned(0)

    def more_text(self) -> Path | None:
        """The independent captions of task 2, tokenised as those of task 1 are."""
        files = sorted(self.data.glob(f"task2/raw/train.*.{self.language}.gz"))
        if not files:
            return None
        lines = b"\n".join(gzip.decompress(each.read_bytes()) for each in files).decode().lower()
        tokenize = MosesTokenizer(self.language).tokenize
        text = "\n".join(" ".join(tokenize(line)) for line in lines.split("\n"))
        (self.scratch / "more").write_text(text, encoding="utf-8")
        return self.scratch / "more"


def main(multi30k: str, table: str, *languages: str) -> None:
    for language in languages or ("de", "fr"):
        with TemporaryDirectory() as scratch:
            experiment = Experiment(Path(multi30k, "data"), language, Path(scratch))
            rows = {"monotone": experiment.monotone, "components": experiment.components}[table]()
            print_table(
                [f"English to {language}", "BLEU", "This step, s", "Peak MB", "Translating, s"],
                (
                    [name, f"{bleu:.2f}", making, round(megabytes), translating]
                    for name, (bleu, making, megabytes, translating) in rows
                ),
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
