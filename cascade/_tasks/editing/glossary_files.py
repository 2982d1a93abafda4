"""A glossary's entries, from a mapping, a table or a spreadsheet's export."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from os import PathLike
from typing import TypeAlias

from cascade._io.errors import DataError
from cascade._io.files import Content, read_head
from cascade._io.structured import TABLE, structure_in
from cascade._io.tables import read_table
from cascade._io.text import Text, name_of, read_lines

Glossary: TypeAlias = Mapping[str, str] | Text

NO_ENTRY = "not an entry; write a term, a tab and its translation"

_SEPARATORS = "\t", " ||| ", ";", ",", "|", "=>", "->", "→", "=", " - ", " – ", ":", " "


@dataclass(frozen=True)
class Entry:
    place: str  # for messages
    source: str
    target: str


def read_glossary(
    glossary: Glossary, encoding: str | None, source_language: str = "en", language: str = "target"
) -> list[Entry]:
    if isinstance(glossary, Mapping):
        name = "the glossary"
        rows = [(f"{name}'s {source!r}", [source, target]) for source, target in glossary.items()]
    else:
        name = name_of(glossary, "the glossary")
        rows = list(_rows(glossary, name, source_language, language, encoding))
    for place, cells in rows:
        if not all(isinstance(each, str) and each.strip() for each in cells):
            raise DataError(f"{place}: {NO_ENTRY}")
    if not rows:
        raise DataError(f"{name} has no entries; write a term, a tab and its translation a line")
    return [Entry(place, *read_lines(cells)) for place, cells in rows]  # which composes accents


def _rows(
    text: Text, name: str, source_language: str, language: str, encoding: str | None
) -> Iterator[tuple[str, list[str]]]:
    if isinstance(text, str | PathLike):
        text = Content(text)
        if (structure := structure_in(read_head(text), name)) not in (None, TABLE):
            raise DataError(f"{name} is {structure}; export the terms as TSV or CSV")
    lines = ("" if each.startswith("# ") else each for each in read_lines(text, encoding))
    table = read_table(lines, name, source_language, [language], _SEPARATORS)
    most = table.width if table.has_header else max(table.columns) + 1
    for row in table.rows:
        place = f"{name}, line {row.line}"
        cells = [re.sub(r'^"([^"]*)"$', r"\1", each) for each in table.cells(row)]
        if len(row.cells) > most and table.separator == " ":
            raise DataError(f"{place}: {NO_ENTRY}")
        if len(row.cells) > most:
            raise DataError(
                f"{place}: it has {len(row.cells)} cells; keep a term and its translation, or "
                f"name the columns in a header, such as {source_language}, {language} and note"
            )
        # Under a header, a term may have a translation in other languages only.
        if all(cells) or not (table.has_header and len(row.cells) > 2):
            yield place, cells
