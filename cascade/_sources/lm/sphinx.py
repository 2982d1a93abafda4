"""Reads CMU Sphinx's binary trie (.lm.bin).

After the magic come the order, the counts, the tables of quantised values, the unigrams, a bit
array for each longer order, and the words. The trie is keyed newest word first: a record holds
the word that goes before its parent's n-gram, and where its own children begin.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from cascade._io.encodings import codec_of
from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._native import _ngram
from cascade._sources.lm.model import HIGHEST_ORDER, NgramModel, blocks
from cascade._sources.lm.vocabulary import symbols_of

MAGIC = b"Trie Language Model"

_UNIGRAM = np.dtype([("probability", "<f4"), ("backoff", "<f4"), ("first_child", "<u4")])
_COST_PER_UNIT = np.float32(-math.log(1.0001))
_QUANTISED_BITS = 16
_PADDING_BYTES = 8


@dataclass(frozen=True)
class _Records:
    """The records of one order. An extra one closes the last range of children."""

    words: NDArray[np.int32]
    probabilities: NDArray[np.float32]
    backoffs: NDArray[np.float32]
    first_child: NDArray[np.int32]


class _Cursor:
    def __init__(self, data: bytes) -> None:
        self._rest = memoryview(data)[len(MAGIC) :]

    def take(self, dtype: DTypeLike, count: int) -> NDArray[Any]:
        size = np.dtype(dtype).itemsize * count
        if size > len(self._rest):
            raise DataError("it is cut short")
        taken, self._rest = self._rest[:size], self._rest[size:]
        return np.frombuffer(taken, dtype)

    def number(self, dtype: DTypeLike) -> int:
        return int(self.take(dtype, 1).item())

    def bit_fields(self, count: int, widths: list[int]) -> list[NDArray[np.int32]]:
        """The columns of `count` records that are packed bit by bit, the lowest bit first."""
        packed = self.take("u1", (count * sum(widths) + 7) // 8 + _PADDING_BYTES)
        windows = np.ndarray(len(packed) - 7, "<i8", packed, strides=1)
        columns = [np.empty(count, np.int32) for _ in widths]
        for block in blocks(range(count)):
            bits = np.arange(block.start, block.stop) * sum(widths)
            for column, width in zip(columns, widths, strict=True):
                column[block] = (windows[bits >> 3] >> (bits & 7)) & ((1 << width) - 1)
                bits += width
        return columns


def parse_sphinx(data: bytes, name: StrPath, encoding: str | None) -> NgramModel:
    cursor, builder = _Cursor(data), _ngram.TrieBuilder()
    try:
        counts = [cursor.number("<u4") for _ in range(cursor.number("u1"))]
        if not 0 < len(counts) <= HIGHEST_ORDER:
            raise DataError(f"its order is {len(counts)}, not from 1 to {HIGHEST_ORDER}")
        with np.errstate(invalid="ignore"):  # the builder refuses NaN
            _add_ngrams(_read_records(cursor, counts), counts[0], builder)
        words = cursor.take("u1", cursor.number("<u4")).tobytes().split(b"\0")[:-1]
        if not len(words) == len(set(words)) == counts[0]:
            raise DataError("its words do not match its 1-grams")
        arrays = builder.finish(len(counts))
    except DataError as error:
        raise DataError(f"{name}: damaged Sphinx model ({error}); copy the file again") from None
    return NgramModel(len(counts), symbols_of(_decode_words(words, name, encoding), name), *arrays)


def _decode_words(words: list[bytes], name: StrPath, encoding: str | None) -> list[str]:
    codec = codec_of(b"\n".join([b"", *words, b""]), encoding)
    try:
        return [word.decode(codec) for word in words]
    except UnicodeDecodeError:
        raise DataError(
            f"{name}: its words are not {codec} text; name their encoding, as in --encoding cp1252"
        ) from None


def _read_records(cursor: _Cursor, counts: list[int]) -> Iterator[_Records]:
    order, quantised = len(counts), _QUANTISED_BITS
    tables = []
    if order > 1:
        cursor.number("<u4")  # unused
        # From the bigrams up: probabilities and then, below the highest order, back-offs.
        tables = [cursor.take("<f4", 1 << quantised) for _ in range(2 * order - 3)]
    unigrams = cursor.take(_UNIGRAM, counts[0] + 1)
    yield _Records(
        np.arange(counts[0], dtype=np.int32),
        unigrams["probability"],
        unigrams["backoff"],
        unigrams["first_child"].astype(np.int32),
    )
    word_bits = counts[0].bit_length()
    for i in range(1, order - 1):
        widths = [word_bits, quantised, quantised, counts[i + 1].bit_length()]
        words, backoffs, probabilities, first_child = cursor.bit_fields(counts[i] + 1, widths)
        yield _Records(
            words, tables[2 * i - 2][probabilities], tables[2 * i - 1][backoffs], first_child
        )
    if order > 1:
        words, probabilities = cursor.bit_fields(counts[-1] + 1, [word_bits, quantised])
        yield _Records(
            words, tables[-1][probabilities], np.zeros(len(words), np.float32), np.zeros_like(words)
        )


def _add_ngrams(orders: Iterator[_Records], num_words: int, builder: _ngram.TrieBuilder) -> None:
    # The header may count more records than there are, so the parents' pointers decide.
    ngrams, first_child = np.empty((1, 0), np.int32), np.array([0, num_words])
    for records in orders:
        children, count = np.diff(first_child), first_child[-1]
        if first_child[0] != 0 or (children < 0).any() or count >= len(records.first_child):
            raise DataError("its pointers are out of order")
        ngrams = np.column_stack([records.words[:count], np.repeat(ngrams, children, axis=0)])
        for block in blocks(range(count)):
            builder.add(
                ngrams[block],
                records.probabilities[block] * _COST_PER_UNIT,
                records.backoffs[block] * _COST_PER_UNIT,
            )
        first_child = records.first_child[: count + 1].astype(np.int64)
