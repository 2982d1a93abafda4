"""Reads the lattices of a file."""

from collections.abc import Iterator
from typing import Literal, TypeAlias

from cascade._formats.files import StrPath
from cascade._formats.text import read_lines
from cascade._lattice.lattice import Lattice, Unreadable
from cascade._lattice.plf import parse_plf

Format: TypeAlias = Literal["plf"]


def read_lattices(
    path: StrPath,
    format: Format | None = None,
    *,
    probabilities: bool | None = None,
    encoding: str | None = None,
) -> list[Lattice]:
    """The lattices of a file. `probabilities` says whether PLF has those, or their logarithms."""
    lattices = []
    for each in each_lattice(path, format, probabilities=probabilities, encoding=encoding):
        if isinstance(each, Unreadable):
            raise each.error
        lattices.append(each)
    return lattices


def each_lattice(
    path: StrPath,
    format: Format | None = None,
    *,
    probabilities: bool | None = None,
    encoding: str | None = None,
) -> Iterator[Lattice | Unreadable]:
    """As `read_lattices`, but a bad lattice fails alone."""
    return parse_plf(read_lines(path, encoding), str(path), probabilities)
