"""What a dictation model takes: speech that comes with the sentence that it translates."""

from collections.abc import Container
from os import PathLike
from typing import Self

from cascade._io.audio import Audio
from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._model.lattice.lattice import Lattice


class Dictation(Audio):
    """A recording of someone who translates a known sentence.

    Args:
        source: That sentence.
        audio: The recording, or its file.
        isolated: Whether a pause of a quarter of a second or more follows every word.
    """

    def __init__(self, source: str, audio: Audio | StrPath, *, isolated: bool = False) -> None:
        if not isinstance(source, str) or not isinstance(audio, Audio | str | PathLike):
            raise DataError("a Dictation takes the source sentence as a str, and then an Audio")
        audio = audio if isinstance(audio, Audio) else Audio(audio)
        self.id, self._open = audio.id, audio._open
        self.source, self.isolated = source, isolated

    def __repr__(self) -> str:
        return f"<Dictation {self.id!r} of {self.source!r}>"


class Dictated(Lattice):
    """What the translator may have said, for a word search to score."""

    source = ""

    def of(self, source: str) -> Self:
        self.source = source
        return self

    def _with_derived(self, wanted: Container[str] = ()) -> Self:
        """The search over frames has no such features, so tuning must give them no weight."""
        return self


def source_of(input: object) -> str:
    return " ".join(input.source.split()) if isinstance(input, Dictation | Dictated) else ""


def is_isolated(input: object) -> bool:
    return isinstance(input, Dictation) and input.isolated
