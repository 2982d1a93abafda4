"""The entries of an scp list that are shell commands. Nothing else in Cascade's input is run."""

import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from cascade._io.errors import DataError
from cascade._io.files import reporting


@contextmanager
def output_of(command: str, place: str, *, is_allowed: bool) -> Iterator[IO[bytes]]:
    """What the command prints, as a file to seek in."""
    if not is_allowed:
        raise DataError(
            f"{place}: this entry is a shell command; if you trust the list, "
            "let it run with --allow-pipes"
        )
    with reporting(place, "run the command"), tempfile.TemporaryFile() as output:
        done = subprocess.run(command, shell=True, stdin=subprocess.DEVNULL, stdout=output)
        if done.returncode:
            raise DataError(f"{place}: the command ended with status {done.returncode}; mend it")
        output.seek(0)
        yield output
