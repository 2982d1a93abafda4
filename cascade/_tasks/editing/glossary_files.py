"""A glossary's entries, from a mapping, a table or a spreadsheet's export."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from cascade._io.compression import plain_name
from cascade._io.errors import DataError
from cascade._io.text import Text, name_of, read_lines

Glossary: TypeAlias = Mapping[str, str] | Text

NO_ENTRY = "not an entry; write a term, a tab and its translation"

_QUOTED = re.compile(r'"((?:[^"]++|"")*)"')


@dataclass(frozen=True)
class Entry:
    place: str  # for messages
    source: str
    target: str


def read_glossary(glossary: Glossary, encoding: str | None) -> list[Entry]:
    if isinstance(glossary, Mapping):
        name = "the glossary"
        rows = [(f"{name}'s {source!r}", [source, target]) for source, target in glossary.items()]
    else:
        name = name_of(glossary, "the glossary")
        numbered = _rows(read_lines(glossary, encoding), name)
        rows = [(f"{name}, line {number}", cells) for number, cells in numbered if cells]
    for place, cells in rows:
        if len(cells) > 2:
            raise DataError(f"{place}: it has {len(cells)} cells; keep a term and its translation")
        if len(cells) < 2 or not all(isinstance(each, str) and each.strip() for each in cells):
            raise DataError(f"{place}: {NO_ENTRY}")
    if not rows:
        raise DataError(f"{name} has no entries; write a term, a tab and its translation a line")
    return [Entry(place, *read_lines(cells)) for place, cells in rows]  # which composes accents


def _rows(lines: Sequence[str], name: str) -> Iterator[tuple[int, list[str]]]:
    """Each entry's line and cells. The first entry shows how they are separated."""
    lines = ["" if each.startswith(("# ", "sep=")) else each.replace("\r", " ") for each in lines]
    first = next((each for each in lines if each.strip('\t ;,"')), "")
    if plain_name(name).suffix.lower() == ".csv" or (first.startswith('"') and '"\t' in first):
        marks = (each for each in "\t;," if len(next(_quoted_rows([first], each, name))[1]) == 2)
        return _quoted_rows(lines, next(marks, ","), name)
    separator = next((each for each in ("\t", " ||| ") if any(each in e for e in lines)), None)
    rows = (_filled(line.split(separator)) for line in lines)
    return enumerate((list(map(_unquoted, row)) for row in rows) if separator == "\t" else rows, 1)


def _quoted_rows(lines: Sequence[str], mark: str, name: str) -> Iterator[tuple[int, list[str]]]:
    """An empty line is added, which only a quotation that is never closed takes in."""
    ended = (f"{each}\n" for each in (*lines, ""))
    reader, start = csv.reader(ended, delimiter=mark, skipinitialspace=True), 1
    try:
        for cells in reader:
            if cells and reader.line_num > len(lines) > 1:
                raise csv.Error("a quotation mark opens a cell that never ends")
            yield start, _filled(cells)
            start = reader.line_num + 1
    except csv.Error as error:
        raise DataError(f"{name}, line {start}: {error}; close each quote") from None


def _filled(cells: Iterable[str]) -> list[str]:
    return [each.strip() for each in cells if each.strip()]


def _unquoted(cell: str) -> str:
    """Between tabs, a spreadsheet quotes the cells that hold a comma or a quotation mark."""
    found = _QUOTED.fullmatch(cell)
    return found[1].replace('""', '"') if found and re.search('[,"]', found[1]) else cell
