"""Every coupling of recognition and translation, each with weights tuned for it.

usage: results_coupling.py fisher FISHER_CALLHOME_FOLDER
       results_coupling.py multi30k MULTI30K_FOLDER

Multi30k's speech is synthetic: Debian's flite reads the first sentences of each set.
"""

import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from sacrebleu.metrics.bleu import BLEU
from sacrebleu.significance import PairedTest, Result

import cascade
from cascade._formats.text import read_lines
from cascade._model.coupling import reduced
from cascade._model.parts import Method
from tools.measuring import print_table, timed
from tools.results_joint import prose, speak

FISHER_TUNING = 1000
SPOKEN = 400
METHODS: dict[str, Method] = {
    "1-best": "1best",
    "100-best": "nbest",
    "confusion network": "confusion",
    "lattice": "lattice",
}

System = tuple[str, cascade.Cascade, Method]


@dataclass(frozen=True)
class Speech:
    lattices: list[cascade.Lattice]
    references: list[list[str]]
    transcripts: list[str] | None = None  # the recogniser's own, where the lattices are not ours

    def inputs(self, method: Method) -> Sequence[str | cascade.Lattice]:
        if method == "1best" and self.transcripts:
            return self.transcripts
        if method == "nbest":  # posteriors are slow to find on a tree of a hundred paths
            return [reduced(each._with_derived(), method) for each in self.lattices]
        return [reduced(each, method) for each in self.lattices]


@dataclass(frozen=True)
class Task:
    source: list[str]
    targets: dict[str, list[str]]
    dev: Speech
    test: Speech
    recognizer: cascade.Cascade | None = None


def fisher(folder: Path) -> Task:
    def english(name: str) -> list[str]:
        lines = read_lines(folder / "corpus/ldc" / name)
        return [" ".join(re.findall(r"[^\W_]+(?:'[^\W_]+)*", line.lower())) for line in lines]

    def speech(name: str, size: int | None) -> Speech:
        return Speech(
            list(cascade.read_lattices(folder / f"corpus/plf/{name}.es"))[:size],
            [english(f"{name}.en.{number}")[:size] for number in range(4)],
            read_lines(folder / f"corpus/asr/{name}.es")[:size],
        )

    sets = [f"callhome_{name}" for name in ("train", "devtest", "evltest")]
    return Task(
        [line for name in sets for line in read_lines(folder / f"corpus/oracle/{name}.es")],
        {"en": [line for name in sets for line in english(f"{name}.en")]},
        speech("fisher_dev", FISHER_TUNING),
        speech("fisher_dev2", None),
    )


def multi30k(folder: Path) -> Task:
    def text(name: str, language: str) -> list[str]:
        return read_lines(folder / f"data/task1/tok/{name}.lc.norm.tok.{language}")

    def speech(name: str) -> Speech:
        with TemporaryDirectory() as scratch:
            recordings = speak(text(name, "en")[:SPOKEN], Path(scratch))
            return Speech(list(map(recognizer.lattice, recordings)), [text(name, "de")[:SPOKEN]])

    recognizer = cascade.train_asr(text=list(map(prose, text("train", "en"))))
    targets = {"de": text("train", "de")}
    return Task(text("train", "en"), targets, speech("val"), speech("test_2016_flickr"), recognizer)


def both(name: str, model: cascade.Cascade) -> list[System]:
    return [(f"{name}, 1-best", model, "1best"), (f"{name}, lattice", model, "lattice")]


def systems(task: Task) -> Iterator[System]:
    phrase = partial(cascade.train_phrase, task.source, task.targets, tokenized=True)
    hmm = partial(cascade.train_hmm, task.source, task.targets, tokenized=True)
    model = phrase(order=3, reordering="none", classes=0)
    for name, method in METHODS.items():
        yield f"Monotone phrases, {name}", model, method
    yield from both("Ney's HMM", hmm())
    yield "Local averaging, single-best", hmm(averaging="single-best"), "lattice"
    yield "Local averaging, forward-backward", hmm(averaging="forward-backward"), "lattice"
    yield from both("Monotone phrases with classes", phrase(order=3, reordering="none"))
    yield from both("Default phrases", phrase())


def translate(model: cascade.Cascade, inputs: Sequence[str | cascade.Lattice]) -> list[str]:
    return [each.text for each in model.decode_all(inputs)]


def rows(task: Task) -> Iterator[list[object]]:
    """Each system's p-value is against its own model's 1-best, by 1,000 bootstrap samples."""
    baseline: list[str] = []
    for name, model, method in systems(task):
        coupled = task.recognizer.couple(model, by=method) if task.recognizer else model
        tuned = cascade.tune(coupled, task.dev.inputs(method), task.dev.references)
        lines, seconds = timed(partial(translate, tuned, task.test.inputs(method)))
        baseline = lines if method == "1best" else baseline
        pair: list[tuple[str, Sequence[str]]] = [("1-best", baseline), (name, lines)]
        metrics = {"BLEU": BLEU(tokenize="none", force=True, references=task.test.references)}
        result = PairedTest(pair, metrics, None, "bs", 1000)()[1]["BLEU"][-1]
        assert isinstance(result, Result)
        p = "" if method == "1best" else f"{result.p_value:.3f}"
        yield [name, f"{result.score:.2f}", p, seconds]


def main(corpus: str, folder: str) -> None:
    task = {"fisher": fisher, "multi30k": multi30k}[corpus](Path(folder))
    print_table(["System", "BLEU", "p", "Translating, s"], rows(task))


if __name__ == "__main__":
    main(*sys.argv[1:])
