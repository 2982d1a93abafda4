"""The errors that Cascade raises. Each message is one line: the place, the cause, the fix."""

from collections.abc import Collection, Iterable
from typing import Any

_ESCAPES = {code: ascii(chr(code))[1:-1] for code in (*range(32), *range(127, 160), 0x2028, 0x2029)}


class CascadeError(Exception):
    """Base of every error that Cascade raises on purpose."""

    def __str__(self) -> str:
        """What it quotes of a damaged file can neither break the line nor steer a terminal."""
        return super().__str__().translate(_ESCAPES)


class DataError(CascadeError, ValueError):
    """An input, a model or a setting is wrong."""


class FileError(CascadeError, OSError):
    """A file cannot be read or written."""


def check_type(name: str, value: object, kind: Any, wanted: str) -> None:
    if not isinstance(value, kind):
        raise DataError(f"{name} is a {type(value).__name__}; give {wanted}")


def unknown(kind: str, name: str, known: Collection[str]) -> str:
    """A complaint that offers the nearest name, or else all of them."""
    from difflib import get_close_matches

    if close := get_close_matches(name, known, 1):
        return f"there is no {kind} {name!r}; did you mean {close[0]}?"
    return f"there is no {kind} {name!r}; " + (f"use {', '.join(known)}" if known else "add it")


def check_known(names: Iterable[str], known: Collection[str], kind: str, owner: str) -> None:
    for name in names:
        if not isinstance(name, str) or name not in known:
            raise DataError(f"there is no {kind} {name!r}; {owner} has {', '.join(known)}")
