"""`cascade transcribe` and `cascade translate`."""

import json
import sys
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Exit, Option

from cascade import Audio, Cascade, DataError, Hypothesis, load
from cascade._cli.options import Beam, Encoding, Jobs, Json, Model, text_at
from cascade._formats.audio import find_audio, is_audio
from cascade._formats.text import read_lines
from cascade._progress import log, task

Kind = Literal["text", "audio"]


def transcribe(
    model: Model,
    audio: Annotated[list[Path], Argument(metavar="AUDIO...", help="Files, folders or wav.scp.")],
    beam: Beam = None,
    jobs: Jobs = 1,
    as_json: Json = False,
    encoding: Encoding = None,
) -> None:
    """Print the words of each recording."""
    show = _json if as_json else lambda _, hypothesis: hypothesis.source
    _decode(load(model), find_audio(audio, encoding=encoding), beam, jobs, show)


def translate(
    model: Model,
    inputs: Annotated[
        list[Path] | None,
        Argument(
            metavar="[INPUT]...", help="Text, audio, folders or wav.scp; else standard input."
        ),
    ] = None,
    kind: Annotated[Kind | None, Option("--from", help="By default, told from each file.")] = None,
    beam: Beam = None,
    jobs: Jobs = 1,
    as_json: Json = False,
    encoding: Encoding = None,
) -> None:
    """Print the translations of each line or recording, separated by tabs."""
    translator = load(model)
    if not translator.languages:
        raise DataError(f"{model} is a recogniser; use `cascade transcribe`")
    items = [item for path in inputs or [Path("-")] for item in _read(path, kind, encoding)]
    _decode(translator, items, beam, jobs, _json if as_json else _line)


def _read(path: Path, kind: Kind | None, encoding: str | None) -> Sequence[str | Audio]:
    if kind == "audio" and str(path) == "-":
        return [Audio("/dev/stdin")]
    if kind == "audio" or (kind is None and is_audio(path)):
        return find_audio([path], encoding=encoding)
    return read_lines(text_at(path, encoding), encoding)


def _decode(
    model: Cascade,
    inputs: Sequence[str | Audio],
    beam: float | None,
    jobs: int,
    show: Callable[[str, Hypothesis], str],
) -> None:
    results = model.decode_all(inputs, beam=beam, jobs=jobs, strict=False)
    unknown: Counter[str] = Counter()
    failed = False
    # On a terminal the results themselves show the progress.
    bar = task("Decoding", len(inputs), shown=not sys.stdout.isatty())
    with bar as advance:
        for number, (item, result) in enumerate(zip(inputs, results, strict=True), 1):
            if result.error:
                failed = True
                log.error(
                    f"line {number}: {result.error}" if isinstance(item, str) else result.error
                )
            unknown.update(result.unknown)
            print(show(item.id if isinstance(item, Audio) else str(number), result), flush=True)
            advance()
    if unknown:
        examples = " ".join(word for word, _ in unknown.most_common(5))
        log.info(f"unknown words copied through: {unknown.total()} (most often: {examples})")
    if failed:
        raise Exit(1)


def _line(_: str, hypothesis: Hypothesis) -> str:
    return hypothesis.text if hypothesis.source and not hypothesis.error else ""


def _json(name: str, hypothesis: Hypothesis) -> str:
    record = {
        "id": name,
        "source": hypothesis.source,
        "translations": hypothesis.translations,
        "cost": None if hypothesis.error else hypothesis.cost,
        "features": hypothesis.features,
    }
    if hypothesis.error:
        record["error"] = hypothesis.error
    return json.dumps(record, ensure_ascii=False)
