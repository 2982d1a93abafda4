"""usage: prepare.py CORPUS OUT (callhome | fisher_dev | fisher_dev2)"""

import re
import sys
from pathlib import Path

CALLHOME = "callhome_train", "callhome_devtest", "callhome_evltest"


def read(path: Path) -> list[str]:
    """Some of the references have carriage returns inside their lines."""
    return path.read_bytes().decode().removesuffix("\n").split("\n")


def english(path: Path) -> list[str]:
    """Lower-cased words, as a recogniser would write them."""
    return [" ".join(re.findall(r"[^\W_]+(?:'[^\W_]+)*", line.lower())) for line in read(path)]


def callhome(corpus: Path) -> dict[str, list[str]]:
    """The Spanish transcripts are not free, so the lattices' oracle paths stand in for them."""
    return {
        "text.es": [line for name in CALLHOME for line in read(corpus / f"oracle/{name}.es")],
        "text.en": [line for name in CALLHOME for line in english(corpus / f"ldc/{name}.en")],
    }


def fisher(corpus: Path, name: str) -> dict[str, list[str]]:
    return {
        "text.es": read(corpus / f"asr/{name}.es"),
        "text.oracle": read(corpus / f"oracle/{name}.es"),
        "lattices.plf": read(corpus / f"plf/{name}.es"),
        **{f"text.en.{n}": english(corpus / f"ldc/{name}.en.{n}") for n in range(4)},
    }


if __name__ == "__main__":
    home, out, part = sys.argv[1:]
    corpus = Path(home, "corpus")
    for file, lines in (callhome(corpus) if part == "callhome" else fisher(corpus, part)).items():
        Path(out, file).write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
