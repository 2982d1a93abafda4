"""Reads and writes ARPA files."""

import codecs
import gzip
import io
from collections.abc import Iterator
from pathlib import Path

from cascade._errors import DataError
from cascade._formats.files import StrPath
from cascade._formats.replacing import replacing
from cascade._formats.text import decode
from cascade._lm.model import HIGHEST_ORDER, NgramModel, blocks, node_ranges
from cascade._lm.vocabulary import symbols_of, word_of
from cascade._native import _ngram

_BYTES_PER_PIECE = 1 << 23


def parse_arpa(data: bytes, name: StrPath, encoding: str | None) -> NgramModel:
    data = _as_utf8(data, name, encoding)
    builder = _ngram.TrieBuilder()
    parser = _ngram.ArpaParser(builder, HIGHEST_ORDER)
    file = io.BytesIO(data)
    try:
        while piece := file.read(_BYTES_PER_PIECE) + file.readline():
            parser.feed(piece)
        order = parser.finish()
    except DataError as error:
        raise DataError(f"{name}, {error}") from None
    try:
        words = [word.decode() for word in parser.vocabulary()]
    except UnicodeDecodeError:
        decode(data, name)  # refuses, naming the line
        raise
    return NgramModel(order, symbols_of(words, name), *builder.finish(order))


def _as_utf8(data: bytes, name: StrPath, encoding: str | None) -> bytes:
    """UTF-8 is left alone: a model is large, and may tell apart words that NFC would merge."""
    if encoding or b"\0" in data:
        data = decode(data, name, encoding).encode()
    data = data.removeprefix(codecs.BOM_UTF8)
    return data if b"\n" in data else data.replace(b"\r", b"\n")


def write_arpa(model: NgramModel, path: StrPath) -> None:
    """A name that ends in .gz gets gzip. The same model always gives the same bytes."""
    words = [word_of(symbol) for symbol in model.symbols]
    for word in words:
        if word.encode().split() != [word.encode()]:
            raise DataError(f"{path}: ARPA cannot hold the word {word!r}; split it at white space")
    with replacing(path) as file:
        if Path(path).suffix.lower() == ".gz":
            with gzip.GzipFile("", "wb", compresslevel=4, fileobj=file, mtime=0) as compressed:
                compressed.writelines(_pieces(model, words))
        else:
            file.writelines(_pieces(model, words))


def _pieces(model: NgramModel, words: list[str]) -> Iterator[bytes]:
    trie = model.trie()
    yield b"\\data\\\n"
    for length, size in enumerate(model.sizes, 1):
        yield b"ngram %d=%d\n" % (length, size)
    for length, nodes in enumerate(node_ranges(model.first_child, model.order), 1):
        yield b"\n\\%d-grams:\n" % length
        for block in blocks(nodes):
            yield trie.arpa_lines(words, block.start, block.stop)
    yield b"\n\\end\\\n"
