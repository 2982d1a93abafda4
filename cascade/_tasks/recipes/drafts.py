"""A step works in a draft, which takes the place of its output only when it is whole."""

import filecmp
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from cascade._io.errors import FileError
from cascade._io.replacing import drafting, exchange
from cascade._tasks.recipes.files import remove

_WORTH_SHARING = 1 << 20  # bytes


def check_replaceable(output: Path, inputs: Iterable[Path], *, is_known: bool) -> None:
    if not output.exists():
        return
    if not is_known:
        raise FileError(f"{output} is not known as this step's output; move or remove it")
    for path in inputs:
        if path.resolve().is_relative_to(output.resolve()):
            raise FileError(f"{path} is an input, but lies in the output {output}; move it out")


@contextmanager
def draft_of(output: Path, scratch: Path) -> Iterator[Path]:
    """An empty folder in `scratch`."""
    remove(scratch)
    (draft := scratch / "new").mkdir(parents=True)
    try:
        yield draft
        output.parent.mkdir(exist_ok=True)
        if not (output.exists() and exchange(draft, output)):
            with suppress(FileNotFoundError):
                output.rename(scratch / "old")
            draft.rename(output)
    finally:
        remove(scratch)


def share_copies(output: Path, folders: Sequence[Path]) -> None:
    """A tuned or coupled model has the graphs of those that it was made from: store them once."""
    for file in list(output.rglob("*")):
        if file.suffix in (".fst", ".npy") and file.stat().st_size > _WORTH_SHARING:
            twins = (twin for folder in folders for twin in folder.rglob(file.name))
            if twin := next((each for each in twins if filecmp.cmp(each, file, False)), None):
                with suppress(OSError), drafting(file) as link:  # not every file system has links
                    os.link(twin, link)
                    link.replace(file)
