"""The model definition (`mdef`): which HMM each phone has in each context."""

from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cascade._io.errors import DataError
from cascade._io.text import split_lines
from cascade._sources.acoustic.sphinx.binary import Cursor, damaged, text_of

Integers: TypeAlias = NDArray[np.integer]

SILENCE = "SIL"
_MOST_PHONES = 255
_MOST_STATES = 32  # of an HMM
_ENTRY = np.dtype([("sequence", "i4"), ("matrix", "i4"), ("context", "u1", 4)])


class Position(IntEnum):
    """A phone's place in its word, in the order in which a missing triphone tries them."""

    INTERNAL = 0
    BEGIN = 1
    END = 2
    SINGLE = 3


@dataclass(frozen=True)
class Definition:
    """The entries are the base phones and then the triphones."""

    phones: tuple[str, ...]
    fillers: frozenset[str]
    senones: int
    triphones: Integers
    """Position, base, left and right phone of each triphone."""
    matrix: Integers
    """The transition matrix of each entry."""
    sequence: Integers
    """The row of `sequences` of each entry."""
    sequences: Integers
    """Distinct rows of senones, one senone for each state."""

    @property
    def base(self) -> Integers:
        """The base phone of each entry."""
        return np.concatenate([np.arange(len(self.phones)), self.triphones[:, 1]])

    def senone_phones(self) -> Integers:
        """The base phone that each senone belongs to."""
        of_sequence = np.zeros(len(self.sequences), np.intp)
        of_sequence[self.sequence] = self.base
        of_senone = np.zeros(self.senones, np.intp)
        of_senone[self.sequences] = of_sequence[:, None]
        return of_senone


def read_definition(data: bytes, path: Path) -> Definition:
    binary = data.startswith((b"BMDF", b"FDMB"))
    mdef = _read_binary(data, path) if binary else _read_text(data, path)
    if SILENCE not in mdef.phones:
        raise DataError(f"{path}: no phone is named {SILENCE}; give the silence phone that name")
    if len(mdef.phones) > _MOST_PHONES:
        raise DataError(f"{path}: {len(mdef.phones)} phones; use at most {_MOST_PHONES}")
    if (states := mdef.sequences.shape[1]) > _MOST_STATES:
        raise DataError(f"{path}: HMMs of {states} states; use at most {_MOST_STATES}")
    if len(set(mdef.phones)) < len(mdef.phones):
        raise damaged(path, "a phone is defined twice")
    for what, values, limit in (
        ("word position", mdef.triphones[:, 0], len(Position)),
        ("phone", mdef.triphones[:, 1:], len(mdef.phones)),
        ("senone sequence", mdef.sequence, len(mdef.sequences)),
        ("senone", mdef.sequences, mdef.senones),
    ):
        if values.size and not 0 <= values.min() <= values.max() < limit:
            raise damaged(path, f"a {what} is out of range")
    return mdef


def _read_binary(data: bytes, path: Path) -> Definition:
    file = Cursor(data, path, big_endian=data.startswith(b"FDMB"), at=4)
    if file.integers(1) != [1]:
        raise DataError(f"{path}: an unknown version of the binary format; use the text mdef")
    file.counted_bytes()  # a description of the layout
    bases, count, states, _, senones, _, sequences, _, tree_nodes, _ = file.integers(10)
    if states == 0:
        raise _uneven(path)
    start = file.at
    phones = tuple(file.string() for _ in range(bases))
    file.at += (start - file.at) % 4
    file.array(np.int64, tree_nodes)  # an index of the entries
    entries = file.array(_ENTRY, count)
    if not 0 < bases <= count or file.integers(1) != [sequences * states]:
        raise damaged(path, "the sizes in the header disagree")
    is_filler = entries["context"][:bases, 0]
    return Definition(
        phones=phones,
        fillers=frozenset(phone for phone, flag in zip(phones, is_filler, strict=True) if flag),
        senones=senones,
        triphones=entries["context"][bases:],
        matrix=entries["matrix"],
        sequence=entries["sequence"],
        sequences=file.array(np.uint16, sequences, states),
    )


def _read_text(data: bytes, path: Path) -> Definition:
    lines = [
        (number, fields)
        for number, line in enumerate(split_lines(text_of(data, path)), 1)
        if (fields := line.split()) and not fields[0].startswith("#")
    ]
    sizes = {f[1]: int(f[0]) for _, f in lines[1:7] if len(f) == 2 and _is_count(f[0])}
    if not {"n_base", "n_tri", "n_tied_state"} <= sizes.keys() or lines[0][1] != ["0.3"]:
        raise damaged(path, "not a Sphinx model definition of version 0.3")
    rows, bases = lines[7:], sizes["n_base"]
    if not 0 < len(rows) == bases + sizes["n_tri"]:
        raise damaged(path, f"{len(rows)} phones where the header has {bases + sizes['n_tri']}")
    triphones, hmms = _parse_entries(rows, bases, path)
    sequences, sequence = np.unique(hmms[:, 1:], axis=0, return_inverse=True)
    return Definition(
        phones=tuple(fields[0] for _, fields in rows[:bases]),
        fillers=frozenset(fields[0] for _, fields in rows[:bases] if fields[4] == "filler"),
        senones=sizes["n_tied_state"],
        triphones=triphones,
        matrix=hmms[:, 0],
        sequence=sequence.ravel(),
        sequences=sequences,
    )


def _parse_entries(
    rows: list[tuple[int, list[str]]], bases: int, path: Path
) -> tuple[Integers, Integers]:
    """The triphones' contexts, and each entry's transition matrix followed by its senones."""
    phone = {fields[0]: index for index, (_, fields) in enumerate(rows[:bases])}
    position = {place.name[0].lower(): place.value for place in Position}
    triphones, hmms = [], []
    for index, (number, fields) in enumerate(rows):
        try:
            base, left, right, place, _, *hmm, end = fields
            if index >= bases:
                triphones.append((position[place], phone[base], phone[left], phone[right]))
            hmms.append([int(value) for value in hmm])
            valid = end == "N" and len(hmm) > 1 and _is_count(max(hmm, key=len))
        except (KeyError, ValueError):
            valid = False
        if not valid:
            raise damaged(path, f"line {number} is not a phone with its context and senones")
    if len(set(map(len, hmms))) > 1:
        raise _uneven(path)
    return np.array(triphones, np.int32).reshape(-1, 4), np.array(hmms, np.int32)


def _is_count(field: str) -> bool:
    return field.isdecimal() and len(field) < 10


def _uneven(path: Path) -> DataError:
    return DataError(f"{path}: the HMMs differ in length; use a model whose HMMs do not")
