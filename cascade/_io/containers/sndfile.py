"""Decodes audio with libsndfile."""

import os
from collections.abc import Iterator

import soundfile

from cascade._io.containers.shorten import sphere_field
from cascade._io.containers.source import BLOCK_SAMPLES, Block, Source, Unreadable

_UNKNOWN_LENGTH = 2**63 - 1


class _Sound(soundfile.SoundFile):  # type: ignore[misc]
    def __init__(self, source: Source) -> None:
        # libsndfile starts where the descriptor stands, and closes one that it cannot read.
        os.lseek(source.descriptor, source.start, os.SEEK_SET)
        super().__init__(os.dup(source.descriptor))

    def seekable(self) -> bool:
        """Otherwise soundfile seeks after each read, which slows FLAC."""
        return False


def blocks(source: Source) -> Iterator[Block]:
    try:
        with _Sound(source) as sound:
            if sound.subtype.startswith("MPEG"):  # it would stop at a length that it guesses
                raise Unreadable("MPEG audio")
            yield source.opened(sound.samplerate)
            frames, size = 0, BLOCK_SAMPLES // max(sound.channels, 2)
            while len(block := sound.read(size, dtype="float32", always_2d=True)):
                frames += len(block)
                yield block
            if sound.format == "NIST":
                source.is_cut_short = frames < sphere_field(source, "sample_count")
            elif sound.format == "FLAC":
                source.is_cut_short = frames < sound.frames < _UNKNOWN_LENGTH
    except soundfile.LibsndfileError as error:
        raise Unreadable(error.error_string.removeprefix("Error : ").rstrip(".")) from None
