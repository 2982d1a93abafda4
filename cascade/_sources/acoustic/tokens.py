"""The tokens of a CTC network, in the order of its outputs."""

import json
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from cascade._io.errors import DataError
from cascade._io.progress import log
from cascade._io.text import Text, name_of, read_lines

WORD_START = "▁"  # SentencePiece's

# In order of preference.
_BLANKS = "<blank>", "<blk>", "<ctc_blank>", "<pad>", "[PAD]", "<eps>", ""
_SEPARATORS = "<wb>", "<space>", "|", WORD_START, " ", "\N{NO-BREAK SPACE}"

_JSON = re.compile(r'\s*[\[{]\s*"[^\n]+"')
_STRING_OR_SPACE = re.compile(r'("(?:\\.|[^"\\]++)*"?)|\s')  # JSON knows only ASCII's white space
_NUMBERED = re.compile(r"(.+)\s(\d{1,9})\s*")
_SCORED = re.compile(r"(.+)\t-?[\d.e+-]+\s*")
_DISAMBIGUATION = re.compile(r"#\d+")


@dataclass(frozen=True)
class Tokens:
    names: Sequence[str]
    blank: int
    separator: int | None  # between words

    @cached_property
    def columns(self) -> dict[str, int]:
        """Of every token but the blank."""
        columns: dict[str, int] = {}
        for column, name in enumerate(self.names):
            if column != self.blank:
                columns.setdefault(name, column)
        return columns


def read_tokens(
    text: Text, blank: str | int | None, separator: str | None, encoding: str | None
) -> Tokens:
    """The blank and the separator are found by their usual names, unless they are given."""
    name = name_of(text, "the tokens")
    names = _parse(read_lines(text, encoding), name)
    while names and _DISAMBIGUATION.fullmatch(names[-1]):  # k2's lists end in symbols of its L
        names.pop()
    if len(names) < 2:
        raise DataError(
            f"{name}: fewer than two tokens; list one for each of the network's outputs"
        )
    if names[0] == "<eps>" and names[1] in _BLANKS:  # an FST's symbol table
        del names[0]
    blank_column = _blank(names, blank, name)
    if blank_column == len(names):
        names.append(_BLANKS[0])
    separator_column = _separator(names, separator, name)
    if separator_column == blank_column:
        raise DataError(f"{name}: the blank is the separator too; name another as --separator")
    parting = "no token" if separator_column is None else repr(names[separator_column])
    log.info(f"{len(names)} tokens; {names[blank_column]!r} is the blank and {parting} parts words")
    return Tokens(names, blank_column, separator_column)


def _blank(names: Sequence[str], given: str | int | None, name: str) -> int:
    if given is None and (usual := _first_of(_BLANKS, names)) is not None:
        return usual
    if re.fullmatch(r"\d{1,9}", str(given)):  # a column, though a digit may be a token too
        if (column := int(str(given))) <= len(names):
            return column
    elif isinstance(given, str) and given in names:
        return names.index(given)
    cause = "no token is named as a blank" if given is None else f"there is no token {given!r}"
    raise DataError(
        f"{name}: {cause}; give the blank or its column as --blank, "
        f"which is {len(names)} if it comes after the tokens listed"
    )


def _separator(names: Sequence[str], given: str | None, name: str) -> int | None:
    if given is None:
        has_pieces = any(each.startswith(WORD_START) and len(each) > 1 for each in names)
        return None if has_pieces else _first_of(_SEPARATORS, names)
    if given and given not in names:
        raise DataError(f"{name}: there is no token {given!r}; name one as --separator, or ''")
    return names.index(given) if given else None


def _first_of(wanted: Iterable[str], names: Sequence[str]) -> int | None:
    return next((names.index(each) for each in wanted if each in names), None)


def _parse(lines: Sequence[str], name: str) -> list[str]:
    """JSON, `token number`, SentencePiece's `token score`, or a token a line."""
    if _JSON.match(whole := "\n".join(lines)):
        return _from_json(whole, name)
    filled = [(number, line) for number, line in enumerate(lines, 1) if line.strip()]
    if filled and _NUMBERED.fullmatch(filled[0][1]):
        if all(_SCORED.fullmatch(line) for _, line in filled) and "\t-" in whole:
            return [line.rpartition("\t")[0] for _, line in filled]
        return _in_order([_numbered(line, f"{name}, line {n}") for n, line in filled], name)
    listed = whole.rstrip("\n").split("\n")
    if "" in listed[:-1]:
        raise DataError(f"{name}, line {listed.index('') + 1}: no token; list one on each line")
    return list(map(_token, listed))


def _numbered(line: str, place: str) -> tuple[str, int]:
    if not (found := _NUMBERED.fullmatch(line)):
        raise DataError(f"{place}: not a token and its number, as the first line is; mend it")
    return _token(found[1]), int(found[2])


def _token(field: str) -> str:
    """White space alone is a token too."""
    return field.strip() or field.strip(" \t")[:1] or " "


def _from_json(text: str, name: str) -> list[str]:
    try:
        content = json.loads(_STRING_OR_SPACE.sub(lambda found: found[1] or " ", text))
    except (ValueError, RecursionError) as error:
        raise DataError(f"{name}: not valid JSON ({error}); copy the file again") from None
    if isinstance(content, list) and all(isinstance(token, str) for token in content):
        names = content
    elif isinstance(content, dict) and all(isinstance(each, int) for each in content.values()):
        names = _in_order(list(content.items()), name)
    else:
        raise DataError(
            f"{name}: not a list of tokens, or tokens with their numbers; give vocab.json"
        )
    # Escapes can hide what opening the text would have mended or refused.
    return [unicodedata.normalize("NFC", each.encode(errors="replace").decode()) for each in names]


def _in_order(pairs: Sequence[tuple[str, int]], name: str) -> list[str]:
    tokens = {column: token for token, column in pairs}
    for column in range(len(pairs)):
        if column not in tokens:
            raise DataError(
                f"{name}: no token has the number {column}; "
                "number them from 0 as the network's outputs, or list a token a line"
            )
    return [tokens[column] for column in range(len(pairs))]
