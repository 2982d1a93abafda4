"""A Kaldi data folder: `text`, `text.LANG`, `wav.scp` and `segments`, all keyed by id."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

from cascade._io.errors import DataError
from cascade._io.listing import locate, scp_entries, target_of
from cascade._io.segments import Segment
from cascade._io.text import read_lines

Value = TypeVar("Value")


@dataclass(frozen=True)
class Utterance:
    """A file, or what a shell command writes when it is run in `path`; or a span of either."""

    id: str
    path: Path
    command: str | None = None
    span: Segment | None = None


def is_data_folder(path: Path) -> bool:
    return (path / "text").is_file() or (path / "wav.scp").is_file()


def read_table(path: Path, encoding: str | None = None) -> dict[str, str]:
    """The rest of each line, by its first word."""
    table: dict[str, str] = {}
    for number, line in enumerate(read_lines(path, encoding), 1):
        if words := line.split(maxsplit=1):
            if words[0] in table:
                raise DataError(f"{path}, line {number}: the id {words[0]!r} is repeated; keep one")
            table[words[0]] = "".join(words[1:]).rstrip()
    return table


def in_order(table: Mapping[str, Value], ids: Sequence[str], name: Path) -> list[Value]:
    if missing := [id for id in ids if id not in table]:
        raise DataError(
            f"{name} lacks {len(missing)} of the {len(ids)} ids, such as {missing[0]!r}; "
            "start each line with an id, and list the same ones in every file"
        )
    return [table[id] for id in ids]


def read_scp(scp: Path) -> list[Utterance]:
    # Kaldi's paths start from the folder that holds data/.
    folder = scp.absolute().parent
    root = folder.parents[1] if folder.parent.name == "data" else Path.cwd()
    utterances = []
    for _, id, target in scp_entries(scp, None):
        if (command := target_of(target).command) is not None:
            utterances.append(Utterance(id, root, command))
        else:
            places = locate(target, folder), locate(target, root)
            utterances.append(Utterance(id, next(filter(Path.exists, places), places[0])))
    return utterances


def read_utterances(folder: Path, ids: Sequence[str]) -> list[Utterance]:
    scp, segments = folder / "wav.scp", folder / "segments"
    read_table(scp)  # refuses a repeated id
    whole = {each.id: each for each in read_scp(scp)}
    if not segments.exists():
        return in_order(whole, ids, scp)
    utterances = []
    for id, line in zip(ids, in_order(read_table(segments), ids, segments), strict=True):
        span = Segment.parse(line, f"{segments}, id {id!r}")
        if span.recording not in whole:
            raise DataError(f"{span.place}: {scp} has no recording {span.recording!r}; add it")
        utterances.append(replace(whole[span.recording], id=id, span=span))
    return utterances
