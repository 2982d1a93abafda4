"""A long recording as subtitles, a file for each language."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from cascade._engine.component import check_name
from cascade._io.audio import Audio, Signal
from cascade._io.errors import CascadeError, DataError
from cascade._io.files import StrPath
from cascade._io.progress import log
from cascade._io.recording import Recording
from cascade._io.replacing import check_writable, replacing
from cascade._model.cascade import Cascade
from cascade._parallel.threads import map_in_order
from cascade._sources.steering.phrases import Phrases, Slots
from cascade._tasks.live.cues import Cutter, timed_text
from cascade._tasks.live.sentences import PAUSE, Sentences
from cascade._tasks.live.subtitle_files import CueWriter, Format

WIDTH = 42
_WIDTHS = range(10, 201)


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
    written: bool = True,
    reading_speed: float | None = None,
    hotwords: Phrases | None = None,
    slots: Slots | None = None,
) -> dict[str, Path]:
    """Write `folder/ID.LANG.srt` for the transcript and each translation.

    Args:
        model: One that takes speech.
        recording: Or its file.
        folder: It is made if need be.
        format: SubRip or WebVTT.
        source_language: Names the transcript, where the model's is wrong.
        width: A cue has up to two lines of so many characters.
        pause: The seconds of silence at which the speech is cut for its search.
        beam: As for `Cascade.decode`.
        written: Whether the transcript is in its `written_form`, and whole sentences are
            translated. If not, speech is translated from one pause to the next.
        reading_speed: The most characters a second. To keep to it, a cue may hold the next back
            by two seconds. A warning counts the cues that are still too fast.
        hotwords: As for `Cascade.decode`.
        slots: Likewise.

    Returns:
        The files, by their languages.

    Raises:
        DataError: The model takes no speech or gives no times, or the recording is damaged.
        FileError: A file cannot be read or written.
    """
    model = model._steered(hotwords, slots) if isinstance(model, Cascade) else model
    subtitler = Subtitler(
        model, folder, format, source_language, width, pause, beam, written, reading_speed
    )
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
        written: bool,
        reading_speed: float | None,
    ) -> None:
        self._sentences = Sentences(model, beam, pause or 0, written=written)
        self._speed = reading_speed
        if reading_speed is not None and not (
            isinstance(reading_speed, Real) and reading_speed >= 1
        ):
            raise DataError(f"the reading speed is {reading_speed!r}; give 1 or more characters")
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
            cutters = {name: Cutter(self._width, self._speed) for name in paths}
            timed = _Timed(recording) if isinstance(recording, Audio) else None
            for each in self._sentences.of(timed or recording):
                for name, language in self._languages.items():
                    words = timed_text(each.final, language) if language else each.transcript
                    writers[name].write(cutters[name].add(words))
            for name, cutter in cutters.items():
                writers[name].write(cutter.finish(timed.seconds if timed else math.inf))
                if cutter.too_fast:
                    log.warning(
                        f"{paths[name]}: {cutter.too_fast} cues have over {self._speed:g} "
                        "characters a second, as the speech leaves them no more time"
                    )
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
        self._sentences.decoder.prepare()  # a fault of the model is no fault of one recording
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


class _Timed(Audio):
    """`seconds` is its length, once it has been read."""

    def __init__(self, audio: Audio) -> None:
        self.id, self.seconds, self._open = audio.id, 0.0, partial(self._timing, audio)

    @contextmanager
    def _timing(self, audio: Audio) -> Iterator[Signal]:
        def counted(block: NDArray[np.floating]) -> NDArray[np.floating]:
            self.seconds += len(block) / signal.rate
            return block

        with audio._open() as signal:
            yield replace(signal, blocks=map(counted, signal.blocks))
