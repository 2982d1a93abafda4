"""Compares a file's size with what its container declares. The decoders end without a word."""

import re
from collections.abc import Callable
from typing import Literal

from cascade._io.containers.source import Source

_MOST_PIECES = 1 << 18
_LONGEST_OGG_PAGE = 65307
_END_OF_STREAM = 4
_LEAST_SOUND = 1024  # bytes; fewer may be padding or a tag


def is_cut_short(source: Source) -> bool:
    """False too where the container declares nothing."""
    head = source.read(0, 12)
    if samples := _wave_samples(source):
        place, size = samples
        return not _is_unknown(size) and place + size > source.size
    if head[4:8] == b"ftyp":
        return _overruns(source, 0, _after_mp4_box)
    match head[:4]:
        case b"\x1aE\xdf\xa3":
            return _overruns(source, 0, _after_ebml_element)
        case b"caff":
            return _overruns(source, 8, _after_caf_chunk)
        case b"OggS":
            return _lacks_last_ogg_page(source)
        case b"RIFF":
            place, size = 7, source.number(4, 4, "little")  # a last byte of padding may be missing
        case b"FORM":
            place, size = 7, source.number(4, 4)
        case b"riff":
            place, size = -7, source.number(16, 8, "little")
        case b".snd":
            place, size = source.number(4, 4), source.number(8, 4)
        case _:
            return _lacks_mp3_bytes(source)
    return not _is_unknown(size) and place + size > source.size


def runs_past_its_length(source: Source) -> bool:
    """Whether samples follow a WAV's declared end, as a pipe or a stopped recorder leaves them."""
    if source.start or not (samples := _wave_samples(source)):
        return False
    place, size = samples
    end = place + size
    if source.size - end <= (_LEAST_SOUND if size else 0):
        return False
    for at in end, end + size % 2:
        following = source.read(at, 4)
        if following.startswith((b"ID3", b"TAG", b"APET")):
            return False
        is_chunk = re.fullmatch(rb"[\w ]{4}", following) and following != b"RIFF"
        if is_chunk and source.number(at + 4, 4, _byte_order(source)) < source.size:
            return False
    return True


def _is_unknown(size: int) -> bool:
    """A program that writes to a pipe declares about the most that 31, 32, 63 or 64 bits hold."""
    return any(abs(size - 2**bits) <= 1 << 24 for bits in (31, 32, 63, 64))


def _byte_order(source: Source) -> Literal["little", "big"]:
    return "big" if source.read(0, 4) == b"RIFX" else "little"


def _wave_samples(source: Source) -> tuple[int, int] | None:
    """Where they start, and their declared size."""
    if not (kind := re.match(rb"(?s)(RIFF|RIFX|RF64)....WAVE", source.read(0, 12))):
        return None
    place, order = 12, _byte_order(source)
    for _ in range(_MOST_PIECES):
        name, size = source.read(place, 4), source.number(place + 4, 4, order)
        if name == b"data":
            return place + 8, source.number(28, 8, order) if kind[1] == b"RF64" else size
        if not name.strip(b"\0"):
            break
        place += 8 + size + size % 2
    return None


def _overruns(source: Source, place: int, after: Callable[[Source, int], int | None]) -> bool:
    """Whether the last of a row of pieces ends beyond the file. `after` gives None to stop."""
    for _ in range(_MOST_PIECES):
        if place >= source.size or (end := after(source, place)) is None:
            break
        place = end
    return place > source.size


def _after_mp4_box(source: Source, place: int) -> int | None:
    size = source.number(place, 4)
    size = source.number(place + 8, 8) if size == 1 else size
    is_box = source.read(place + 4, 4) in b"ftyp moov mdat moof free skip wide sidx uuid".split()
    return place + size if is_box and size >= 8 else None


def _after_caf_chunk(source: Source, place: int) -> int | None:
    return None if _is_unknown(size := source.number(place + 4, 8)) else place + 12 + size


def _after_ebml_element(source: Source, place: int) -> int | None:
    """An id and a size, whose leading zeros give their widths. One of unknown size is entered."""
    id_width = 9 - source.number(place, 1).bit_length()
    width = 9 - source.number(place + id_width, 1).bit_length()
    if id_width > 4 or width > 8:
        return None
    unknown = (1 << 7 * width) - 1
    size = source.number(place + id_width, width) & unknown
    return place + id_width + width + (0 if size == unknown else size)


def _lacks_mp3_bytes(source: Source) -> bool:
    """The first frame may count them. The size of the tag before it has 7 bits to a byte."""
    tag = sum(byte << 7 * place for place, byte in enumerate(source.read(6, 4)[::-1]))
    start = 10 + tag if source.read(0, 3) == b"ID3" else 0
    count = rb"(?s)\xff.{,40}(?:(?:Xing|Info)\0\0\0[\3\7\x0b\x0f]....|VBRI......)(....)"
    if not (found := re.match(count, source.read(start, 64))):
        return False
    size = int.from_bytes(found[1])  # some encoders count the tags too
    return start + size > source.size + _LEAST_SOUND and abs(size - source.size) > _LEAST_SOUND


def _lacks_last_ogg_page(source: Source) -> bool:
    tail = source.read(max(source.size - _LONGEST_OGG_PAGE, 0), _LONGEST_OGG_PAGE)
    page = tail[max(tail.rfind(b"OggS\0"), 0) :]
    if source.start or not page.startswith(b"OggS"):
        return False
    if len(page) < 27 or not page[5] & _END_OF_STREAM:
        return True
    return len(page) < 27 + page[26] + sum(page[27 : 27 + page[26]])
