"""A set's folder: `text.NAME` or `text.NAME.0`, ..., and `lattices.plf`, all line by line."""

import runpy
import sys
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import count, takewhile
from pathlib import Path
from typing import Self

from cascade._io.errors import DataError, FileError
from cascade._io.progress import log
from cascade._io.text import check_parallel, read_lines
from cascade._tasks.recipes import kaldi
from cascade._tasks.recipes.commands import Word, files_of, settings_of
from cascade._tasks.recipes.conf import DataSet
from cascade._tasks.recipes.files import read_json, write_json, write_lines
from cascade._tasks.recipes.steps import Job

LATTICES = "lattices.plf"
PREPARED = "prepared"

_LINES = "lines.json"
_PACKED = ".gz", ".bz2", ".xz"


@dataclass(frozen=True)
class Lines:
    """Which of its origin's lines a set has, so that its recordings can be picked to match."""

    start: int
    stop: int
    total: int
    ids: list[str] | None  # of a Kaldi folder

    @classmethod
    def read(cls, folder: Path) -> Self:
        return cls(**read_json(folder / _LINES))


def texts_of(folder: Path, name: str, data: DataSet) -> list[Path]:
    """A set's text of that name: one file, or several references. For `make -n`, a forecast."""
    if not folder.exists():
        found = [each for each in _found(data.origin, [name]) if each != LATTICES]
        names = _as_text(name, data.texts.get(name, [])) or found or [f"text.{name}"]
        return [folder / each for each in names]
    if files := _numbered(folder / f"text.{name}"):
        return files
    there = sorted({each.name.split(".")[1] for each in folder.glob("text.*")})
    raise DataError(
        f"the set {folder.name} has no text in {name}, only in {', '.join(there)}; "
        "add its file, or name it under the set's `text:`"
    )


def set_job(data: DataSet, languages: Sequence[str], corpus: Path) -> Job:
    files = _found(data.origin, languages)
    keyed = set(files.values()) if data.origin and kaldi.is_data_folder(data.origin) else set()
    for name, paths in data.texts.items():
        files = {key: path for key, path in files.items() if key.split(".")[1] != name}
        files |= _as_text(name, paths)
    if data.lattices:
        files[LATTICES] = data.lattices
    if data.origin and not files:
        raise FileError(
            f"there is neither {data.origin}.{languages[0]} nor a Kaldi data folder {data.origin}; "
            "put the files there, or name their folder with DATA="
        )

    def make(out: Path) -> None:
        made = _prepared(data.prepare, corpus, out / PREPARED) if data.prepare else {}
        _write(made | files, keyed, data, out)

    # What a script writes may name the corpus's recordings.
    script = [settings_of(data.prepare), corpus.absolute()] if data.prepare else []
    inputs = [*files.values(), *files_of(data.prepare), *([corpus] if data.prepare else [])]
    return Job(
        [list(files), len(keyed), script, data.skip, data.first, data.encoding], inputs, make
    )


def set_files(data: DataSet, languages: Sequence[str]) -> list[Path]:
    """What it is made from, or would be if the files were there."""
    named = [path for paths in data.texts.values() for path in paths]
    named += filter(None, [data.lattices, *files_of(data.prepare)])
    if not (origin := data.origin):
        return named
    likely = [Path(f"{stem}.{each}") for stem in (origin, origin / "text") for each in languages]
    return [*named, origin, origin / "text", *likely, *_found(origin, languages).values()]


def _found(origin: Path | None, languages: Sequence[str]) -> dict[str, Path]:
    if not origin:
        return {}
    is_kaldi = kaldi.is_data_folder(origin)
    stem = origin / "text" if is_kaldi else origin
    files = {f"text.{languages[0]}": stem} if is_kaldi and stem.is_file() else {}
    for language in languages:
        paths = _numbered(Path(f"{stem}.{language}"))
        if f"text.{language}" not in files:
            files |= _as_text(language, paths)
    if not is_kaldi and (lattices := _numbered(Path(f"{origin}.plf"))):
        files[LATTICES] = lattices[0]
    return files


def _numbered(path: Path) -> list[Path]:
    """The file, which may be compressed; or else those numbered from .0 or .1 on."""

    def existing(name: str) -> Path:
        return next(filter(Path.is_file, (Path(name + end) for end in ("", *_PACKED))), Path(name))

    if existing(str(path)).is_file():
        return [existing(str(path))]
    start = 0 if existing(f"{path}.0").is_file() else 1
    return list(takewhile(Path.is_file, (existing(f"{path}.{n}") for n in count(start))))


def _as_text(name: str, paths: Sequence[Path]) -> dict[str, Path]:
    if len(paths) == 1:
        return {f"text.{name}": paths[0]}
    return {f"text.{name}.{number}": path for number, path in enumerate(paths)}


def _prepared(command: Sequence[Word], corpus: Path, folder: Path) -> dict[str, Path]:
    """Run `SCRIPT CORPUS FOLDER ARGUMENTS...` with this Python, which has the libraries."""
    folder.mkdir()
    script, *arguments = map(str, command)
    saved, sys.argv = sys.argv, [script, str(corpus.absolute()), str(folder), *arguments]
    log.info(f"running {' '.join(sys.argv)}")
    try:
        runpy.run_path(script, run_name="__main__")
    except OSError as error:
        if not isinstance(cause := error.__cause__ or error, FileNotFoundError):
            raise
        hint = "DATA must hold the whole corpus" if Path(script).exists() else "check its name"
        raise FileError(f"{cause.filename}: no such file; {hint}") from None
    except SystemExit as exit:
        if exit.code:
            raise DataError(f"{script}: {exit.code}") from None
    finally:
        sys.argv = saved
    made = [*sorted(folder.glob("text.*")), *folder.glob(LATTICES)]
    if not made:
        raise DataError(f"{script} wrote no text.NAME into the folder that is its second argument")
    return {path.name: path for path in made}


def _read(
    paths: Collection[Path], keyed: set[Path], encoding: str | None
) -> tuple[dict[Path, list[str]], list[str] | None]:
    """Each file's lines, and the ids of those that are `keyed`."""
    try:
        tables = {path: kaldi.read_table(path, encoding) for path in paths if path in keyed}
        texts = {path: read_lines(path, encoding) for path in paths if path not in keyed}
    except DataError as error:
        raise DataError(str(error).replace("--encoding", "encoding:")) from None
    ids = next(map(list, tables.values()), None)
    texts |= {path: kaldi.in_order(table, ids or [], path) for path, table in tables.items()}
    return texts, ids


def _write(files: dict[str, Path], keyed: set[Path], data: DataSet, out: Path) -> None:
    (texts, ids), skip, first = _read(files.values(), keyed, data.encoding), data.skip, data.first
    check_parallel({str(path): lines for path, lines in texts.items()})
    origin, total = next((path, len(lines)) for path, lines in texts.items())
    stop = total if first is None else min(total, skip + first)
    if stop <= skip:
        raise DataError(f"{origin} has {total} lines, and the set would have none of them")
    for name, path in files.items():
        write_lines(out / name, texts[path][skip:stop])
        if path.parent == out / PREPARED:
            path.unlink()
    write_json(out / _LINES, Lines(skip, stop, total, ids and ids[skip:stop]))
    log.info(f"{stop - skip} lines of {', '.join(files)}")
