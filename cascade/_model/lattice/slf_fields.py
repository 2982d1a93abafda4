"""The syntax of HTK's standard lattice format: lines of `name=value` fields."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from cascade._io.errors import DataError
from cascade._model.lattice.sorting import MOST_ARCS

_FIELD = re.compile(
    r"""([A-Za-z]\w*+)=("(?:[^"\\]++|\\.)*"|'(?:[^'\\]++|\\.)*'|(?>(?:[^\s\\]++|\\.?)*))(?:\s++|$)"""
)
_SHORT = {
    "VERSION": "V",
    "UTTERANCE": "U",
    "NODES": "N",
    "LINKS": "L",
    "START": "S",
    "END": "E",
    "WORD": "W",
    "time": "t",
    "acoustic": "a",
    "language": "l",
    "ngram": "n",
}
_HEADER = re.compile(r"\s*(?:V|VERSION|U|UTTERANCE|N|NODES|L|LINKS)=")
_BODY = re.compile(r"\s*[IJ]=")

_MOST_LINES = 2 * MOST_ARCS


class Block(NamedTuple):
    """A lattice's lines, as far as one past the most."""

    first: int  # its number in the file
    lines: list[str]


@dataclass(frozen=True)
class Fields:
    """The values of a line, or of a whole header, as they are written, by their short names."""

    values: dict[str, str]
    line: int

    @classmethod
    def parse(cls, text: str, line: int) -> "Fields":
        text, values, position = text.strip(), {}, 0
        while position < len(text) and text[position] != "#":
            field = _FIELD.match(text, position)
            if not field:
                found = text[position : position + 30]
                raise DataError(f"line {line} has {found!r}; write fields as name=value")
            values[_SHORT.get(field[1], field[1])], position = field[2], field.end()
        return cls(values, line)

    def __contains__(self, name: str) -> bool:
        return name in self.values

    def number(self, name: str, default: float = 0.0) -> float:
        try:
            return float(self.values.get(name, default))
        except ValueError:
            raise self._wrong(name, "a number") from None

    def index(self, name: str) -> int:
        if not re.fullmatch(r"[0-9]{1,18}", self.values.get(name, "")):
            raise self._wrong(name, "a whole number")
        return int(self.values[name])

    def escaped(self, name: str) -> str:
        """A string without its quotes. Sphinx leaves the apostrophe of 'em unpaired."""
        value = self.values.get(name, "")
        return value[1:-1] if len(value) > 1 and value[0] == value[-1] in "'\"" else value

    def string(self, name: str, encoding: str | None) -> str:
        """HTK writes each byte outside ASCII as an octal escape."""

        def character(escape: re.Match[str]) -> str:
            octal = bytes(int(code, 8) for code in escape[1].split("\\")[1:]) if escape[1] else b""
            return escape[2] or octal.decode(encoding or "utf-8")

        try:
            text = re.sub(r"((?:\\[0-3][0-7]{2})+)|\\(.)", character, self.escaped(name))
        except UnicodeDecodeError:
            raise self._wrong(name, "its encoding, as in --encoding cp1252") from None
        return unicodedata.normalize("NFC", text)

    def _wrong(self, name: str, wanted: str) -> DataError:
        found = f"has {name}={self.values[name][:30]}" if name in self else f"lacks {name}="
        return DataError(f"line {self.line} {found}; give {wanted}")


def escape(text: str) -> str:
    """As HTK reads it back."""
    text = re.sub(r"""\\|^['"]""", r"\\\g<0>", text)
    return re.sub(r"\s", lambda space: "".join(f"\\{byte:03o}" for byte in space[0].encode()), text)


def blocks(lines: Iterable[str]) -> Iterator[Block]:
    """The lines of each lattice. The next one starts after its last node or link."""
    first, end = 1, 0
    held: list[str] = []
    for number, line in enumerate(lines, 1):
        if end and _HEADER.match(line):
            yield Block(first, held[:end])
            first, end, held = number - len(held[end:]), 0, held[end:]
        if len(held) <= _MOST_LINES:
            held.append(line)
        if _BODY.match(line):
            end = len(held)
    yield Block(first, held)
