"""usage: prepare.py CORPUS OUT (train | dev | test)"""

import sys
from pathlib import Path

from cascade import read_lines


def transcripts(path: Path) -> list[str]:
    """The lines are as in `<s> YES </s> (an251-fash-b)`."""
    rows = (line.lower().split()[:-1] for line in read_lines(path))
    return [" ".join(word for word in row if not word.startswith("<")) for row in rows]


def spelled(line: str) -> str:
    """A capital and a full stop make flite say a letter's name."""
    return " ".join(word if word[1:] else f"{word.upper()}." for word in line.split())


def files(corpus: Path, part: str) -> dict[str, list[str]]:
    if part == "test":
        ids = " ".join(read_lines(corpus / "etc/an4_test.fileids")).split()
        return {
            "text.en": transcripts(corpus / "etc/an4_test.transcription"),
            "wav.scp": [f"{Path(each).name} {corpus}/wav/{each}.wav" for each in ids],
        }
    lines = transcripts(corpus / "etc/an4_train.transcription")
    if part == "dev":
        return {"text.en": lines[::10], "text.spelled": list(map(spelled, lines[::10]))}
    return {"text.en": [line for number, line in enumerate(lines) if number % 10]}


if __name__ == "__main__":
    corpus, out, part = sys.argv[1:]
    for file, lines in files(Path(corpus), part).items():
        Path(out, file).write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
