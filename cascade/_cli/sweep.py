"""`cascade graph`, `cascade restrict` and `cascade sweep`."""

import json
from collections.abc import Iterator
from contextlib import closing
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, cast

from typer import Argument, BadParameter, Option

import cascade
from cascade._cli.inputs import AllowPipes, Asr, Coupling, InputReader, load_translator
from cascade._cli.options import Encoding, Jobs, Json, Model, Output, Scheduler
from cascade._io.recording import Recording
from cascade._io.replacing import check_writable
from cascade._model.storage import check_destination
from cascade._tasks.sweep.figures import picture_format

_ROW = "{:10} {:>9} {:>6} {:>6} {:>6} {:>7}"


def graph(
    model: Model,
    output: Output,
    asr: Asr = None,
    coupling: Coupling = None,
    matched: Annotated[
        bool, Option("--matched", help="Shrink the recogniser to the words that MODEL accepts.")
    ] = False,
    weight: Annotated[
        list[str] | None, Option(metavar="NAME=NUMBER", help="A weight to set; repeat it.")
    ] = None,
) -> None:
    """Couple a recogniser to a model, set weights, and save the whole as one model."""
    if (coupling or matched) and not asr:
        raise BadParameter("--coupling and --matched go with --asr")
    try:
        weights = {name: float(value) for name, value in (each.split("=") for each in weight or [])}
    except ValueError:
        raise BadParameter("write NAME=NUMBER", param_hint="--weight") from None
    check_destination(output)
    whole = cascade.load(model)
    if asr:
        recognizer = cascade.restrict(cascade.load(asr), whole) if matched else cascade.load(asr)
        whole = recognizer.couple(whole, by=coupling or "lattice")
    whole.with_weights(weights).save(output)


def restrict(
    asr: Annotated[Path, Argument(metavar="ASR", help="The recogniser's folder.")],
    model: Annotated[Path, Argument(metavar="MODEL", help="The translation model's folder.")],
    output: Output,
) -> None:
    """Shrink a recogniser to the words that a translation model accepts."""
    check_destination(output)
    cascade.restrict(cascade.load(asr), cascade.load(model)).save(output)


def sweep(
    model: Model,
    audio: Annotated[list[Path], Argument(metavar="AUDIO...", help="Files, folders or wav.scp.")],
    transcript: Annotated[
        Path, Option(metavar="FILE", help="A line for each recording, or a Kaldi text file.")
    ],
    reference: Annotated[list[Path], Option(metavar="FILE", help="Repeat it for several.")],
    asr: Asr = None,
    coupling: Coupling = None,
    beams: Annotated[
        str | None, Option(metavar="B,B,...", help="Else five about the recogniser's own.")
    ] = None,
    lm_weights: Annotated[
        str | None, Option(metavar="W,W,...", help="1 / the acoustic weight; else three.")
    ] = None,
    matched: Annotated[
        bool, Option(help="Whether the grid is run again with the translator's words alone.")
    ] = True,
    figure: Annotated[Path | None, Option(metavar="FILE", help="Draw a .png or .svg.")] = None,
    title: Annotated[str, Option(metavar="TEXT", help="Of the figure.")] = "",
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    as_json: Json = False,
    allow_pipes: AllowPipes = False,
    encoding: Encoding = None,
) -> None:
    """Measure WER, BLEU and speed over a recogniser's beams and LM weights."""
    if figure:
        picture_format(figure)
        check_writable(figure, transcript, *reference)
    grid = _numbers(beams, "--beams"), _numbers(lm_weights, "--lm-weights")
    coupled = load_translator(model, asr, coupling)
    reader = InputReader(spoken=True, allow_pipes=allow_pipes, encoding=encoding)
    pending = cascade.sweep(
        coupled,
        cast(Iterator[Recording], reader.read(audio).inputs),
        transcript,
        reference,
        beams=grid[0],
        lm_weights=grid[1],
        matched=matched,
        jobs=jobs,
        scheduler=scheduler,
        encoding=encoding,
    )
    if not as_json:
        print(_ROW.format("vocabulary", "LM weight", "beam", "WER", "BLEU", "RTF"), flush=True)
    points = []
    with closing(pending):
        for point in pending:
            print(json.dumps(asdict(point)) if as_json else _row(point), flush=True)
            points.append(point)
    if figure:
        cascade.draw_sweep(points, figure, title=title)


def _numbers(text: str | None, option: str) -> list[float] | None:
    try:
        return None if text is None else [float(each) for each in text.split(",")]
    except ValueError:
        raise BadParameter("write numbers between commas: 8,10,12", param_hint=option) from None


def _row(point: "cascade.SweepPoint") -> str:
    return _ROW.format(
        "matched" if point.matched else "whole",
        f"{point.lm_weight:g}",
        f"{point.beam:g}",
        f"{point.wer:.2f}",
        f"{point.bleu:.2f}",
        f"{point.real_time_factor:.4f}",
    )
