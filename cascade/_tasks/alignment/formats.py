"""An alignment as CTM, JSON, a TextGrid or subtitles."""

import io
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, replace
from itertools import groupby, pairwise
from numbers import Integral
from typing import TypeAlias, get_args

from cascade._io.errors import DataError
from cascade._model.online import TimedWord
from cascade._tasks.alignment.results import AlignedWord, Alignment, Format
from cascade._tasks.live import subtitle_files
from cascade._tasks.live.cues import Cutter

_Interval: TypeAlias = tuple[float, float, str]

_SENTENCE_END = re.compile(r"(?<!\b[A-Z])(?<!\b(?:Mr|Ms|Dr|St))(?<!\bMrs)[.!?…。！？]\W*$")
_CLAUSE_END = re.compile(r"[、，；：。！？]\W*$")
_LONG_PAUSE = 1.5  # seconds


def formatted(alignment: Alignment, format: Format, width: int) -> str:
    if not isinstance(width, Integral) or not 10 <= width <= 200:
        raise DataError(f"the width is {width!r}; give 10 to 200 characters")
    if format == "ctm":
        return "".join(_ctm(alignment))
    if format == "json":
        return json.dumps(asdict(alignment), ensure_ascii=False) + "\n"
    if format == "textgrid":
        return "".join(f"{line}\n" for line in _textgrid(alignment))
    if format == "srt" or format == "vtt":
        return _subtitles(alignment, format, width)
    raise DataError(f"the format {format!r} is unknown; use one of {', '.join(get_args(Format))}")


def joined(words: Sequence[AlignedWord]) -> str:
    """With a space wherever the text has any white space."""
    rest = (" " * (not _touch(a, b)) + b.text for a, b in pairwise(words))
    return "".join([*(word.text for word in words[:1]), *rest])


def _touch(word: AlignedWord, following: AlignedWord) -> bool:
    return (word.line, word.column + len(word.text)) == (following.line, following.column)


def _ctm(alignment: Alignment) -> Iterator[str]:
    name = "_".join(alignment.id.split()) or "audio"
    for word in alignment.words:
        times = f"{word.start:.3f} {word.end - word.start:.3f}"
        yield f"{name} 1 {times} {''.join(word.text.split())} {word.placed:.2f}\n"


def _textgrid(alignment: Alignment) -> Iterator[str]:
    """Praat's long text form. An interval cannot be empty, so unspoken text has points."""
    timed = [word for word in alignment.words if word.end > word.start]
    lines = (list(words) for _, words in groupby(timed, lambda word: word.line))
    tiers: dict[str, list[_Interval]] = {
        "words": [(word.start, word.end, word.text) for word in timed],
        "lines": [(words[0].start, words[-1].end, joined(words)) for words in lines],
        "mismatches": [(m.start, m.end, m.kind) for m in alignment.mismatches if m.end > m.start],
    }
    span = "xmin = 0", f"xmax = {alignment.duration}"
    yield from ('File type = "ooTextFile"', 'Object class = "TextGrid"', "", *span)
    yield from ("tiers? <exists>", f"size = {len(tiers) + 1}", "item []:")

    def tier(number: int, kind: str, name: str, part: str, items: list[list[str]]) -> Iterator[str]:
        yield f"    item [{number}]:"
        head = f'class = "{kind}"', f'name = "{name}"', *span, f"{part}: size = {len(items)}"
        yield from (8 * " " + line for line in head)
        for k, fields in enumerate(items, 1):
            yield f"        {part} [{k}]:"
            yield from (12 * " " + field for field in fields)

    for number, (name, intervals) in enumerate(tiers.items(), 1):
        items = [
            [f"xmin = {start}", f"xmax = {end}", f"text = {_quoted(text)}"]
            for start, end, text in _filled(intervals, alignment.duration)
        ]
        yield from tier(number, "IntervalTier", name, "intervals", items)
    points = [
        [f"number = {each.start}", f"mark = {_quoted(each.text)}"]
        for each in alignment.mismatches
        if each.kind == "unspoken"
    ]
    yield from tier(len(tiers) + 1, "TextTier", "unspoken", "points", points)


def _filled(intervals: Iterable[_Interval], duration: float) -> Iterator[_Interval]:
    time = 0.0
    for start, end, text in intervals:
        if start > time:
            yield time, start, ""
        yield start, (time := end), text
    if duration > time:
        yield time, duration, ""


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _subtitles(alignment: Alignment, format: subtitle_files.Format, width: int) -> str:
    file, cutter = io.BytesIO(), Cutter(width)
    writer = subtitle_files.CueWriter(file, format)
    for sentence in _sentences([word for word in alignment.words if word.end > word.start]):
        writer.write(cutter.add(sentence))
    writer.write(cutter.finish(alignment.duration))
    return file.getvalue().decode()


def _sentences(words: Sequence[AlignedWord]) -> Iterator[list[TimedWord]]:
    """Cues put spaces between words, so those that are written without any become one."""
    sentence: list[TimedWord] = []
    for before, word in zip([None, *words], words, strict=False):
        if before and _parts(before, word):
            yield sentence
            sentence = []
        if sentence and before and _touch(before, word) and not _CLAUSE_END.search(before.text):
            sentence[-1] = replace(sentence[-1], text=sentence[-1].text + word.text, end=word.end)
        else:
            sentence.append(TimedWord(word.text, word.start, word.end))
    yield sentence


def _parts(word: AlignedWord, following: AlignedWord) -> bool:
    """Whether a sentence, a paragraph or the speech ends between them."""
    is_apart = following.line - word.line > 1 or following.start - word.end > _LONG_PAUSE
    return is_apart or bool(_SENTENCE_END.search(word.text))
