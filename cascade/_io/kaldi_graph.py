"""HCLG.fst and words.txt.

OpenFst trusts the sizes and indices in a file, so a damaged one could end the process there.
"""

import struct
from array import array
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from cascade._io.errors import DataError
from cascade._io.files import StrPath, read_bytes
from cascade._io.text import Text, name_of, read_lines

_MAGIC = struct.pack("<i", 2125659606)
_HAS_INPUTS, _HAS_OUTPUTS, _IS_ALIGNED = 1, 2, 4
_VERSIONS = {"vector": (2,), "const": (1, 2)}
_ALIGNED_VERSION = 1
_ARC_WORDS, _CONST_STATE_WORDS, _VECTOR_STATE_WORDS = 4, 5, 3


@dataclass(frozen=True)
class Hclg:
    start: int
    finals: NDArray[np.float32]
    sources: NDArray[np.integer]
    ilabels: NDArray[np.int32]
    olabels: NDArray[np.int32]
    weights: NDArray[np.float32]
    targets: NDArray[np.int32]
    words: dict[int, str] = field(default_factory=dict, kw_only=True)  # Kaldi leaves them out


def read_hclg(path: StrPath) -> Hclg:
    """A vector or const FST in the tropical semiring."""
    data = read_bytes(path)
    if not data.startswith(_MAGIC):
        raise DataError(f"{path}: not a binary OpenFst file; give the graph folder's HCLG.fst")
    try:
        return _parse(data, path)
    except DataError:
        raise
    except (struct.error, ValueError, OverflowError):
        raise DataError(f"{path}: cut short or damaged; copy it again") from None


def _parse(data: bytes, path: StrPath) -> Hclg:
    kind, at = _string(data, len(_MAGIC))
    arc_type, at = _string(data, at)
    if kind not in _VERSIONS or arc_type != "standard":
        raise DataError(
            f"{path}: a {kind[:40]!r} FST with {arc_type[:40]!r} arcs; "
            "give a whole HCLG as a vector or const FST with standard arcs"
        )
    version, flags, _, start, num_states, num_arcs = struct.unpack_from("<iiQqqQ", data, at)
    if version not in _VERSIONS[kind]:
        raise DataError(
            f"{path}: version {version} of the {kind} format is unknown; write it with OpenFst 1.8"
        )
    at += 40
    _, at = _symbols(data, at) if flags & _HAS_INPUTS else ({}, at)
    words, at = _symbols(data, at) if flags & _HAS_OUTPUTS else ({}, at)
    if kind == "vector":
        finals, counts, arcs = _vector(data, at, num_states)
    else:
        alignment = 16 if flags & _IS_ALIGNED or version == _ALIGNED_VERSION else 1
        finals, counts, arcs = _const(data, at, num_states, num_arcs, alignment)
    if not 0 <= start < len(finals):
        raise DataError(f"{path}: the graph has no start state; build it again")
    if counts.sum() != len(arcs):
        raise ValueError
    ilabels, olabels, weights, targets = arcs.T
    sources = np.repeat(np.arange(len(finals)), counts)
    costs = weights.view("<f4")
    return Hclg(start, finals.view("<f4"), sources, ilabels, olabels, costs, targets, words=words)


def _string(data: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + struct.unpack_from("<I", data, at)[0]
    return data[at + 4 : end].decode(errors="replace"), end


def _symbols(data: bytes, at: int) -> tuple[dict[int, str], int]:
    _, at = _string(data, at + len(_MAGIC))
    _, count = struct.unpack_from("<qq", data, at)
    symbols, at = {}, at + 16
    for _ in range(count):
        symbol, at = _string(data, at)
        symbols[struct.unpack_from("<q", data, at)[0]] = symbol
        at += 8
    return symbols, at


def _vector(data: bytes, at: int, num_states: int) -> tuple[NDArray[np.int32], ...]:
    """Each state's final weight and number of arcs come before its arcs."""
    words, heads, head = np.frombuffer(data, "<i4", offset=at), array("q"), 0
    while head < len(words):
        heads.append(head)
        (count,) = struct.unpack_from("<Q", data, at + 4 * (head + 1))
        head += _VECTOR_STATE_WORDS + _ARC_WORDS * count
    if head != len(words) or num_states not in (-1, len(heads)):  # a stream's size is unknown
        raise ValueError
    states = np.array(heads, np.int64)[:, None] + np.arange(_VECTOR_STATE_WORDS)
    arcs = np.delete(words, states.ravel()).reshape(-1, _ARC_WORDS)
    return words[states[:, 0]], words[states[:, 1]], arcs


def _const(
    data: bytes, at: int, num_states: int, num_arcs: int, alignment: int
) -> tuple[NDArray[np.int32], ...]:
    at += -at % alignment
    states = np.frombuffer(data, "<i4", num_states * _CONST_STATE_WORDS, at)
    at += states.nbytes + -states.nbytes % alignment
    arcs = np.frombuffer(data, "<i4", num_arcs * _ARC_WORDS, at)
    finals, firsts, counts, _, _ = states.reshape(-1, _CONST_STATE_WORDS).T
    if len(finals) != num_states or (firsts != np.cumsum(counts) - counts).any():
        raise ValueError
    return finals, counts, arcs.reshape(-1, _ARC_WORDS)


def read_pairs(text: Text, role: str, form: str, encoding: str | None) -> list[tuple[str, str]]:
    """The two fields of each line of a file such as words.txt or utt2spk."""
    pairs = []
    for number, line in enumerate(read_lines(text, encoding), 1):
        match line.split():
            case [key, value]:
                pairs.append((key, value))
            case [_, *_]:
                raise DataError(f"{name_of(text, role)}, line {number}: write it as `{form}`")
    return pairs


def read_words(text: Text, encoding: str | None) -> dict[int, str]:
    name, words = name_of(text, "the words"), dict[int, str]()
    for word, label in read_pairs(text, name, "word number", encoding):
        if not label.isdecimal() or len(label) > 10 or words.setdefault(int(label), word) != word:
            raise DataError(
                f"{name}: {word!r} has no number of its own; give the graph's words.txt"
            )
    return words
