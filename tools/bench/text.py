"""Text and lattices beside Moses and Moses2. Each reads the same moses.ini."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import cascade
from cascade._io.text import read_lines
from tools.bench.corpora import TEST, bleu, captions, fisher_english, scored
from tools.bench.results import Comparison, Curve, Measurement, Result
from tools.bench.running import CASCADE, Run, Setup, beyond_loading, fed, run

_POP_LIMITS = 25, 100, 400, 1600


@dataclass(frozen=True)
class _Ini:
    """A moses.ini whose paths are absolute."""

    text: str

    @classmethod
    def read(cls, folder: Path) -> "_Ini":
        return cls((folder / "moses.ini").read_text().replace("path=", f"path={folder}/"))

    def with_file(self, name: str, path: Path) -> "_Ini":
        return _Ini(re.sub(rf"path=\S*/{name}", lambda _: f"path={path}", self.text))

    def searching(self, table_limit: int, settings: Mapping[str, int]) -> "_Ini":
        text = re.sub(r"table-limit=\d+", f"table-limit={table_limit}", self.text)
        return _Ini("".join(f"[{name}]\n{value}\n" for name, value in settings.items()) + text)

    def written(self, setup: Setup) -> Path:
        path = setup.work / f"{hash(self):x}.ini"
        path.write_text(self.text)
        return path

    def imported(self, setup: Setup) -> Path:
        ini = self.written(setup)
        if not ini.with_suffix("").exists():
            run(*CASCADE, "import", "moses", ini, "-o", ini.with_suffix(""))
        return ini.with_suffix("")


def measure(setup: Setup) -> Iterator[Result]:
    german = _Ini.read(setup.data / "moses/en-de")
    fastest = german.searching(2, {"stack": 1}), german.searching(3, {"stack": 2})
    yield _monotone(setup, "German", "de", *fastest)
    french = _french(setup, german).searching(10, {"stack": 10})
    yield _monotone(setup, "French", "fr", french, french)
    yield from _reordering(setup)
    yield _fisher(setup)


def _french(setup: Setup, german: _Ini) -> _Ini:
    """Our own table and trigram, with the weights that a monotone model starts from."""
    source, target = (captions(setup, "train", language) for language in ("en", "fr"))
    model = cascade.train_phrase(
        source, {"fr": target}, order=3, classes=0, reordering="none", tokenized=True
    )
    table, lm = setup.work / "french-table", setup.work / "french.arpa"
    cascade.write_phrase_table(model, table)
    cascade.train_lm(target, lm, order=3, tokenized=True)
    own = model.weights
    scores = (own[f"{a}_{b}"] for a in ("inverse", "direct") for b in ("phrase", "lexical"))
    features = german.with_file("phrase-table.gz", table).with_file("lm3.arpa.gz", lm).text
    return _Ini(
        f"{features.partition('[weight]')[0]}[weight]\nLM0= {own['target_lm']}\n"
        f"WordPenalty0= {own['word_penalty']}\nPhrasePenalty0= {own['phrase_penalty']}\n"
        f"TranslationModel0= {' '.join(map(str, scores))}\nUnknownWordPenalty0= 1\n"
    )


def _ours(setup: Setup, ini: _Ini) -> Run:
    lines = read_lines(captions(setup, TEST, "en"))
    return fed(*CASCADE, "translate", ini.imported(setup), lines=lines)


def _theirs(setup: Setup, program: Path, ini: _Ini) -> Run:
    lines = read_lines(captions(setup, TEST, "en"))
    return fed(program, "-f", ini.written(setup), "-threads", 1, "-v", 0, lines=lines)


def _monotone(setup: Setup, name: str, language: str, ini: _Ini, ini2: _Ini) -> Comparison:
    peers = {"Moses": (setup.moses_program("moses"), ini), "Moses2": (setup.moses2, ini2)}
    sides = {"Cascade": partial(_ours, setup, ini)} | {
        peer: partial(_theirs, setup, program, own)
        for peer, (program, own) in peers.items()
        if program
    }
    references = captions(setup, TEST, language)
    ours, *others = setup.in_turn(
        *(partial(lambda side: scored(side(), references), side) for side in sides.values())
    )
    work = f"Monotone text, {name}"
    if not others:
        return Comparison(work, "Moses or Moses2", ours, None)
    theirs, peer = min(zip(others, list(sides)[1:], strict=True), key=lambda each: each[0].seconds)
    return Comparison(work, f"{peer}, the faster" if others[1:] else peer, ours, theirs)


def _reordering(setup: Setup) -> Iterator[Result]:
    work, references = "Text with reordering, French", captions(setup, TEST, "fr")
    model = _Ini.read(setup.data / "moses/en-fr-reordering")
    inis = {
        pops: model.searching(20, {"search-algorithm": 1, "cube-pruning-pop-limit": pops})
        for pops in _POP_LIMITS
    }
    sides = {"Cascade": partial(_ours, setup)}
    if setup.moses2:
        sides["Moses2"] = partial(_theirs, setup, setup.moses2)
    ours, *theirs = setup.in_turn(
        *(partial(lambda side: scored(side(inis[400]), references), s) for s in sides.values())
    )
    yield Comparison(work, "Moses2, cube pruning 400", ours, theirs[0] if theirs else None)
    for name, side in sides.items():
        runs = [side(ini) for ini in inis.values()]
        scores = [bleu(each.lines, references) for each in runs]
        yield Curve(work, name, "BLEU", [each.cpu_seconds for each in runs], scores)


def _fisher(setup: Setup) -> Comparison:
    """The weights and the LM are Moses' own; the table is ours, made as Moses makes its."""
    corpus = setup.data / "fisher-callhome/corpus"
    sets = [f"callhome_{name}" for name in ("train", "devtest", "evltest")]
    model = cascade.train_phrase(
        [line for name in sets for line in read_lines(corpus / f"oracle/{name}.es")],
        {"en": [line for name in sets for line in fisher_english(setup, f"{name}.en")]},
        order=3,
        classes=0,
        reordering="none",
        phrase_smoothing="none",
        pruning=False,
        expansion=False,
        tokenized=True,
    )
    cascade.write_phrase_table(model, table := setup.work / "fisher-table")
    ini = _Ini.read(setup.data / "moses/es-en-lattice").with_file("phrase-table.gz", table)
    ini = ini.searching(20, {"stack": 20})
    references = [fisher_english(setup, f"fisher_dev2.en.{number}") for number in range(4)]
    every = read_lines(corpus / "plf/fisher_dev2.es")
    lattices = [each for each in every if "'" in each]  # Moses stops at an empty one

    def side(lines: list[str], *command: object) -> Measurement:
        whole, first = (run(*command, input="\n".join([*each, ""])) for each in (lines, lines[:1]))
        answers = iter(whole.lines)
        found = [next(answers).strip() if "'" in each else "" for each in every]
        return scored(replace(beyond_loading(whole, first), lines=found), *references)

    sides = [partial(side, lattices, *CASCADE, "translate", ini.imported(setup), "--from", "plf")]
    if moses := setup.moses_program("moses"):
        command = moses, "-f", ini.written(setup), "-threads", 1, "-v", 0
        sides.append(partial(side, list(map(_with_probabilities, lattices)), *command))
    ours, *theirs = setup.in_turn(*sides)
    return Comparison("Fisher lattices", "Moses, stack 20", ours, theirs[0] if theirs else None)


def _with_probabilities(lattice: str) -> str:
    """Moses takes no logarithms."""
    return re.sub(r"', ([-+.e\d]+),", lambda score: f"', {math.exp(float(score[1])):.9g},", lattice)
