"""Tells the formats of language models apart by their content."""

from cascade._errors import DataError
from cascade._formats.files import StrPath, read_bytes
from cascade._lm import arpa, sphinx
from cascade._lm.model import NgramModel
from cascade._progress import task

# A mark within the first bytes, what it marks, and the way out.
_FOREIGN = (
    (b"mmap lm http://kheafield.com", "a KenLM binary", "give the ARPA file it was built from"),
    (b"Darpa Trigram LM", "a Sphinx DMP model", "convert it with sphinx_lm_convert"),
    (b"SRILM_BINARY_NGRAM", "an SRILM binary", "convert it with ngram -write-lm"),
    (b"\xd6\xfd\xb2\x7e", "an OpenFst file", "give the ARPA file it was built from"),
    (b"BZh9", "compressed by bzip2", "unpack it with bunzip2"),
    (b"\xfd7zXZ", "compressed by xz", "unpack it with unxz"),
)


def read_lm(path: StrPath, *, encoding: str | None = None) -> NgramModel:
    """Read an ARPA file or a Sphinx binary trie. Either may be compressed by gzip."""
    with task("Reading the language model"):
        data = read_bytes(path)
        for mark, kind, fix in _FOREIGN:
            if mark in data[:32]:
                raise DataError(f"{path}: this is {kind}, which Cascade cannot read; {fix}")
        parse = sphinx.parse_sphinx if data.startswith(sphinx.MAGIC) else arpa.parse_arpa
        return parse(data, path, encoding)
