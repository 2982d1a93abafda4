"""usage: prepare.py CORPUS OUT (dev-clean | test-clean | test-other)

CORPUS has the part as PART.tar.gz, or unpacked as PART/ or LibriSpeech/PART/. Or it has an
excerpt in dev/, test/ or hard-dev/: audio/ID.flac, and lines of `ID words` in `text`.
"""

import re
import shutil
import sys
import tarfile
from pathlib import Path

from cascade import read_lines

EXCERPTS = {"dev-clean": "dev", "test-clean": "test", "test-other": "hard-dev"}
MEMBER = re.compile(r"(?:.*/)?(\d+-\d+(?:-\d+\.flac|\.trans\.txt))")


def unpacked(archive: Path, folder: Path) -> Path:
    """Only the recordings and the transcripts, each under its bare name."""
    folder.mkdir()
    with tarfile.open(archive, "r|gz") as members:
        for member in members:
            found = MEMBER.fullmatch(member.name)
            if found and member.isfile() and (content := members.extractfile(member)):
                with (folder / found[1]).open("wb") as file:
                    shutil.copyfileobj(content, file)
    return folder


def main(corpus: Path, out: Path, part: str) -> None:
    choices = (corpus / each for each in (part, f"LibriSpeech/{part}", EXCERPTS[part]))
    given = next(filter(Path.is_dir, choices), None)
    folder = given or unpacked(corpus / f"{part}.tar.gz", out / "wav.d")
    files = {each.stem: each if given else each.relative_to(out) for each in folder.rglob("*.flac")}
    texts = [*folder.rglob("*.trans.txt"), *folder.glob("text")]
    rows = sorted(line.partition(" ") for text in texts for line in read_lines(text))
    columns = {
        "text.en": [words.lower() for _, _, words in rows],
        "wav.scp": [f"{name} {files[name]}" for name, _, _ in rows],
    }
    for file, lines in columns.items():
        (out / file).write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute(), Path(sys.argv[2]), sys.argv[3])
