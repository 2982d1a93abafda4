"""A step works in a draft, which takes the place of its output only when it is whole."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from cascade._io.errors import FileError
from cascade._io.replacing import exchange
from cascade._tasks.recipes.files import remove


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
