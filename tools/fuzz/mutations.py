"""Changes to any bytes or text. Each is a function of the data and of a random generator."""

import math
import re
import struct
from random import Random

INTEGERS = (
    0,
    1,
    -1,
    2,
    -2,
    3,
    64,
    255,
    256,
    65535,
    10**6,
    10**8,
    2**31 - 1,
    -(2**31),
    2**32,
    2**62,
)
FLOATS = (0.0, 1.0, -1.0, -30.0, 1e-45, 1e8, -1e8, 1e20, 3e38, -3e38, math.inf, -math.inf, math.nan)

_NUMBERS = [
    *map(str, INTEGERS + FLOATS),
    *[
        "1e308",
        "-1e308",
        "1e999",
        "1e-999",
        "9" * 20,
        "9" * 5000,
        "0x10",
        "1_0",
        "٣",
        "²",
        "-",
        ".",
    ],
]
_WORDS = [
    *["<s>", "</s>", "<unk>", "<eps>", "<phi>", "#0", "*EPS*", "!NULL", "|||", "&a", "*a", ".."],
    *"|\\'\"()[]{},:=#",
    *["", "\0", "\t", "\r", "\n", "\xa0", "\u2028", "\ufeff", "\udcff", "é", "x" * 2000],
]
_NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?")
_TOKEN = re.compile(r"[\w<>/.-]+|\|\|\||\S")


def integer(old: int, rng: Random) -> int:
    return rng.choice([old + 1, old - 1, rng.randrange(16), rng.choice(INTEGERS)])


def word(rng: Random) -> str:
    return rng.choice(_WORDS)


def change_text(data: bytes, rng: Random) -> bytes:
    change = rng.choice([_number, _number, _token, _token, _lines])
    return change(data.decode(errors="surrogateescape"), rng).encode(errors="surrogateescape")


def change_bytes(data: bytes, rng: Random) -> bytes:
    return rng.choice([_bit, _count, _count, _count, _float, _float, _splice, _cut])(data, rng)


def _number(text: str, rng: Random) -> str:
    if not (found := list(_NUMBER.finditer(text))):
        return _token(text, rng)
    old = rng.choice(found)
    new = rng.choice([rng.choice(_NUMBERS), rng.choice(found)[0], str(rng.randrange(-1, 9))])
    return text[: old.start()] + new + text[old.end() :]


def _token(text: str, rng: Random) -> str:
    if not (found := list(_TOKEN.finditer(text))):
        return word(rng)
    old, other = rng.choice(found), rng.choice([rng.choice(found)[0], word(rng)])
    nested = old[0][:5] * rng.choice([2, 3000])
    new = rng.choice([other, other, other, old[0] + other, f"{old[0]} {other}", "", nested])
    return text[: old.start()] + new + text[old.end() :]


def _lines(text: str, rng: Random) -> str:
    """Drops, repeats or moves a few."""
    lines = text.split("\n")
    first = rng.randrange(len(lines))
    some = lines[first : first + rng.choice([1, 1, 1, 3])]
    if rng.random() < 0.6:
        del lines[first : first + len(some)]
    at = rng.randint(0, len(lines))
    lines[at:at] = some * rng.choice([0, 0, 1, 1, 1, 50])
    return "\n".join(lines)


def _place(data: bytes, rng: Random) -> int:
    """Often near an end, since the middle of a large file is mostly values."""
    near = int(rng.expovariate(1 / 200)) % (len(data) + 1)
    return rng.choice([rng.randint(0, len(data)), near, len(data) - near])


def _overwritten(data: bytes, at: int, new: bytes) -> bytes:
    return data[:at] + new + data[at + len(new) :]


def _bit(data: bytes, rng: Random) -> bytes:
    at = _place(data, rng)
    return _overwritten(data, at, bytes(old ^ 1 << rng.randrange(8) for old in data[at : at + 1]))


def _count(data: bytes, rng: Random) -> bytes:
    """Changes what looks like a length, a count or an index: a small number in 4 or 8 bytes."""
    at, size = _place(data, rng), rng.choice([4, 4, 8])
    small = re.compile(rb"[^\0].\0\0|\0\0\0\0(?=[^\0])", re.DOTALL).search(data, at)
    at = small.start() if small else at
    new = integer(int.from_bytes(data[at : at + 4], "little"), rng)
    return _overwritten(data, at, (new % 256**size).to_bytes(size, "little"))


def _float(data: bytes, rng: Random) -> bytes:
    """Changes what looks like a number of ordinary size."""
    at = _place(data, rng)
    ordinary = re.compile(rb"...[\x3d-\x42\xbd-\xc7]", re.DOTALL).search(data, at)
    at = ordinary.start() if ordinary else at
    return _overwritten(data, at, struct.pack("<f", rng.choice(FLOATS)))


def _splice(data: bytes, rng: Random) -> bytes:
    size, at, source = rng.choice([1, 4, 16, 100]), _place(data, rng), _place(data, rng)
    piece = rng.choice([data[source : source + size], rng.randbytes(size), b""])
    return data[:at] + piece + data[at + rng.choice([0, size]) :]


def _cut(data: bytes, rng: Random) -> bytes:
    return data[: _place(data, rng)]
