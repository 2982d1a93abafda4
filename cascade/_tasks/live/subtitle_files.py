"""SubRip and WebVTT."""

import html
import re
from collections.abc import Iterable
from typing import BinaryIO, Literal, TypeAlias

from cascade._tasks.live.cues import Cue

Format: TypeAlias = Literal["srt", "vtt"]

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
# SubRip has no escapes, yet players act on these. An invisible character after the first
# sign leaves the text looking as it did.
_MARKUP = re.compile(r"<(?=\s*[\w/!>])|\{(?=\\|\w:)|\\(?=[Nnh{}])|&(?=#?\w+;)|-(?=->)")
_INVISIBLE = "\N{WORD JOINER}"


class CueWriter:
    def __init__(self, file: BinaryIO, format: Format) -> None:
        self._file, self._format = file, format
        self._count = 0
        if format == "vtt":
            file.write(b"WEBVTT\n\n")

    def write(self, cues: Iterable[Cue]) -> None:
        for cue in cues:
            self._count += 1
            times = f"{self._stamp(cue.start)} --> {self._stamp(cue.end)}"
            lines = [str(self._count), times, *map(self._escaped, cue.lines), "\n"]
            self._file.write("\n".join(lines).encode(errors="replace"))

    def _stamp(self, seconds: float) -> str:
        whole, thousandths = divmod(round(1000 * seconds), 1000)
        mark = "," if self._format == "srt" else "."
        return f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}{mark}{thousandths:03}"

    def _escaped(self, line: str) -> str:
        line = _CONTROL.sub("\N{REPLACEMENT CHARACTER}", line)
        if self._format == "vtt":
            return html.escape(line, quote=False)
        return _MARKUP.sub(rf"\g<0>{_INVISIBLE}", line)
