"""Table 1 of Dixon et al. on Multi30k: the phrase cascade, then with expansion, then with MERT.

usage: results_phrase.py MULTI30K_FOLDER [TEST_SET]

Each step is a whole `cascade` process, so its time includes starting, loading and saving.
"""

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

from measuring import Run, print_table, run

import cascade

LANGUAGES = "de", "fr"
SEEDS = 0, 1, 2


def command(*arguments: object) -> Run:
    return run(sys.executable, "-m", "cascade", *arguments)


@dataclass(frozen=True)
class Experiment:
    folder: Path
    language: str
    test_set: str
    scratch: Path

    def pair(self, name: str) -> tuple[Path, Path]:
        stem = self.folder / f"{name}.lc.norm.tok"
        return Path(f"{stem}.en"), Path(f"{stem}.{self.language}")

    def train(self, model: Path, expansion: str) -> Run:
        source, target = self.pair("train")
        texts = "--source", source, "--target", f"{self.language}={target}"
        return command("train", "phrase", *texts, "--tokenized", expansion, "-o", model)

    def tune(self, model: Path, tuned: Path, seed: int) -> Run:
        source, reference = self.pair("val")
        return command("tune", model, source, "--reference", reference, "--seed", seed, "-o", tuned)

    def measure(self, model: Path, making: Run) -> list[float]:
        source, reference = self.pair(self.test_set)
        translating = command("translate", model, source)
        bleu = cascade.score(translating.lines, [reference], tokenized=True).value
        return [bleu, making.cpu_seconds, making.peak_megabytes, translating.cpu_seconds]

    def rows(self) -> Iterator[tuple[str, list[float]]]:
        model, tuned = self.scratch / "model", self.scratch / "tuned"
        yield "Baseline", self.measure(model, self.train(model, "--no-expansion"))
        yield "+ expansion", self.measure(model, self.train(model, "--expansion"))
        runs = []
        for seed in SEEDS:
            runs.append(self.measure(tuned, self.tune(model, tuned, seed)))
            yield f"+ MERT, seed {seed}", runs[-1]
        yield "+ MERT, mean", [fmean(column) for column in zip(*runs, strict=True)]


def main(multi30k: str, test_set: str = "test_2016_flickr") -> None:
    for language in LANGUAGES:
        with TemporaryDirectory() as scratch:
            folder = Path(multi30k, "data/task1/tok")
            rows = Experiment(folder, language, test_set, Path(scratch)).rows()
            print_table(
                [f"English to {language}", "BLEU", "This step, s", "Peak MB", "Translating, s"],
                (
                    [name, f"{bleu:.2f}", making, round(megabytes), translating]
                    for name, (bleu, making, megabytes, translating) in rows
                ),
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
