"""Reads and writes ARPA files."""

import codecs
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain

from cascade._io.compression import compressing
from cascade._io.encodings import codec_of
from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.progress import log
from cascade._io.replacing import replacing
from cascade._io.text import text_blocks
from cascade._native import _ngram
from cascade._sources.lm.model import HIGHEST_ORDER, NgramModel, blocks, node_ranges
from cascade._sources.lm.vocabulary import symbols_of, word_of


def parse_arpa(first: bytes, rest: Iterator[bytes], name: str, encoding: str | None) -> NgramModel:
    """From a file's blocks, the last of which is empty."""
    builder = _ngram.TrieBuilder()
    parser = _ngram.ArpaParser(builder, HIGHEST_ORDER)
    for piece in _as_utf8(first, rest, name, encoding):
        with _in_file(name):
            parser.feed(piece)
    with _in_file(name):
        order = parser.finish()
    if line := parser.second_end_line():
        log.warning(f"{name}, line {line}: </s> is listed twice; using this, the later one")
    words: list[str] = []
    try:
        words.extend(word.decode() for word in parser.vocabulary())
    except UnicodeDecodeError:
        raise DataError(
            f"{name}, line {parser.line_of(len(words))}: not utf-8 text; "
            "name its encoding, as in --encoding cp1252"
        ) from None
    return NgramModel(order, symbols_of(words, name), *builder.finish(order))


@contextmanager
def _in_file(name: str) -> Iterator[None]:
    try:
        yield
    except DataError as error:
        raise DataError(f"{name}, {error}") from None


def _as_utf8(
    first: bytes, rest: Iterator[bytes], name: str, encoding: str | None
) -> Iterator[bytes]:
    """UTF-8 is left alone: a model may have a word both with a byte-order mark and without."""
    if codec_of(first, encoding) == "utf-8" and b"\n" in first:
        return chain([first.removeprefix(codecs.BOM_UTF8)], rest)
    return map(str.encode, text_blocks(chain([first], rest), name, encoding))


def write_arpa(model: NgramModel, path: StrPath) -> None:
    """A name such as lm.gz gets its compression. The same model always gives the same bytes."""
    words = [word_of(symbol) for symbol in model.symbols]
    for word in words:
        if word.encode().split() != [word.encode()]:
            raise DataError(f"{path}: ARPA cannot hold the word {word!r}; split it at white space")
    with replacing(path) as file, compressing(file, str(path)) as packed:
        packed.writelines(_pieces(model, words))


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
