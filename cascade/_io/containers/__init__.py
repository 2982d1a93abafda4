"""Decodes audio files to their ends, and says so if they are cut short or damaged.

libsndfile starts sooner than FFmpeg, so it reads plain samples and FLAC. FFmpeg reads the rest, and
takes over wherever libsndfile gives up.
"""

import os
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager, suppress
from typing import IO

from cascade._io.containers import lengths
from cascade._io.containers.source import Block, Source, Unreadable
from cascade._io.errors import DataError
from cascade._io.progress import log

_PLAIN = b"RIFF", b"RIFX", b"RF64", b"riff", b"FORM", b".snd", b"caff", b"NIST", b"fLaC"


@contextmanager
def decoding(file: IO[bytes], name: str, start: int = 0) -> Iterator[tuple[int, Iterator[Block]]]:
    """The rate, and blocks of frames × channels with full scale at 1."""
    source = Source(file.fileno(), name, start, os.fstat(file.fileno()).st_size - start)
    with closing(_blocks(source)) as blocks:
        next(blocks)
        yield source.rate, blocks


def _blocks(source: Source) -> Generator[Block, None, None]:
    """The first is empty, and comes once the rate is known."""
    is_cut, frames = lengths.is_cut_short(source), 0
    try:
        for block in _decoded(source):
            frames += len(block)
            yield block
        if not frames and source.is_damaged and not is_cut:
            raise Unreadable("damaged data")
    except Unreadable as error:
        cause = "it is cut short, and what is left lacks its header or index" if is_cut else error
        raise DataError(
            f"{source.name}: cannot read it as audio ({cause}); copy or export it again"
        ) from None
    held = f"the {frames / max(source.rate, 1):.1f} s that"
    if is_cut or source.is_cut_short:
        log.warning(f"{source.name}: the file is cut short; using {held} it holds")
    elif source.is_damaged:
        log.warning(f"{source.name}: the file is damaged, or has gaps; using {held} can be read")


def _decoded(source: Source) -> Iterator[Block]:
    head = source.read(0, 4096)
    if head.startswith(b"NIST_1A\n") and b"embedded-shorten" in head.partition(b"end_head")[0]:
        from cascade._io.containers import shorten

        yield from shorten.blocks(source)
        return
    given, runs_on = None, lengths.runs_past_its_length(source)
    if head.startswith(_PLAIN) and not runs_on:
        from cascade._io.containers import sndfile

        with suppress(Unreadable):
            for block in sndfile.blocks(source):
                given = (given or 0) + len(block)
                yield block
            return
    from cascade._io.containers import ffmpeg

    try:
        blocks = ffmpeg.blocks(source, ignores_length=runs_on)
        first = next(blocks)
    except Unreadable as error:
        if head.startswith((*_PLAIN, b"ID3", b"\xff")) and not runs_on:  # tried, or MP3
            raise
        from cascade._io.containers import sndfile

        try:  # it has rare formats of its own
            yield from sndfile.blocks(source)
        except Unreadable:
            raise error from None
        return
    if given is None:
        yield first
    for block in blocks:
        if len(rest := block[given or 0 :]):
            yield rest
        given = given and max(given - len(block), 0)
    source.is_damaged |= given is not None
