"""Tables 2 to 4 of Pérez et al. on Multi30k: one multi-target model against mono-target ones.

usage: results_joint.py MULTI30K_FOLDER [TEST_SET]

The speech is synthetic: Debian's flite reads the first sentences of the test set.
"""

import html
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import cycle
from pathlib import Path
from tempfile import TemporaryDirectory

import cascade
from tools.measuring import print_table, timed

LANGUAGES = "de", "fr", "cs"
VOICES = "slt", "rms", "awb", "kal16"
SPOKEN = 100


@dataclass(frozen=True)
class System:
    name: str
    languages: Sequence[str]
    sizes: tuple[int, int, int]  # J's states and arcs, and the arcs of all that reads words
    results: dict[str, list[cascade.Hypothesis]]
    seconds: dict[str, float]


def prose(tokens: str) -> str:
    return html.unescape(tokens).replace(" '", "'")


def speak(lines: Sequence[str], folder: Path) -> list[cascade.Audio]:
    paths = [folder / f"{number}.wav" for number in range(len(lines))]
    for line, path, voice in zip(lines, paths, cycle(VOICES)):
        subprocess.run(["flite", "-voice", voice, "-t", prose(line), "-o", path], check=True)
    return [cascade.Audio(path) for path in paths]


def measure(
    train: str, languages: Sequence[str], inputs: dict[str, Sequence[str | cascade.Audio]]
) -> System:
    targets = {language: f"{train}.{language}" for language in languages}
    model = cascade.train_joint(f"{train}.en", targets, tokenized=True)
    results: dict[str, list[cascade.Hypothesis]] = {}
    seconds = {}
    for kind, items in inputs.items():
        model.decode(items[0])  # prepares the graphs
        results[kind], seconds[kind] = timed(partial(list, model.decode_all(items)))
    joint = model["joint"]
    arcs = sum(each.num_arcs for each in model.components[model.components.index(joint) :])
    sizes = joint.num_states, joint.num_arcs, arcs
    return System("+".join(languages), languages, sizes, results, seconds)


def main(multi30k: str, test_set: str = "test_2016_flickr") -> None:
    folder = Path(multi30k, "data/task1/tok")
    test = {
        each: (folder / f"{test_set}.lc.norm.tok.{each}").read_text(encoding="utf-8").splitlines()
        for each in ("en", *LANGUAGES)
    }
    with TemporaryDirectory() as scratch:
        inputs: dict[str, Sequence[str | cascade.Audio]] = {
            "text": test["en"],
            "speech": speak(test["en"][:SPOKEN], Path(scratch)),
        }
        systems = [
            measure(str(folder / "train.lc.norm.tok"), languages, inputs)
            for languages in (LANGUAGES, *([each] for each in LANGUAGES))
        ]
    print_costs(systems)
    print_quality(systems, test)


def print_costs(systems: Sequence[System]) -> None:
    print_table(
        ["Model", "States of J", "Arcs of J", "All arcs", "Branching", "Text, ms", "Speech, ms"],
        (
            [
                each.name,
                *each.sizes,
                each.sizes[1] / each.sizes[0],
                *(1000 * each.seconds[kind] / len(each.results[kind]) for kind in each.results),
            ]
            for each in systems
        ),
    )


def print_quality(systems: Sequence[System], test: dict[str, list[str]]) -> None:
    columns = [(system, language) for system in systems for language in system.languages]
    rows: list[list[object]] = []
    for kind, size in ("text", len(test["en"])), ("text", SPOKEN), ("speech", SPOKEN):
        for metric in ("bleu", "per", "wer"):
            rows.append([f"{kind}, {size:,}", metric.upper()])
            for system, language in columns:
                lines = [each.translations[language] for each in system.results[kind][:size]]
                score = cascade.score(lines, [test[language][:size]], metric=metric, tokenized=True)
                rows[-1].append(score.value)
    rows.append([f"speech, {SPOKEN}", "recognition WER"])
    for system, _ in columns:
        heard = [prose(each.source) for each in system.results["speech"]]
        rows[-1].append(cascade.score(heard, [map(prose, test["en"][:SPOKEN])], metric="wer").value)
    print_table(["Input", "", *(f"{each} of {system.name}" for system, each in columns)], rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
