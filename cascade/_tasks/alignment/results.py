"""What aligning a text gives."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

Format: TypeAlias = Literal["ctm", "json", "textgrid", "srt", "vtt"]
Kind: TypeAlias = Literal["unspoken", "untranscribed", "different"]


@dataclass(frozen=True, kw_only=True)
class AlignedWord:
    """A word of the text, and its time.

    Attributes:
        text: As it is written, with its punctuation.
        start: In seconds.
        end: In seconds.
        placed: Whether it was heard. If not, its time is only a share of its `Mismatch`.
        line: Of the text, from 1.
        column: Of its first character in that line, from 1.
    """

    text: str
    start: float
    end: float
    placed: bool
    line: int
    column: int


@dataclass(frozen=True, kw_only=True)
class Mismatch:
    """A place where the text and the speech differ.

    Attributes:
        kind: "unspoken" for text with no speech, "untranscribed" for speech with no text, and
            "different" where there are both.
        start: In seconds.
        end: In seconds. Unspoken text takes no time, unless a pause has room for it.
        text: The words that were not heard.
        line: Where they begin in the text. For untranscribed speech, that of the word before it.
    """

    kind: Kind
    start: float
    end: float
    text: str
    line: int


@dataclass(frozen=True, kw_only=True)
class Alignment:
    """A text, timed by a recording.

    Attributes:
        id: The recording's.
        duration: Its length in seconds.
        words: Every word of the text, in order. Their times never overlap.
        mismatches: In order of time.
    """

    id: str
    duration: float
    words: tuple[AlignedWord, ...]
    mismatches: tuple[Mismatch, ...]

    def formatted(self, format: Format = "ctm", *, width: int = 42) -> str:
        """The text of a file, as `cascade align` prints it.

        Args:
            format: NIST's CTM, a line of JSON, Praat's TextGrid, SubRip or WebVTT.
            width: The most characters in a line of a subtitle.

        Returns:
            The text, with a line feed at its end.

        Raises:
            DataError: The format is unknown, or the width is not from 10 to 200.
        """
        from cascade._tasks.alignment.formats import formatted

        return formatted(self, format, width)
