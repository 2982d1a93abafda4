"""What is fuzzed: folders of sound files, and what a user would do with them."""

import shutil
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

Files: TypeAlias = dict[str, bytes]
"""The content of a folder, by relative path."""

Uses: TypeAlias = Iterator[Callable[[], object]]


@dataclass(frozen=True)
class Target:
    """`samples` may write into the folder that it is given. Only the files of a sample that match
    a pattern in `damaged` are changed. `uses` reads a folder, and yields what to do with the
    result. One use may be refused without ending the others.
    """

    samples: Callable[[Path], Iterable[Files]]
    damaged: tuple[str, ...]
    uses: Callable[[Path], Uses]


def read_folder(folder: Path) -> Files:
    paths = sorted(filter(Path.is_file, folder.rglob("*")))
    return {str(path.relative_to(folder)): path.read_bytes() for path in paths}


def write_folder(files: Files, folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    return folder
