"""The text of a SubRip or WebVTT file, to be replaced while all else stays as it is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from cascade._io.errors import DataError

_TIME = r"(?:(\d{1,9}):)?(\d\d?):(\d\d?)[,.](\d{1,3})"
_TIMING = re.compile(rf"\s*{_TIME}\s*-->\s*{_TIME}")
_LIKE_TIMING = re.compile(r"\s*[\d:,.]{5,}\s*-+>")


@dataclass(frozen=True)
class CueText:
    start: float
    end: float
    places: range  # among the file's lines


def cues_in(lines: Sequence[str], name: str, is_webvtt: bool) -> list[CueText]:
    timings = []
    for number, line in enumerate(lines):
        if timing := _TIMING.match(line):
            timings.append((number, timing.groups("0")))
        elif _LIKE_TIMING.match(line):
            raise DataError(
                f"{name}, line {number + 1}: these are not a cue's times; "
                "write them as in 00:00:01,000 --> 00:00:03,500"
            )
    if not timings and not is_webvtt:
        raise DataError(f"{name} has no cues; if it is plain text, give --from text")
    cues = []
    for k, (number, fields) in enumerate(timings):
        first, end = number + 1, timings[k + 1][0] if k + 1 < len(timings) else len(lines)
        if end < len(lines) and end > first and lines[end - 1].strip().isdecimal():
            end -= 1  # the next cue's number
        if is_webvtt:  # where a blank line ends the text, and notes may follow
            end = next((i for i in range(first, end) if not lines[i].strip()), end)
        while end > first and not lines[end - 1].strip():
            end -= 1
        cues.append(CueText(_seconds(*fields[:4]), _seconds(*fields[4:]), range(first, end)))
    return cues


def _seconds(hours: str, minutes: str, seconds: str, fraction: str) -> float:
    return 3600 * int(hours) + 60 * int(minutes) + float(f"{seconds}.{fraction}")
