"""A long recording as subtitles, a file for each language."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import get_args

from cascade._engine.component import check_name
from cascade._io.audio import Audio
from cascade._io.errors import CascadeError, DataError
from cascade._io.files import StrPath
from cascade._io.recording import Recording
from cascade._io.replacing import check_writable, replacing
from cascade._model.cascade import Cascade
from cascade._parallel.threads import check_stopped, map_in_order
from cascade._tasks.live.cues import Cutter, timed_text
from cascade._tasks.live.hearing import Heard, Hearing
from cascade._tasks.live.listener import Listener, Pace
from cascade._tasks.live.subtitle_files import CueWriter, Format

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
    subtitler = Subtitler(model, folder, format, source_language, width, pause, beam)
    recording = Audio(recording) if isinstance(recording, str | PathLike) else recording
    if not isinstance(recording, Recording):
        raise DataError(f"a {type(recording).__name__} has no sound; give an Audio or a file")
    return subtitler.write(recording)


class Subtitler:
    """Making it checks the arguments, which are those of `write_subtitles`."""

    def __init__(
        self,
        model: Cascade,
        folder: StrPath,
        format: Format,
        source_language: str | None,
        width: int,
        pause: float,
        beam: float | None,
    ) -> None:
        self._hearing, self._pace = Hearing(model, beam), Pace.of(pause, _STEP, _LAG)
        self._folder, self._width = Path(folder), width
        if format not in get_args(Format):
            raise DataError(f"the subtitle format {format!r} is unknown; use srt or vtt")
        if not isinstance(width, Integral) or width not in _WIDTHS:
            raise DataError(
                f"the width is {width!r}; give {_WIDTHS[0]} to {_WIDTHS[-1]} characters"
            )
        self._format: Format = format
        # By the name in each file's, the language of its translation.
        self._languages: dict[str, str | None] = {_spoken_language(model, source_language): None}
        self._languages |= {each: each for each in model.languages}
        check_writable(self._folder / f"any.{format}")

    def write(self, recording: Recording) -> dict[str, Path]:
        stem, format = _stem(recording), self._format
        paths = {name: self._folder / f"{stem}.{name}.{format}" for name in self._languages}
        with ExitStack() as files:
            writers = {
                name: CueWriter(files.enter_context(replacing(path)), format)
                for name, path in paths.items()
            }
            cutters = {name: Cutter(self._width) for name in paths}
            utterances = _Utterances(self._hearing, recording, self._pace)
            for heard in utterances:
                for name, language in self._languages.items():
                    writers[name].write(cutters[name].add(timed_text(heard, language)))
            for name, cutter in cutters.items():
                writers[name].write(cutter.finish(utterances.seconds))
        return paths

    def write_all(
        self, recordings: Sequence[Recording], jobs: int
    ) -> Iterator[dict[str, Path] | CascadeError]:
        """A recording that fails gives its error, and the others go on."""
        for stem, count in Counter(map(_stem, recordings)).items():
            if count > 1:
                raise DataError(
                    f"{count} recordings are called {stem!r}; give each id in a wav.scp"
                )
        self._hearing.prepare()  # a fault of the model is no fault of one recording
        return map_in_order(self._attempt, recordings, jobs)

    def _attempt(self, recording: Recording) -> dict[str, Path] | CascadeError:
        try:
            return self.write(recording)
        except CascadeError as error:
            return error


def _stem(recording: Recording) -> str:
    """Its id, which may hold anything, as the start of a file's name that a line can hold."""
    return re.sub(r"[/\0-\x1f]", "_", recording.id) or "subtitles"


def _spoken_language(model: Cascade, given: str | None) -> str:
    if given is not None:
        check_name(given)
    if given in model.languages:
        raise DataError(f"{given} is a translation; give the transcript another name")
    language = given or re.sub(r"[^\w-]", "_", model.text.source_language)
    while language in model.languages:
        language += "-source"
    return language


class _Utterances:
    """Those of a recording. `seconds` is its length, once they have been read."""

    def __init__(self, hearing: Hearing, recording: Recording, pace: Pace) -> None:
        self._hearing, self._recording, self._pace = hearing, recording, pace
        self.seconds = math.inf

    def __iter__(self) -> Iterator[Heard]:
        if not isinstance(self._recording, Audio):
            yield from self._hearing.whole(self._recording)
            return
        with self._recording._open() as signal:
            listener = Listener(self._hearing, signal.rate, self._pace, signal.name)
            for samples in signal.mono(signal.rate):
                check_stopped()
                yield from (each for each in listener.hear(samples) if isinstance(each, Heard))
            yield from (each for each in listener.finish() if isinstance(each, Heard))
            self.seconds = listener.seconds
