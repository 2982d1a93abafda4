"""The search of wav2vec2's scores with a trigram of novels, beside pyctcdecode and flashlight-text.

CTC_PEERS names a Python that has those two.
"""

import json
import lzma
import os
import re
import sys
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path

import jiwer

import cascade
from tools.bench import steering
from tools.bench.results import Comparison, Curve, Fact, Measurement, Result
from tools.bench.running import CASCADE, Setup, run

_SETS = "dev", "hard-dev", "test"
# The first setting of each is its default, or the one that was chosen on the development sets.
_SETTINGS: dict[str, Sequence[Sequence[float | None]]] = {
    "ours": [[None], [4], [8], [14], [32], [44]],
    "pyctcdecode": [[100], [1], [5]],
    "flashlight": [[50, 15], [1, 5], [3, 6], [10, 10], [200, 25]],
}
_NAMES = {"ours": "Cascade", "pyctcdecode": "pyctcdecode", "flashlight": "flashlight-text"}
_ABBREVIATIONS = {"mr": "mister", "mrs": "missus"}


def measure(setup: Setup) -> Iterator[Result]:
    corpus, work = setup.data / "librispeech-unseen", setup.work
    with (work / "text").open("w", encoding="utf-8") as file:
        file.writelines(_spoken(setup.data / "novels" / "novels.txt.xz"))
    run(*CASCADE, "train", "lm", work / "text", "--tokenized", "-o", work / "lm.arpa")
    files = "--tokens", corpus / "wav2vec2-vocab.json", "--lm", work / "lm.arpa"
    run(*CASCADE, "train", "ctc", *files, "-o", work / "model")
    yield from searches(corpus, work, setup.repeats)
    yield from steering.hotwords(corpus, work, setup.repeats)
    yield from steering.grammars(setup.data)


def searches(corpus: Path, work: Path, repeats: int) -> Iterator[Result]:
    programs = list(_SETTINGS) if os.environ.get("CTC_PEERS") else ["ours"]
    rounds = [[_measured(each, corpus, work) for each in programs] for _ in range(repeats)]
    medians = {
        program: [
            sorted(runs, key=lambda each: each.seconds)[(repeats - 1) // 2]
            for runs in zip(*(each[k] for each in rounds), strict=True)
        ]
        for k, program in enumerate(programs)
    }
    for peer in "pyctcdecode", "flashlight":
        for k, name in enumerate(_SETS):
            theirs = medians[peer][k] if peer in medians else None
            yield Comparison(f"Search alone, `{name}`", _NAMES[peer], medians["ours"][k], theirs)
    plain = zip(_SETS, _measured("greedy", corpus, work), strict=True)
    yield Fact("Greedy, with no LM", ", ".join(f"{e.quality} on `{name}`" for name, e in plain))
    for program, found in medians.items():
        points = sorted(found[len(_SETS) - 1 :], key=lambda each: each.seconds)
        rates = [float(each.quality.split()[1]) for each in points]
        yield Curve("LibriSpeech test", _NAMES[program], "WER", [e.seconds for e in points], rates)


def _spoken(novels: Path) -> Iterator[str]:
    """In the letters that the network has."""
    with lzma.open(novels, "rt", encoding="utf-8") as lines:
        for line in lines:
            plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", line.lower()))
            if words := re.findall("[a-z]+(?:'[a-z]+)?", plain.replace("’", "'")):
                yield " ".join(_ABBREVIATIONS.get(word, word) for word in words) + "\n"


def _measured(program: str, corpus: Path, work: Path) -> list[Measurement]:
    """Each set at the first setting, and then the last set at the others."""
    first, *others = _SETTINGS.get(program, [[]])
    runs = [(name, first) for name in _SETS] + [(_SETS[-1], each) for each in others]
    python = sys.executable if program in ("ours", "greedy") else os.environ["CTC_PEERS"]
    call = json.dumps({"program": program, "corpus": str(corpus), "work": str(work), "runs": runs})
    done = run(python, "-m", "tools.bench.ctc_programs", input=call)
    found = []
    for (name, _), (seconds, lines) in zip(runs, json.loads(done.lines[-1]), strict=True):
        said = dict(
            line.lower().split(" ", 1) for line in cascade.read_lines(corpus / name / "text")
        )
        wer = 100 * jiwer.wer(list(said.values()), [lines[key] for key in said])
        found.append(Measurement(seconds, done.megabytes, f"WER {wer:.2f}"))
    return found
