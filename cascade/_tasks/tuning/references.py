"""The references of a tuning set, in any of the shapes that they come in."""

import os
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from cascade._io.errors import DataError
from cascade._io.text import Text
from cascade._tasks.scoring.ids import without_ids
from cascade._tasks.scoring.scoring import check_lengths, fitted, read_references

References: TypeAlias = Text | Iterable[Text]
"""One reference set, as a path or as lines, or a list of such sets."""


def reference_sets(
    references: References, name: str, inputs: Sequence[object], encoding: str | None
) -> list[list[str]]:
    """The lines of each set, which must be as many as the `inputs` called `name`."""
    if not len(inputs):
        raise DataError(f"{name} is empty; there is nothing to tune on")
    sets = read_references(_as_sets(references, len(inputs)), encoding)
    sets = [(own, fitted(_by_id(lines, inputs), inputs)) for own, lines in sets]
    check_lengths(name, inputs, sets)
    if not any(line.strip() for _, lines in sets for line in lines):
        raise DataError(f"{sets[0][0]} has no words to tune towards; check the references")
    return [lines for _, lines in sets]


def _by_id(lines: list[str], inputs: Sequence[object]) -> list[str]:
    """The lines in the order of the inputs and without their ids, if they are Kaldi's `text`."""
    ids = [getattr(each, "id", "") for each in inputs]
    listed = {fields[0]: "".join(fields[1:]) for line in lines if (fields := line.split(None, 1))}
    is_keyed = len(set(ids)) == len(ids) and listed.keys() >= set(ids)
    # Recordings of single words may be named after them.
    return (
        [listed[each] for each in ids] if is_keyed and any(listed.values()) else without_ids(lines)
    )


def _as_sets(references: References, num_inputs: int) -> list[Text]:
    if isinstance(references, str | os.PathLike):
        return [references]
    entries: list[Text] = list(references)
    strings = [entry for entry in entries if isinstance(entry, str)]
    if len(strings) < len(entries):
        return entries
    files = [each for each in strings if os.path.isfile(each)]  # noqa: PTH113, Path fails on long lines
    if len(strings) != num_inputs:
        return entries if files else [strings]
    if files == strings:
        raise DataError(
            f"the reference {files[0]!r} could be a line or a file; "
            "give files as Path objects, or lines as [lines]"
        )
    return [strings]
