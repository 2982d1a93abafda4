"""A long recording as subtitles, a file for each language."""

import math
import re
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import chain
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import get_args

from cascade._cluster.threads import check_stopped
from cascade._errors import DataError
from cascade._formats.audio import Audio
from cascade._formats.files import StrPath
from cascade._formats.recording import Recording
from cascade._formats.replacing import replacing
from cascade._live.cues import Cutter, timed_text
from cascade._live.hearing import Heard, Hearing
from cascade._live.listener import Listener, Pace
from cascade._live.stream import check_pause
from cascade._live.subtitle_files import CueWriter, Format
from cascade._model.cascade import Cascade
from cascade._search.component import check_name

WIDTH = 42
_WIDTHS = range(10, 201)

# In seconds. With no one waiting, the cepstral mean can take in what comes after a frame.
PAUSE = 0.3
_STEP = 0.16
_LAG = 3.0


def write_subtitles(
    model: Cascade,
    recording: Recording | StrPath,
    folder: StrPath,
    *,
    format: Format = "srt",
    source_language: str | None = None,
    width: int = WIDTH,
    pause: float = PAUSE,
    beam: float | None = None,
) -> dict[str, Path]:
    """Write `folder/ID.LANG.srt` for the transcript and each translation, and give their paths.

    A cue has up to two lines of `width` characters. Speech is translated from one `pause` of so
    many seconds to the next. `source_language` names the transcript, where the model's is wrong.
    """
    hearing = Hearing(model, beam)
    recording = Audio(recording) if isinstance(recording, str | PathLike) else recording
    if not isinstance(recording, Recording):
        raise DataError(f"a {type(recording).__name__} has no sound; give an Audio or a file")
    check_settings(model, format, source_language, width, pause)
    languages: dict[str, str | None] = {_spoken_language(model, source_language): None}
    languages |= {each: each for each in model.languages}
    paths = {each: Path(folder, f"{stem_of(recording)}.{each}.{format}") for each in languages}
    with ExitStack() as files:
        writers = {
            name: CueWriter(files.enter_context(replacing(path)), format)
            for name, path in paths.items()
        }
        cutters = {name: Cutter(width) for name in paths}
        utterances = Utterances(hearing, recording, pause)
        for heard in utterances:
            for name, language in languages.items():
                for cue in cutters[name].add(timed_text(heard, language)):
                    writers[name].write(cue)
        for name, cutter in cutters.items():
            for cue in cutter.finish(utterances.seconds):
                writers[name].write(cue)
    return paths


def check_settings(
    model: Cascade, format: Format, source_language: str | None, width: int, pause: float
) -> None:
    check_pause(pause)
    if format not in get_args(Format):
        raise DataError(f"the subtitle format {format!r} is unknown; use srt or vtt")
    if not isinstance(width, Integral) or width not in _WIDTHS:
        raise DataError(f"the width is {width!r}; give {_WIDTHS[0]} to {_WIDTHS[-1]} characters")
    if source_language is not None:
        check_name(source_language)
    if source_language in model.languages:
        raise DataError(f"{source_language} is a translation; give the transcript another name")


def stem_of(recording: Recording) -> str:
    """Its id, which in a wav.scp may hold anything, as the start of a file's name."""
    return re.sub(r"[/\0]", "_", recording.id) or "subtitles"


def _spoken_language(model: Cascade, given: str | None) -> str:
    language = given or model._parts.text.source_language
    language = re.sub(r"[^\w-]", "_", language)
    while language in model.languages:
        language += "-source"
    return language


class Utterances:
    """Those of a recording. `seconds` is its length, once they have been read."""

    def __init__(self, hearing: Hearing, recording: Recording, pause: float = PAUSE) -> None:
        self._hearing, self._recording = hearing, recording
        self._pace = Pace(pause, min(_STEP, pause / 2 + 0.01), _LAG)
        self.seconds = math.inf

    def __iter__(self) -> Iterator[Heard]:
        if not isinstance(self._recording, Audio):
            yield from self._hearing.whole(self._recording)
            return
        with self._recording._open() as signal:
            listener = Listener(self._hearing, signal.rate, self._pace, signal.name)
            results = chain.from_iterable(map(listener.hear, signal.mono(signal.rate)))
            for each in chain(results, listener.finish()):
                check_stopped()
                if isinstance(each, Heard):
                    yield each
            self.seconds = listener.seconds
