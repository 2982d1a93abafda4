"""Decodes audio, and the sound of videos, with FFmpeg's libraries."""

import mmap
import re
from collections.abc import Iterable, Iterator
from itertools import chain, groupby
from typing import Any

import av
import numpy as np
from av.container import InputContainer
from av.stream import Disposition

from cascade._io.containers.source import BLOCK_SAMPLES, Block, Source, Unreadable
from cascade._io.progress import log

# Playlists are left out: they would make FFmpeg open other files and addresses.
_DEMUXERS = (
    "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dts,eac3,flac,flv,loas,matroska,mov,mp3,mpeg,mpegts,mxf,"
    "nistsphere,ogg,rm,shn,tta,voc,w64,wav,wv"
)
_TAG = re.compile(rb"TAG|ID3|APETAGEX|LYRICSBEGIN|\0{4}")
_LEAST_GAP, _LONGEST_GAP = 0.25, 600  # seconds; a longer one is a jump of the clock
# A tag that is not UTF-8 is an error without this argument, until PyAV 19, which refuses it.
_ANY_TAGS: dict[str, Any] = (
    {"metadata_errors": "replace"} if int(av.__version__.split(".")[0]) < 19 else {}
)
_FIRST_OGG_PAGE = b"OggS\0\2" + bytes(8)


def blocks(source: Source, *, ignores_length: bool) -> Iterator[Block]:
    """All at the first frame's rate and channels, which may change where files were joined."""
    try:
        frames = _frames(source, ignores_length)
        first = next(frames, None)
        yield source.opened(first.sample_rate if first else source.rate)
        if first:
            yield from _joined(_converted(chain([first], frames), first))
    except av.FFmpegError as error:
        is_foreign = isinstance(error, ValueError | EOFError)
        raise Unreadable("no known format" if is_foreign else error.strerror) from None


def _frames(source: Source, ignores_length: bool) -> Iterator[av.AudioFrame]:
    start = source.start
    while start >= 0:
        options = {
            "format_whitelist": _DEMUXERS,
            "protocol_whitelist": "file",
            "skip_initial_bytes": str(start),
            **({"ignore_length": "1"} if ignores_length else {}),  # only WAV has it
        }
        path = f"file:/proc/self/fd/{source.descriptor}"
        with av.open(path, container_options=options, **_ANY_TAGS) as container:
            track = _Track(container, source)
            yield from track.in_step()
            # FFmpeg stops where an Ogg stream follows one with other settings.
            if not (track.has_failed and container.format.name == "ogg"):
                return
        with mmap.mmap(source.descriptor, 0, access=mmap.ACCESS_READ) as pages:
            start = pages.find(_FIRST_OGG_PAGE, max(track.place, start) + 1)
        source.is_cut_short = start < 0


class _Track:
    """The sound that a player would choose."""

    def __init__(self, container: InputContainer, source: Source) -> None:
        if not (streams := container.streams.audio):
            raise Unreadable("it has no sound track")
        stream = max(streams, key=lambda each: bool(each.disposition & Disposition.default))
        if stream.codec_context is None:
            raise Unreadable("no known codec")
        if len(streams) > 1:
            log.info(
                f"{source.name}: using sound track {streams.index(stream) + 1} of {len(streams)}"
            )
        self._container, self._stream, self._source = container, stream, source
        self.place, self.has_failed = 0, False  # where the last packet lay
        source.rate = source.rate or stream.codec_context.sample_rate

    def in_step(self) -> Iterator[av.AudioFrame]:
        """Silence fills the gaps, so that words keep their times, in a video too."""
        pictures = self._container.streams.video
        is_video = any(not each.disposition & Disposition.attached_pic for each in pictures)
        now, length = (self._container.start_time or 0) / av.time_base if is_video else None, 0.0
        for frame in self._decoded():
            time = (now or 0.0) if frame.time is None else frame.time
            if now is not None and _LEAST_GAP < time - now < _LONGEST_GAP:
                self._source.is_damaged |= not is_video
                length += time - now
                yield from _silence(time - now, like=frame)
            seconds = frame.samples / frame.sample_rate
            now, length = time + seconds, length + seconds
            yield frame
        if length < self._declared_seconds() - _LEAST_GAP:
            if self._container.format.name in ("ogg", "matroska,webm"):  # their cuts show otherwise
                self._source.is_damaged |= not self.has_failed
            else:
                self._source.is_cut_short |= not self._source.is_damaged

    def _decoded(self) -> Iterator[av.AudioFrame]:
        """A bad packet is passed over. As the last one, it shows that the file is cut short."""
        source = self._source
        try:
            for packet in self._container.demux(self._stream):
                self.place = packet.pos or self.place
                try:
                    frames = packet.decode()
                except av.FFmpegError:
                    source.is_cut_short |= not _TAG.match(bytes(packet))
                    continue
                if packet.size and source.is_cut_short:
                    source.is_cut_short, source.is_damaged = False, True
                yield from frames
        except IndexError:  # PyAV's flush at the end, if a stream has appeared on the way
            pass
        except av.FFmpegError:
            self.has_failed = source.is_cut_short = True

    def _declared_seconds(self) -> float:
        """0 where FFmpeg's figure may be a guess from the bit rate."""
        stream = self._stream
        if self._container.format.name in ("flac", "ogg", "tta", "wv"):
            return float((stream.duration or 0) * (stream.time_base or 0))
        if end := re.fullmatch(r"(\d\d):(\d\d):(\d\d\.\d+)", stream.metadata.get("DURATION", "")):
            start = float((stream.start_time or 0) * (stream.time_base or 0))
            return 3600 * int(end[1]) + 60 * int(end[2]) + float(end[3]) - start
        return 0


def _silence(seconds: float, like: av.AudioFrame) -> Iterator[av.AudioFrame]:
    rate = like.sample_rate
    for left in range(round(seconds * rate), 0, -rate):
        frame = av.AudioFrame("flt", like.layout, min(left, rate))
        frame.planes[0].update(bytes(frame.planes[0].buffer_size))
        frame.sample_rate = rate
        yield frame


def _converted(frames: Iterable[av.AudioFrame], first: av.AudioFrame) -> Iterator[Block]:
    layout, channels = first.layout, first.layout.nb_channels
    for _, run in groupby(frames, lambda f: (f.sample_rate, f.layout.name, f.format.name)):
        resampler = av.AudioResampler("flt", layout, first.sample_rate)
        for frame in chain.from_iterable(map(resampler.resample, chain(run, [None]))):
            yield frame.to_ndarray().astype(np.float32, copy=False).reshape(-1, channels)


def _joined(pieces: Iterable[Block]) -> Iterator[Block]:
    held, size = [], 0
    for piece in pieces:
        held.append(piece)
        if (size := size + piece.size) >= BLOCK_SAMPLES:
            yield np.concatenate(held)
            held, size = [], 0
    if size:
        yield np.concatenate(held)
