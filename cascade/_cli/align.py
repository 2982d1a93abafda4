"""`cascade align`."""

import sys
from pathlib import Path
from typing import Annotated, get_args

from typer import Argument, BadParameter, Exit, Option

from cascade._cli.inputs import AllowPipes, InputReader
from cascade._cli.options import Encoding, Jobs, Model, _positive
from cascade._io.errors import CascadeError, DataError
from cascade._io.progress import log, task
from cascade._io.recording import Recording
from cascade._io.replacing import check_writable, replacing
from cascade._model.cascade import load
from cascade._tasks.alignment.results import Format

_SUFFIXES: dict[str, Format] = {f".{each}": each for each in get_args(Format)}


def align(
    model: Model,
    audio: Annotated[
        Path, Argument(metavar="AUDIO", help="A recording; or a folder or wav.scp of many.")
    ],
    text: Annotated[
        Path,
        Option(
            metavar="FILE",
            help="What is said, as prose or subtitles. For many recordings, lines of `ID TEXT`.",
        ),
    ],
    format: Annotated[
        Format | None,
        Option("--to", case_sensitive=False, help="By default --output's suffix, or else ctm."),
    ] = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="PATH", help="A file; for many recordings, a folder."),
    ] = None,
    lexicon: Annotated[
        Path | None, Option(metavar="FILE", help="More pronunciations: `word PHONE...`.")
    ] = None,
    width: Annotated[
        int, Option(min=10, max=200, help="The most characters in a line of a subtitle.")
    ] = 42,
    strict: Annotated[
        bool, Option("--strict", help="Exit with 1 if the text and the speech differ anywhere.")
    ] = False,
    allow_pipes: AllowPipes = False,
    beam: Annotated[
        float | None, Option(callback=_positive, help="Of the search; wider is slower and surer.")
    ] = None,
    jobs: Jobs = 1,
    encoding: Encoding = None,
) -> None:
    """Find the time of each word of a known text in a recording.

    The words keep their spelling and punctuation. Where the text and the speech differ, the place
    is marked, and the alignment goes on.
    """
    from cascade._tasks.alignment.aligning import Aligner
    from cascade._tasks.live.subtitles import _stem

    reader = InputReader(spoken=True, allow_pipes=allow_pipes, encoding=encoding)
    recordings = [each for each in reader.read([audio]).inputs if isinstance(each, Recording)]
    output = None if output == Path("-") else output
    format = format or _SUFFIXES.get(output.suffix.lower() if output else "", "ctm")
    paths = [output] * len(recordings)
    if output and (len(recordings) > 1 or output.is_dir()):
        suffix = "TextGrid" if format == "textgrid" else format
        paths = [output / f"{_stem(each)}.{suffix}" for each in recordings]
        if len(set(paths)) < len(paths):
            raise DataError("some recordings have the same name; give each an id in a wav.scp")
    elif len(recordings) > 1 and format not in ("ctm", "json"):
        raise BadParameter(f"{format} needs a file for each recording; give -o FOLDER")
    if first := next(iter(paths), None):
        check_writable(first, text, audio)
    aligner = Aligner(load(model), recordings, text, lexicon, beam, encoding)
    failed = False
    with task(
        "Aligning", len(recordings), shown=bool(output) or not sys.stdout.isatty()
    ) as advance:
        for path, found in zip(paths, aligner.align_all(jobs), strict=True):
            if isinstance(found, CascadeError):
                log.error(found)
            elif path:
                with replacing(path) as file:
                    file.write(found.formatted(format, width=width).encode(errors="replace"))
            else:
                print(found.formatted(format, width=width), end="", flush=True)
            failed |= isinstance(found, CascadeError) or (strict and bool(found.mismatches))
            advance()
    if failed:
        raise Exit(1)
