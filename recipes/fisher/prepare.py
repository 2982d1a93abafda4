"""usage: prepare.py CORPUS OUT (callhome | fisher_dev | fisher_dev2)"""

import re
import sys
from pathlib import Path

from cascade import read_lines

CALLHOME = "callhome_train", "callhome_devtest", "callhome_evltest"
WORD = re.compile(r"[^\W_]+(?:'[^\W_]+)*")


def english(path: Path) -> list[str]:
    """Lower-cased words, as a recogniser would write them."""
    return [" ".join(WORD.findall(line.lower())) for line in read_lines(path)]


def callhome(corpus: Path) -> dict[str, list[str]]:
    """The Spanish transcripts are not free, so the lattices' oracle paths stand in for them."""
    return {
        "text.es": [line for name in CALLHOME for line in read_lines(corpus / f"oracle/{name}.es")],
        "text.en": [line for name in CALLHOME for line in english(corpus / f"ldc/{name}.en")],
    }


def fisher(corpus: Path, name: str) -> dict[str, list[str]]:
    return {
        "text.es": read_lines(corpus / f"asr/{name}.es"),
        "text.oracle": read_lines(corpus / f"oracle/{name}.es"),
        "lattices.plf": read_lines(corpus / f"plf/{name}.es"),
        **{f"text.en.{n}": english(corpus / f"ldc/{name}.en.{n}") for n in range(4)},
    }


if __name__ == "__main__":
    home, out, part = sys.argv[1:]
    corpus = Path(home, "corpus")
    for file, lines in (callhome(corpus) if part == "callhome" else fisher(corpus, part)).items():
        Path(out, file).write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
