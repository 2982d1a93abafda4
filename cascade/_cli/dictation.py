"""`cascade train dictation` and `cascade dictate`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import cascade
from cascade._cli.decode import Nbest
from cascade._cli.hypotheses import Style, print_hypotheses
from cascade._cli.inputs import AllowPipes, Batch
from cascade._cli.options import (
    Beam,
    Encoding,
    Jobs,
    Json,
    Language,
    Model,
    Output,
    Scheduler,
    Tokenized,
    by_language,
)
from cascade._cli.train import Acoustic, Lexicon, Order, Source, Targets
from cascade._io.audio import find_audio
from cascade._io.files import file_name
from cascade._io.text import read_lines
from cascade._model.storage import check_destination
from cascade._systems.dictation.search import DictationMethod, DictationSearch

Isolated = Annotated[bool, Option("--isolated", help="A pause follows every word.")]


def dictation(
    source: Source,
    target: Targets,
    output: Output,
    method: Annotated[
        DictationMethod, Option(help="All but the first are kinds of TransTalk's tri-class model.")
    ] = "combined",
    order: Order = 3,
    classes: Annotated[
        str | None,
        Option(metavar="N|FILE", help="Of that model: how many to induce, or each word's classes."),
    ] = None,
    tokenized: Tokenized = False,
    source_language: Language = "en",
    acoustic: Acoustic = None,
    lexicon: Lexicon = None,
    encoding: Encoding = None,
    jobs: Jobs = 1,
) -> None:
    """Build a recogniser of spoken translations, which their source text steers."""
    targets = by_language(target, "--target", source)
    check_destination(output)
    cascade.train_dictation(
        source,
        targets,
        method=method,
        order=order,
        classes=int(classes) if classes and classes.isdecimal() else classes,
        tokenized=tokenized,
        source_language=source_language,
        acoustic=acoustic,
        lexicon=lexicon,
        encoding=encoding,
        jobs=jobs,
    ).save(output)


def dictate(
    model: Model,
    audio: Annotated[list[Path], Argument(metavar="AUDIO...", help="Files, folders or wav.scp.")],
    source: Annotated[
        Path, Option(metavar="FILE", help="Line i goes with recording i; - is standard input.")
    ],
    isolated: Isolated = False,
    allow_pipes: AllowPipes = False,
    nbest: Nbest = None,
    beam: Beam = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    as_json: Json = False,
    encoding: Encoding = None,
) -> None:
    """Print each spoken translation of a line of the source."""
    loaded = cascade.load(model)
    inputs = read_dictations(loaded, model, source, audio, isolated, allow_pipes, encoding)
    style = Style(json=as_json, nbest=nbest)
    print_hypotheses(loaded, Batch([inputs], len(inputs)), style, beam, jobs, scheduler)


def read_dictations(
    model: cascade.Cascade,
    folder: Path,
    source: Path,
    audio: Sequence[Path],
    isolated: bool,
    allow_pipes: bool,
    encoding: str | None,
) -> list[cascade.Dictation]:
    """Each recording with its line of the source, for the model that was read from `folder`."""
    if not isinstance(model._stages.search, DictationSearch):
        raise cascade.DataError(
            f"{folder} is not a dictation model; make one with `cascade train dictation`"
        )
    lines = read_lines(source, encoding)
    recordings = find_audio(audio, allow_pipes=allow_pipes, encoding=encoding)
    if len(lines) != len(recordings):
        raise cascade.DataError(
            f"{file_name(source)} has {len(lines)} lines for {len(recordings)} "
            "recordings; give a line for each"
        )
    return [
        cascade.Dictation(line, each, isolated=isolated)
        for line, each in zip(lines, recordings, strict=True)
    ]
