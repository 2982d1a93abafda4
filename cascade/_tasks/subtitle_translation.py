"""Translates a file of subtitles, a sentence at a time, into the same cues."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from cascade._io.errors import DataError
from cascade._io.progress import log, task
from cascade._io.subtitle_text import CueText, cues_in
from cascade._io.text import Text, name_of, read_lines
from cascade._model.cascade import Cascade
from cascade._parallel import Scheduler
from cascade._text.grammar import is_unspaced
from cascade._text.tokens import Tokenizer

_LONGEST_PAUSE = 2.0  # seconds, inside a sentence
_MOST_PARTS = 6  # of a sentence, for subtitles that have no full stops
_WIDTH = 42  # columns of a line

_SPEAKER = re.compile(r"(?:<[^<>]*>|\{\\[^{}]*\})*(?:[-–—](?!\d)|<v[ .]|>>|&gt;&gt;)")
_OPENING = re.compile(r"(?:\s*(?:<[^/<>][^<>]*>|\{\\[^{}]*\}|[-–—](?![\d-])|>>|&gt;&gt;|♪))*\s*")
_CLOSING = re.compile(r"(?:\s?(?:</[^<>]*>|♪)){1,9}\Z")
_TAG = re.compile(r"</?[A-Za-z][^<>]*>")
_FIRST_PAIR = re.compile(r"<([A-Za-z]+)[^<>]*>(?=.*</\1>)")
_REOPENED = re.compile(r"</([ibu])> <\1>")
_WORD_TIME = re.compile(r"<\d[\d:.]*>|</?c>")
_SENTENCE_END = re.compile(r"""[.!?…。！？؟।\])]["'”“’»«」]*\Z""")
_ELLIPSES = "...", "…"
_NOT_MARKUP = re.compile(r"&(?!#?\w+;)|<(?!/?[A-Za-z][^<>]*>)|(?<=--)>")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}


@dataclass
class _Part:
    """What one speaker says in one cue, and the markup around it."""

    cue: CueText
    before: str
    text: str
    after: str
    lines: int


def translate_subtitles(
    model: Cascade,
    subtitles: Text,
    *,
    language: str | None = None,
    beam: float | None = None,
    jobs: int = 1,
    scheduler: Scheduler = None,
    encoding: str | None = None,
) -> str:
    """Translate SubRip or WebVTT subtitles.

    A sentence that spans cues is translated whole, and shared out among them by their lengths.

    Args:
        model: A translator.
        subtitles: A file, or its lines.
        language: One of the model's; by default, the first.
        beam: As for `Cascade.decode_all`.
        jobs: Likewise.
        scheduler: Likewise.
        encoding: Of a file that is neither UTF-8 nor UTF-16.

    Returns:
        The file's text, with the same cues, times and markup.

    Raises:
        DataError: The file is not subtitles, or the model does not write the language.
        FileError: The file cannot be read.
    """
    if (target := model._language(language)) is None:
        raise DataError("the model is a recogniser, and translates nothing; give a translator")
    lines = read_lines(subtitles, encoding)
    is_webvtt = next((line for line in lines if line.strip()), "").lstrip().startswith("WEBVTT")
    cues = cues_in(lines, name_of(subtitles, "the subtitles"), is_webvtt)
    parts = {cue: list(_parts(cue, [lines[i] for i in cue.places])) for cue in cues}
    sentences = list(_sentences([part for own in parts.values() for part in own if part.text]))
    tokenizer, unknown = model.text._writing(target).tokenizer, 0
    found = model.decode_all(
        [_joined([part.text for part in each]) for each in sentences],
        beam=beam,
        jobs=jobs,
        scheduler=scheduler,
    )
    with task("Translating", len(sentences)) as advance:
        for sentence, hypothesis in zip(sentences, found, strict=True):
            text = hypothesis.translations[target]
            shares = _shared(text, [part.text for part in sentence], tokenizer)
            for part, share in zip(sentence, shares, strict=True):
                part.text = share or part.text
            unknown += len(hypothesis.unknown)
            advance(1)
    if unknown:
        log.info(f"unknown words copied through: {unknown}")
    for cue, own in reversed(parts.items()):
        written = [_written(part, len(own) == 1, is_webvtt, tokenizer) for part in own]
        lines[cue.places.start : cue.places.stop] = written
    return "".join(line + "\n" for line in lines)


def _parts(cue: CueText, lines: Sequence[str]) -> Iterator[_Part]:
    lines = [" ".join(line.split()) for line in lines if line.strip()]
    starts = [k for k, line in enumerate(lines) if not k or _SPEAKER.match(line)]
    for start, end in pairwise([*starts, len(lines)]):
        text = _REOPENED.sub(" ", _joined(lines[start:end]))
        text = _WORD_TIME.sub("", text) if re.search(r"<\d\d:", text) else text
        first = opening.end() if (opening := _OPENING.match(text)) else 0
        last = closing.start() if (closing := _CLOSING.search(text, first)) else len(text)
        if _TAG.search(text, first, last):  # pairs of tags then go through the translation
            pair = _FIRST_PAIR.search(text)
            first, last = min(first, pair.start() if pair else first), len(text)
        yield _Part(cue, text[:first], text[first:last], text[last:], end - start)


def _sentences(parts: Sequence[_Part]) -> Iterator[list[_Part]]:
    sentence: list[_Part] = []
    for part in parts:
        if sentence and (len(sentence) == _MOST_PARTS or not _goes_on(sentence[-1], part)):
            yield sentence
            sentence = []
        sentence.append(part)
    if sentence:
        yield sentence


def _goes_on(last: _Part, part: _Part) -> bool:
    if not -_LONGEST_PAUSE <= part.cue.start - last.cue.end <= _LONGEST_PAUSE:
        return False
    is_new_speaker = _SPEAKER.match(part.before) and not (
        "<v" in part.before and part.before == last.before
    )
    if is_new_speaker or part.text[0] in "[(" or _TAG.search(last.text + part.text):
        return False
    if last.text.endswith(_ELLIPSES):
        return part.text.lstrip(".… ")[:1].islower()
    return not _SENTENCE_END.search(last.text)


def _joined(texts: Sequence[str]) -> str:
    """Without the dots that only say that a sentence goes on."""
    joined = texts[0]
    for text in texts[1:]:
        if joined.endswith(_ELLIPSES) and (bare := text.lstrip(".… "))[:1].islower():
            joined, text = joined.rstrip(".… "), bare
        joined += " " * (not (is_unspaced(joined[-1:]) and is_unspaced(text))) + text
    return joined


def _shared(text: str, like: Sequence[str], tokenizer: Tokenizer) -> list[str]:
    """`text` in as many stretches as `like`, which are as long and end alike, as far as may be.

    If it has too few words, the last stays on the screen.
    """
    if len(like) == 1:
        return [text]
    pieces = tokenizer.split(text).pieces()
    text, ends = "".join(pieces), accumulate(map(len, pieces))
    places = [
        end
        for end, (last, piece) in zip(ends, pairwise(pieces), strict=False)
        if piece[0] == " " or (is_unspaced(piece) and unicodedata.category(last[-1]) != "Ps")
    ]
    cuts, total = [0], sum(map(len, like))
    for k, (done, source) in enumerate(zip(accumulate(map(len, like)), like[:-1], strict=False)):
        ahead = [each for each in places if each > cuts[-1]]
        goal, pull = len(text) * done / total, 4 if source[-1].isalnum() else len(text) / 5
        if ahead := ahead[: max(len(ahead) - (len(like) - 2 - k), 1)]:
            cuts.append(min(ahead, key=lambda at: abs(at - goal) - pull * _is_mark(text[at - 1])))
    shares = [text[start:end].strip() for start, end in pairwise([*cuts, len(text)])]
    return shares + shares[-1:] * (len(like) - len(shares))


def _is_mark(character: str) -> bool:
    return unicodedata.category(character) == "Po"


def _written(part: _Part, may_wrap: bool, is_webvtt: bool, tokenizer: Tokenizer) -> str:
    lines = [part.text]
    columns = sum(1 + (unicodedata.east_asian_width(e) in "WF") for e in _TAG.sub("", part.text))
    if (part.lines > 1 and columns > _WIDTH / 2) or (may_wrap and columns > _WIDTH):
        halves = _shared(part.text, ["a", "a"], tokenizer)
        lines = halves if halves[0] != part.text else lines
    text = "\n".join(lines)
    if is_webvtt:
        text = _NOT_MARKUP.sub(lambda mark: _ENTITIES[mark[0]], text)
    return part.before + text.replace("-->", "->") + part.after
