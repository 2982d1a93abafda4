"""usage: prepare.py CORPUS OUT PART

CORPUS has Debian's packages. Or it has them unpacked: audio/ID.flac, and lines of `ID words` in
`text` (as spoken) and in `text.raw.LANG`.
"""

import gzip
import re
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

TARGETS = "es", "fr", "it", "ru"
PACKAGE = "asterisk-core-sounds"
DIGITS = "zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"
SAID = {
    "*": "star",
    "#": "pound",
    "28.8": "twenty eight point eight",
    "8500": "eight five hundred",
    "500": "five hundred",
    "600": "six hundred",
    "www.asterisk.org": "w w w dot asterisk dot org",
}
BATCH = 50  # files for one run of ffmpeg

Table = dict[str, str]


def spoken(text: str) -> str:
    """Without notes and punctuation, and with numbers and signs as the speaker says them."""
    text = re.sub(r"\[.*?\]|\(.*?\)|<.*?>", " ", text.lower())
    text = re.sub("|".join(map(re.escape, SAID)), lambda match: f" {SAID[match[0]]} ", text)
    text = re.sub(r"\d", lambda match: f" {DIGITS[int(match[0])]} ", text)
    return " ".join(re.findall(r"[a-z]+(?:'[a-z]+)*", text))


def table(text: str, separator: str) -> Table:
    """A prompt that is listed twice has its first text."""
    rows = [line.partition(separator) for line in text.splitlines() if not line.startswith(";")]
    return {name.replace("/", "_"): words.strip() for name, _, words in reversed(rows)}


def unpacked(corpus: Path) -> tuple[dict[str, Table], dict[str, Path]]:
    files = {"en": "text"} | {each: f"text.raw.{each}" for each in TARGETS}
    texts = {k: table((corpus / name).read_text("utf-8-sig"), " ") for k, name in files.items()}
    return texts, {path.stem: path for path in (corpus / "audio").iterdir()}


def packaged(corpus: Path, root: Path) -> tuple[dict[str, Table], dict[str, Path]]:
    for name in "en-g722", "en", *TARGETS:
        package = (corpus / f"{PACKAGE}-{name}_1.6.1-1_all.deb").resolve(strict=True)
        run("dpkg-deb", "--extract", package, root)
    texts = {}
    for each in "en", *TARGETS:
        data = (root / f"usr/share/doc/{PACKAGE}-{each}/core-sounds-{each}.txt.gz").read_bytes()
        texts[each] = table(gzip.decompress(data).decode("utf-8-sig"), ":")
    texts["en"] = {name: spoken(text) for name, text in texts["en"].items()}
    sounds = root / "usr/share/asterisk/sounds/en_US_f_Allison"
    files = sounds.rglob("*.g722")
    return texts, {"_".join(p.relative_to(sounds).with_suffix("").parts): p for p in files}


def run(program: str, *arguments: str | Path) -> None:
    if not shutil.which(program):
        sys.exit(f"the packages need {program}; install it")
    if subprocess.run([program, *arguments], stdin=subprocess.DEVNULL).returncode:
        sys.exit(f"{program} failed")


def decoded(files: dict[str, Path], folder: Path) -> dict[str, Path]:
    """G.722 as WAV, by paths from the folder of the wav.scp."""
    (folder / "wav.d").mkdir()
    made, names = {name: Path("wav.d", f"{name}.wav") for name in files}, list(files)
    for batch in (names[at : at + BATCH] for at in range(0, len(names), BATCH)):
        inputs = (word for name in batch for word in ("-f", "g722", "-i", f"file:{files[name]}"))
        outputs = (
            w
            for n, name in enumerate(batch)
            for w in ("-map", f"{n}", f"file:{folder / made[name]}")
        )
        run("ffmpeg", "-loglevel", "error", *inputs, *outputs)
    return made


def chosen(part: str, names: list[str], english: Table) -> list[str]:
    tenth, fifth = names[9::10], names[4::5]
    said = {english[name] for name in fifth}
    keeps: dict[str, Callable[[str], bool]] = {
        "all": lambda name: True,
        "tenth": lambda name: name in tenth,
        "nine-tenths": lambda name: name not in tenth,
        "fifth": lambda name: name in fifth,
        "unlike-fifth": lambda name: english[name] not in said,
    }
    return list(filter(keeps[part], names))


def main(corpus: Path, out: Path, part: str) -> None:
    with TemporaryDirectory() as root:
        is_unpacked = (corpus / "text").exists()
        texts, files = unpacked(corpus) if is_unpacked else packaged(corpus, Path(root))
        complete = [name for name in sorted(files) if all(t.get(name) for t in texts.values())]
        names = chosen(part, complete, texts["en"])
        files = {name: files[name] for name in names}
        files = files if is_unpacked else decoded(files, out)
    columns = {f"text.{k}": [text[name] for name in names] for k, text in texts.items()}
    french = columns["text.fr"]
    columns["text.none"], columns["text.wrong"] = [""] * len(names), french[7:] + french[:7]
    columns["wav.scp"] = [f"{name} {path}" for name, path in files.items()]
    for file, lines in columns.items():
        (out / file).write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3])
