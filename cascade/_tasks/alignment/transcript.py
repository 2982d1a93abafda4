"""A text as its written words, each with the form in which it is looked up."""

import html
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from os import PathLike

import regex

from cascade._io.errors import DataError
from cascade._io.files import read_bytes
from cascade._io.structured import SUBRIP, WEBVTT, structure_in
from cascade._io.subtitle_text import cues_in
from cascade._io.text import Text, decode, name_of, read_lines, split_lines

_UNSPACED = r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}ー]"
_SIGNS = r"\p{Sc}&%+@°"  # that are read aloud
_SPOKEN = rf"[\p{{L}}\p{{M}}\p{{N}}{_SIGNS}]"
# A word also ends at a dash or an ellipsis, and at each letter of a script without spaces.
_PIECE = regex.compile(
    rf"(?={_UNSPACED})\X|(?:(?!{_UNSPACED})\S)+?"
    rf"(?:(?<=[—―…]|--|\.\.\.|\D–)(?=[\w“‘¿¡])|(?={_UNSPACED})|(?!\S))"
)
_CORE = regex.compile(rf"(?:(?<![\w.-])[-−.#](?=\d))?{_SPOKEN}(?:.*{_SPOKEN})?")
_OPENING = regex.compile(r"[\p{Ps}\p{Pi}¿¡]+")
_PLAIN = {"’": "'", "‘": "'", "ʼ": "'", "´": "'", "`": "'", "−": "-", "‐": "-"}
_INVISIBLE = regex.compile(r"[\p{Cf}\p{Cc}]")
_COLOUR = regex.compile(r"\x1b\[[\d;]*m")  # of a terminal
_CUE_MARKUP = regex.compile(r"</?[A-Za-z\d][^<>]*>|\{\\[^{}]*\}")
# A recording may well be named after the first word of its text, but not after such a word.
_NO_WORD = regex.compile(r"0\d+|.*_.*|(?=.*\d).*\D.*")


@dataclass(frozen=True, slots=True)
class WrittenWord:
    text: str
    key: str  # in lower case, and without the punctuation around it
    line: int
    column: int


def read_transcripts(
    text: Text, ids: Sequence[str], encoding: str | None
) -> dict[str, list[WrittenWord]]:
    """By recording. The text is that of the only one, or has Kaldi's lines of `ID TEXT`."""
    name, lines = name_of(text, "the text"), _numbered_lines(text, encoding)
    own: dict[str, list[tuple[int, str]]] = {id: [] for id in ids}
    for number, line in lines:
        if (first := next(iter(line.split(None, 1)), None)) in own and first:
            own[first].append((number, line.replace(first, " " * len(first), 1)))
    if len(ids) == 1 and not (own[ids[0]] and _NO_WORD.fullmatch(ids[0])):
        own[ids[0]] = lines
    elif not any(own.values()):
        raise DataError(
            f"there are {len(ids)} recordings, but no line of {name} starts with the id of one; "
            f"write `{ids[0] if ids else 'ID'} what is said`, or align one recording at a time"
        )
    texts = {id: written_words(each) for id, each in own.items()}
    if not any(texts.values()):
        raise DataError(f"{name} has no words; give what is said")
    return texts


def _numbered_lines(text: Text, encoding: str | None) -> list[tuple[int, str]]:
    """Of subtitles, only those that are shown, without their markup."""
    if not isinstance(text, str | PathLike):
        return list(enumerate(read_lines(text), 1))
    data, name = read_bytes(text), name_of(text, "")
    if (structure := structure_in(data, name)) not in (None, SUBRIP, WEBVTT):
        raise DataError(f"{name} is {structure}; give what is said as plain text or subtitles")
    lines = split_lines(_COLOUR.sub("", decode(data, text, encoding)))
    if structure is None:
        return list(enumerate(lines, 1))
    shown = (k for cue in cues_in(lines, name, structure == WEBVTT) for k in cue.places)
    return [(k + 1, html.unescape(_CUE_MARKUP.sub("", lines[k]))) for k in shown]


def written_words(lines: Iterable[tuple[int, str]]) -> list[WrittenWord]:
    """Of numbered lines. One that has no letter or digit, such as a row of stars, has no words."""
    return [word for number, line in lines for word in _words(line, number)]


def _words(line: str, number: int) -> Iterator[WrittenWord]:
    """Punctuation that stands alone joins the word before it, unless it opens something."""
    last, start = None, None
    for piece in _PIECE.finditer(line):
        if key := _key(piece[0]):
            if last:
                yield last
            start = piece.start() if start is None else start
            last, start = WrittenWord(line[start : piece.end()], key, number, start + 1), None
        elif last and start is None and not _OPENING.fullmatch(piece[0]):
            last = replace(last, text=line[last.column - 1 : piece.end()])
        elif start is None:
            start = piece.start()
    if last:
        yield last if start is None else replace(last, text=line[last.column - 1 :].rstrip())


def _key(word: str) -> str:
    if word.isascii() and word.isalpha():
        return word.lower()
    plain = _INVISIBLE.sub("", "".join(_PLAIN.get(each, each) for each in word))
    # Ligatures and wide forms become plain letters, but ½ and ² must not run into a number.
    letters = (
        c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in plain
    )
    core = _CORE.search("".join(letters))
    return core[0].lower() if core else ""
