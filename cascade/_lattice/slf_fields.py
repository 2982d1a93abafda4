"""The syntax of HTK's standard lattice format: lines of `name=value` fields."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from cascade._errors import DataError

_FIELD = re.compile(r"""([A-Za-z]\w*)=("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|(?:\\.|\S)*)(?:\s+|$)""")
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
_HEADER = re.compile(r"\s*(?:V|VERSION|U|UTTERANCE|N|NODES)=")
_BODY = re.compile(r"\s*[IJ]=")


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
                found = text[position:][:30]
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


def recognizes(head: str) -> bool:
    """Nothing but fields and comments, up to a size and then a node or a link."""
    has_size = False
    for line in head.splitlines():
        if _BODY.match(line):
            return has_size
        try:
            has_size |= "N" in Fields.parse(line, 0)
        except DataError:
            return False
    return False


def blocks(lines: Sequence[str]) -> Iterator[range]:
    """The lines of each lattice. The next one starts after its last node or link."""
    start = end = 0
    for number, line in enumerate(lines):
        if _BODY.match(line):
            end = number + 1
        elif end > start and _HEADER.match(line):
            yield range(start, end)
            start = end
    yield range(start, len(lines))
