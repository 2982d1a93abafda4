"""`cascade subtitles` and `cascade live`."""

import json
import shutil
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, BadParameter, Exit, Option

from cascade._cli.inputs import (
    AllowPipes,
    Asr,
    Coupling,
    InputReader,
    load_translator,
    split_models,
)
from cascade._cli.options import Beam, Encoding, Hotwords, Jobs, Model, Slot, request_of
from cascade._io.errors import CascadeError
from cascade._io.files import file_name, read_blocks
from cascade._io.progress import end_bars, log, task
from cascade._model.cascade import Cascade, load
from cascade._model.coupling import Method

if TYPE_CHECKING:
    from cascade._tasks.live.stream import Caption

Pause = Annotated[
    float, Option(metavar="SECONDS", min=0.1, max=0.5, help="The silence that ends an utterance.")
]


def subtitles(
    model: Model,
    audio: Annotated[list[Path], Argument(metavar="AUDIO...", help="Files, folders or wav.scp.")],
    output: Annotated[
        Path, Option("--output", "-o", metavar="FOLDER", help="Where ID.LANG.srt is written.")
    ] = Path(),
    format: Annotated[Literal["srt", "vtt"], Option("--to", help="SubRip or WebVTT.")] = "srt",
    asr: Asr = None,
    coupling: Coupling = None,
    source_language: Annotated[
        str | None, Option(metavar="LANG", help="In the transcript's name; else the model's.")
    ] = None,
    width: Annotated[int, Option(min=10, max=200, help="The most characters in a line.")] = 42,
    pause: Pause = 0.3,
    written: Annotated[
        bool, Option(help="Whole sentences, with punctuation, capitals and digits.")
    ] = True,
    reading_speed: Annotated[
        float | None, Option(metavar="N", min=1, help="The most characters a second.")
    ] = None,
    allow_pipes: AllowPipes = False,
    hotwords: Hotwords = None,
    slot: Slot = None,
    beam: Beam = None,
    jobs: Jobs = 1,
    encoding: Encoding = None,
) -> None:
    """Write subtitles for each recording: a file for its transcript, and one for each language.

    More models may follow MODEL, each for another language.
    """
    from cascade._io.recording import Recording
    from cascade._tasks.live.subtitles import Subtitler

    others, audio = split_models(audio)
    if not audio:
        raise BadParameter("give recordings after the models", param_hint="AUDIO")
    loaded = load_speech_model(model, asr, coupling, others)
    loaded = loaded._steered(**request_of(hotwords, slot, encoding))
    subtitler = Subtitler(
        loaded, output, format, source_language, width, pause, beam, written, reading_speed
    )
    reader = InputReader(spoken=True, allow_pipes=allow_pipes, encoding=encoding)
    recordings = [each for each in reader.read(audio).inputs if isinstance(each, Recording)]
    failed = False
    with task("Writing subtitles", len(recordings), shown=not sys.stdout.isatty()) as advance:
        for files in subtitler.write_all(recordings, jobs):
            if isinstance(files, CascadeError):
                log.error(files)
                failed, files = True, {}
            print(*files.values(), sep="\t", flush=True)
            advance()
    if failed:
        raise Exit(1)


def live(
    model: Model,
    rate: Annotated[int, Option(metavar="HZ", min=1000, max=768_000, help="Of raw PCM.")] = 16000,
    channels: Annotated[int, Option(min=1, max=64, help="Of raw PCM.")] = 1,
    asr: Asr = None,
    coupling: Coupling = None,
    pause: Pause = 0.18,
    hotwords: Hotwords = None,
    slot: Slot = None,
    beam: Beam = None,
    as_json: Annotated[
        bool, Option("--json", help="Print a line of JSON for each partial and final result.")
    ] = False,
    encoding: Encoding = None,
) -> None:
    """Translate speech as it comes on standard input: raw 16-bit little-endian PCM, or WAV.

    Each utterance gets a line. A terminal shows the partial results too.
    """
    from cascade._tasks.live.piped import opened_sound
    from cascade._tasks.live.stream import Stream

    if sys.stdin is None or sys.stdin.isatty():
        raise BadParameter("pipe sound to it, as in: arecord -f S16_LE -r 16000 | cascade live ...")
    loaded = load_speech_model(model, asr, coupling)
    loaded = loaded._steered(**request_of(hotwords, slot, encoding))
    with opened_sound(_arriving(), file_name("-"), rate, channels) as sound:
        stream = Stream(loaded, sound.rate, channels=sound.channels, pause=pause, beam=beam)
        end_bars()
        for chunk in sound.chunks:
            _show(stream.feed(chunk), as_json)
        _show(stream.finish(), as_json)


def load_speech_model(
    model: Path, asr: Path | None, coupling: Method | None, others: Sequence[Path] = ()
) -> Cascade:
    return (
        load_translator(model, asr, coupling, others) if asr or coupling or others else load(model)
    )


def _arriving() -> Iterator[bytes]:
    """Ctrl-C, while it waits, ends the stream as its end would."""
    with suppress(KeyboardInterrupt):
        yield from read_blocks("-")


def _show(captions: "Iterable[Caption]", as_json: bool) -> None:
    for each in captions:
        if as_json:
            print(json.dumps(asdict(each), ensure_ascii=False), flush=True)
        elif sys.stdout.isatty():
            room = shutil.get_terminal_size().columns - 1
            line = each.text if each.final else each.text.replace("\t", " | ")[-room:]
            print(f"\r\033[K{line}", end="\n" * (each.final and bool(each.source)), flush=True)
        elif each.final and each.source:
            print(each.text, flush=True)
