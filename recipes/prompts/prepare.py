"""usage: prepare.py CORPUS OUT PART

CORPUS has Debian's packages. Or it has them unpacked: audio/ID.flac, and lines of `ID words` in
`text` (as spoken) and in `text.raw.LANG`.
"""

import io
import re
import shutil
import subprocess
import sys
import tarfile
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from cascade import read_lines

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
MOST_BYTES = 50_000_000  # of one package, unpacked; the largest has a quarter of that

Table = dict[str, str]


def spoken(text: str) -> str:
    """Without notes and punctuation, and with numbers and signs as the speaker says them."""
    text = re.sub(r"\[.*?\]|\(.*?\)|<.*?>", " ", text.lower())
    text = re.sub("|".join(map(re.escape, SAID)), lambda match: f" {SAID[match[0]]} ", text)
    text = re.sub(r"\d", lambda match: f" {DIGITS[int(match[0])]} ", text)
    return " ".join(re.findall(r"[a-z]+(?:'[a-z]+)*", text))


def table(path: Path, separator: str) -> Table:
    """A prompt that is listed twice has its first text."""
    rows = [line.partition(separator) for line in read_lines(path) if not line.startswith(";")]
    return {name.replace("/", "_"): words.strip() for name, _, words in reversed(rows)}


def unpacked(corpus: Path) -> tuple[dict[str, Table], dict[str, Path]]:
    files = {"en": "text"} | {each: f"text.raw.{each}" for each in TARGETS}
    texts = {language: table(corpus / name, " ") for language, name in files.items()}
    return texts, {path.stem: path for path in (corpus / "audio").iterdir()}


def packaged(corpus: Path, folder: Path) -> tuple[dict[str, Table], dict[str, Path]]:
    texts = {}
    for each in "en", *TARGETS:
        unpack(corpus, each, rf"usr/share/doc/{PACKAGE}-{each}/(core-sounds-.*)", folder)
        texts[each] = table(folder / f"core-sounds-{each}.txt.gz", ":")
    texts["en"] = {name: spoken(text) for name, text in texts["en"].items()}
    unpack(corpus, "en-g722", r"usr/share/asterisk/sounds/en_US_f_Allison/(.*\.g722)", folder)
    return texts, {path.stem: path for path in folder.glob("*.g722")}


def unpack(corpus: Path, name: str, pattern: str, folder: Path) -> None:
    """The plain files that match, each named by the pattern's group with _ for /."""
    package = (corpus / f"{PACKAGE}-{name}_1.6.1-1_all.deb").resolve(strict=True)
    command = [program("dpkg-deb"), "--fsys-tarfile", str(package)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout
        if len(data := process.stdout.read(MOST_BYTES + 1)) > MOST_BYTES:
            sys.exit(f"{package} unpacks to over {MOST_BYTES:,} bytes; get the published one")
    if process.returncode:
        sys.exit(f"{package} is damaged; get it again")
    with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
        for member in archive:
            found = re.fullmatch(pattern, member.name.removeprefix("./"))
            if found and member.isfile():
                content = data[member.offset_data : member.offset_data + member.size]
                (folder / found[1].replace("/", "_")).write_bytes(content)


def program(name: str) -> str:
    return shutil.which(name) or sys.exit(f"the packages need {name}; install it")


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
        command = [program("ffmpeg"), "-nostdin", "-loglevel", "error", *inputs, *outputs]
        if subprocess.run(command).returncode:
            sys.exit("ffmpeg failed")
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
