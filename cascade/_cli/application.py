"""Runs a command, and turns its errors into a line and an exit status."""

import gc
import io
import logging
import os
import sys
from contextlib import nullcontext
from typing import Annotated

import typer

from cascade._cli.commands import FOR_MAKE, SETTINGS, Commands
from cascade._io.errors import CascadeError
from cascade._io.progress import log, progress_bars

app = typer.Typer(cls=Commands, **SETTINGS)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"cascade {version('cascade-fst')}")
        raise typer.Exit


@app.callback()
def _cascade(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Speech translation with weighted finite-state transducers."""


class _Report(logging.Handler):
    """Looks standard error up each time, since progress bars stand in for it while they show."""

    def emit(self, record: logging.LogRecord) -> None:
        level = "" if record.levelno < logging.WARNING else f"{record.levelname.lower()}: "
        print(f"cascade: {level}{record.getMessage()}", file=sys.stderr)


def run() -> None:
    # NumPy's BLAS would start a thread for each core. `--jobs` says how many to use.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # or importing alone starts hundreds of collections
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="surrogateescape")
    log.handlers = [_Report()]
    log.setLevel(logging.INFO)
    is_step = sys.argv[1:2] == [FOR_MAKE]  # which writes to a log
    try:
        with progress_bars() if sys.stderr.isatty() and not is_step else nullcontext():
            app(prog_name="cascade")
    except (CascadeError, MemoryError) as error:
        log.error("out of memory" if isinstance(error, MemoryError) else error)
        sys.exit(1)
    except OSError as error:  # standard output is full or closed
        log.error(f"cannot write the results: {error.strerror}")
        os._exit(1)
