"""usage: prepare.py CORPUS OUT (sources SET | captions)"""

import sys
from pathlib import Path

from cascade import read_lines

WRONG = 7  # a wrong source is the one this many lines further on


def sources(corpus: Path, name: str) -> dict[str, list[str]]:
    """For dictation: no source, and a wrong one."""
    french = read_lines(corpus / f"data/task1/raw/{name}.fr.gz")
    return {"none": [""] * len(french), "wrong": french[WRONG:] + french[:WRONG]}


def captions(corpus: Path) -> dict[str, list[str]]:
    """The German captions of task 2, tokenised as those of task 1 are."""
    from sacremoses import MosesTokenizer

    tokenize = MosesTokenizer("de").tokenize
    files = (corpus / f"data/task2/raw/train.{number}.de.gz" for number in range(1, 6))
    return {"de": [" ".join(tokenize(line.lower())) for file in files for line in read_lines(file)]}


if __name__ == "__main__":
    corpus, out, what, *rest = sys.argv[1:]
    texts = sources(Path(corpus), *rest) if what == "sources" else captions(Path(corpus))
    for name, lines in texts.items():
        Path(out, f"text.{name}").write_text("".join(f"{x}\n" for x in lines), encoding="utf-8")
