"""Tables of text in several languages, as people type them and spreadsheets save them."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice
from typing import NamedTuple

from cascade._io.compression import plain_name
from cascade._io.errors import DataError
from cascade._io.languages import base, is_language

_SAMPLE = 200  # lines, which show the separator and the header
_MOST_TITLES = 5  # rows above a header
_QUOTED = re.compile(r'"((?>(?:[^"]|"")*))"')
_NUMBER = re.compile(r"[-+]?[\d.,:_ -]+")
_SOURCES = ("source", "src", "term", "original", "msgid")
_TARGETS = ("target", "tgt", "trg", "translation", "translated", "msgstr")


class Row(NamedTuple):
    line: int
    cells: list[str]  # without the empty ones at the end


@dataclass(frozen=True)
class Table:
    rows: Iterator[Row]  # under the header, and none of them empty
    columns: list[int]  # of the source, and then of each target
    width: int  # the header's, or else that of most rows
    separator: str
    has_header: bool

    def cells(self, row: Row) -> list[str]:
        return [row.cells[k] if k < len(row.cells) else "" for k in self.columns]


def read_table(
    lines: Iterable[str],
    name: str,
    source: str,
    targets: Sequence[str],
    separators: Sequence[str] = ("\t", " ||| ", ";", ",", "|"),
) -> Table:
    """A header may name the columns by language, or as source and target. Without one they are
    taken in order, but for those that hold only numbers."""
    lines = (line.replace("\r", " ") for line in lines)
    head = ["" if each.startswith("sep=") else each for each in islice(lines, _SAMPLE)]
    separator = _separator(head, name, separators)
    rows = _rows(chain(head, lines), separator, _is_quoted(head, separator, name), name)
    first = list(islice(rows, _SAMPLE))
    for place, row in enumerate(first[: _MOST_TITLES + 1]):
        if columns := _named_columns(row, name, source, targets):
            rest = chain(first[place + 1 :], rows)
            return Table(rest, columns, len(row.cells), separator, True)
        if len(row.cells) > 1:
            break
    widths = Counter(len(row.cells) for row in first if len(row.cells) > 1)
    is_cut = widths.total() >= len(first) / 2  # and not prose with a comma here and there
    width = max(widths, key=lambda each: (widths[each], -each)) if first and is_cut else 1
    columns = [k for k in range(width) if not _is_numbers(first, k)]
    if len(columns) <= len(targets):
        columns = list(range(1 + len(targets)))
    return Table(chain(first, rows), columns[: 1 + len(targets)], width, separator, False)


def _separator(head: Sequence[str], name: str, separators: Sequence[str]) -> str:
    """The first that is in most lines and cuts them alike, or else the one that comes closest."""

    def agreement(separator: str) -> float:
        rows: list[Row] = []
        with suppress(DataError):
            rows += _rows(head, separator, _is_quoted(head, separator, name), name)
        widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
        is_sure = separator in ("\t", " ||| ") and widths.total() >= len(rows) / 2
        return bool(widths) * (is_sure or max(widths.values(), default=0) / max(len(rows), 1))

    return max(separators, key=agreement)


def _is_quoted(head: Sequence[str], separator: str, name: str) -> bool:
    """Between tabs, a quotation mark is mostly part of the text."""
    if separator != "\t":
        return separator in ";,|"
    first = next((each for each in head if each.strip('\t "')), "")
    is_csv = plain_name(name).suffix.lower() == ".csv"
    return is_csv or all(map(_QUOTED.fullmatch, first.rstrip("\t").split("\t")))


def _rows(lines: Iterable[str], separator: str, is_quoted: bool, name: str) -> Iterator[Row]:
    if is_quoted:
        rows = _quoted_rows(lines, separator, name)
    else:
        cut = (line.split(None if separator == " " else separator) for line in lines)
        rows = enumerate((list(map(_unquoted, cells)) for cells in cut), 1)
    for number, cells in rows:
        cells = [" ".join(cell.split()) for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(number, cells)


def _quoted_rows(lines: Iterable[str], mark: str, name: str) -> Iterator[tuple[int, list[str]]]:
    """A last line is added, which only a quotation that is never closed takes in."""
    ended = chain((f"{each}\n" for each in lines), ["\0"])
    reader, start = csv.reader(ended, delimiter=mark, skipinitialspace=True), 1
    with suppress(csv.Error):  # a cell that is too long
        for cells in reader:
            if cells == ["\0"]:
                return
            if cells and cells[-1].endswith("\0"):
                break
            yield start, cells
            start = reader.line_num + 1
    raise DataError(
        f"{name}, line {start}: a quotation mark opens a cell that never ends; close it"
    )


def _unquoted(cell: str) -> str:
    """A spreadsheet quotes a cell that has a quotation mark or a comma."""
    quoted = _QUOTED.fullmatch(cell) if cell.startswith('"') else None
    return quoted[1].replace('""', '"') if quoted and '""' in quoted[1] else cell


def _named_columns(row: Row, name: str, source: str, targets: Sequence[str]) -> list[int] | None:
    """None if the row is no header."""
    labels = [_label(cell, [source, *targets]) for cell in row.cells]
    if len(set(labels) - {""}) < 2:
        return None

    def column(language: str, taken: Sequence[int | None], *roles: str) -> int | None:
        spelled = [each.lower().replace("_", "-") for each in (language, *row.cells)]
        exact = (k for k, cell in enumerate(spelled[1:]) if cell == spelled[0])
        named = (k for each in (base(language), *roles) for k, e in enumerate(labels) if e == each)
        return next((k for k in chain(exact, named) if k not in taken), None)

    columns: list[int | None] = []
    for language in targets:
        columns.append(column(language, columns, "target"))
    if None in columns:
        if base(source) in labels or all(len(cell) > 3 for cell in row.cells):
            raise DataError(
                f"{name}, line {row.line}: the header has {', '.join(row.cells)}, and no column "
                f"for {targets[columns.index(None)]}; name a column so"
            )
        return None  # words such as it and es
    others = [each for each in labels if each and each != "id"]
    found = [column(source, columns, "source", *others), *columns]
    return None if None in found else [k for k in found if k is not None]


def _label(cell: str, languages: Sequence[str]) -> str:
    """A language's code, `source`, `target` or nothing."""
    words = re.findall(r"\w+", cell.lower().replace("_", " "))
    if is_language(cell) or cell.lower() in map(str.lower, languages):
        return base(cell)
    if not 0 < len(words) <= 3:
        return ""
    if not {"text", "sentence", "term", *_SOURCES, *_TARGETS}.isdisjoint(words):
        if named := [base(word) for word in words if is_language(word)]:
            return named[0]
        if not set(_TARGETS).isdisjoint(words):
            return "target"
    return "source" if words[0] in _SOURCES and words[-1] not in ("id", "language") else ""


def _is_numbers(rows: Sequence[Row], column: int) -> bool:
    cells = (row.cells[column] for row in rows if column < len(row.cells))
    return all(not cell or _NUMBER.fullmatch(cell) for cell in cells)
