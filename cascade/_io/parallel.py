"""Parallel text: a file for each language, or one table or translation memory for all."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, zip_longest

from cascade._io.errors import DataError
from cascade._io.files import StrPath, file_name, read_blocks
from cascade._io.progress import log
from cascade._io.structured import TABLE, TMX, refusal, sentence_lines, structure_in
from cascade._io.text import BLOCK_BYTES, Text, check_parallel, line_blocks, name_of


def parallel_rows(
    source: Text, targets: Mapping[str, Text], source_language: str, encoding: str | None
) -> Iterator[Sequence[str]]:
    """Each sentence, and then its translations. The same path for all may be a table or TMX."""
    if isinstance(source, str | os.PathLike) and all(_is_same(source, e) for e in targets.values()):
        return _rows_of_one(source, [source_language, *targets], encoding)
    return _zipped(
        names_of(source, targets),
        [sentence_lines(e, encoding) for e in (source, *targets.values())],
    )


def names_of(source: Text, targets: Mapping[str, Text]) -> list[str]:
    others = (name_of(text, f"target {language}") for language, text in targets.items())
    return [name_of(source, "the source"), *others]


def _is_same(path: StrPath, other: Text) -> bool:
    is_path = isinstance(other, str | os.PathLike)
    return is_path and os.path.realpath(path) == os.path.realpath(other)  # type: ignore[arg-type]


def _zipped(names: Sequence[str], texts: Sequence[Iterable[str]]) -> Iterator[Sequence[str]]:
    """Blank lines at the end of a text need no partners."""
    rows = zip_longest(*texts)
    for number, row in enumerate(rows):
        if None not in row:
            yield row
            continue
        counts, is_blank = [number] * len(row), True
        for rest in chain([row], rows):
            counts = [n + (line is not None) for n, line in zip(counts, rest, strict=True)]
            is_blank = is_blank and not any(line and line.strip() for line in rest)
        if not is_blank:
            check_parallel({name: range(n) for name, n in zip(names, counts, strict=True)})
            raise DataError(f"{names[0]} is read for two languages at once; give each a file")


def _rows_of_one(
    path: StrPath, languages: Sequence[str], encoding: str | None
) -> Iterator[Sequence[str]]:
    from cascade._io.tables import read_table
    from cascade._io.tmx import tmx_rows

    name, blocks = file_name(path), read_blocks(path, BLOCK_BYTES)
    structure = structure_in(first := next(blocks), name)
    if structure == TMX:
        yield from tmx_rows(first, blocks, name, languages, encoding)
        return
    if structure not in (None, TABLE):
        raise refusal(name, structure)
    blocks_of_lines = line_blocks(chain([first], blocks), name, encoding)
    head = next(blocks_of_lines, [])
    lines = chain(head, chain.from_iterable(blocks_of_lines))
    if not (structure or _looks_like_table(head, name)):
        yield from ((line,) * len(languages) for line in lines)
        return
    table = read_table(lines, name, languages[0], languages[1:])
    if table.width < len(languages):
        raise DataError(
            f"{name} has {table.width} column{'s' * (table.width > 1)} for {len(languages)} "
            "languages; put a tab or a comma between a sentence and its translation"
        )
    chosen = (
        f"{k + 1} is {each}" for k, each in zip(table.columns[1:], languages[1:], strict=True)
    )
    log.info(f"{name}: column {table.columns[0] + 1} is the source, and {', '.join(chosen)}")
    for row in table.rows:
        if len(row.cells) > table.width:
            raise DataError(
                f"{name}, line {row.line}: it has {len(row.cells)} cells, not {table.width}; "
                f"quote a text that holds {table.separator!r}"
            )
        yield table.cells(row)


def _looks_like_table(lines: Sequence[str], name: str) -> bool:
    """Prose has commas too, so a table with commas must be named as one or have a header."""
    from cascade._io.languages import is_language

    filled = [line for line in lines if line.strip()]
    if any(sum(mark in e.strip() for e in filled) > len(filled) / 2 for mark in ("\t", " ||| ")):
        return True
    cells = filled[0].replace(";", ",").replace('"', "").split(",") if filled else []
    return sum(map(is_language, cells)) > 1 or any(e in name.lower() for e in (".csv", ".tsv"))
