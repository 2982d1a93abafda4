"""Tells the formats of language models apart by their content."""

import math
import re

from cascade._engine.fst.symbols import UNKNOWN
from cascade._io.errors import DataError
from cascade._io.files import StrPath, file_name, read_blocks
from cascade._io.progress import log, task
from cascade._sources.lm import arpa, sphinx
from cascade._sources.lm.model import NgramModel

_BLOCK_BYTES = 1 << 20
_MISSING_UNKNOWN_COST = 100 * math.log(10)  # KenLM's

_COMPILE = "convert it with compile-lm --text=yes"
# A mark at the start, perhaps after its length, what it marks, and the way out.
_FOREIGN = (
    (b"mmap lm http://kheafield.com", "a KenLM binary", "give the ARPA file it was built from"),
    (b"Darpa Trigram LM", "a Sphinx DMP model", "convert it with sphinx_lm_convert"),
    (b"SRILM_BINARY_NGRAM", "an SRILM binary", "convert it with ngram -write-lm"),
    (b"blmt ", "an IRSTLM binary", _COMPILE),
    (b"iARPA", "IRSTLM's intermediate form", _COMPILE),  # it looks like ARPA, with other numbers
    (b"qARPA", "quantised by IRSTLM", "give the ARPA file it was built from"),
    (b"\xd6\xfd\xb2\x7e", "an OpenFst file", "give the ARPA file it was built from"),
)


def read_lm(path: StrPath, *, encoding: str | None = None) -> NgramModel:
    """Read an ARPA file or a Sphinx binary trie. Either may be compressed."""
    with task("Reading the language model"):
        name, blocks = file_name(path), read_blocks(path, _BLOCK_BYTES)
        first = next(blocks)
        for mark, kind, fix in _FOREIGN:
            if re.match(rb"(Q|.{4})?" + re.escape(mark), first, re.DOTALL):
                raise DataError(f"{name}: this is {kind}, which Cascade cannot read; {fix}")
        if first.startswith(sphinx.MAGIC):
            return sphinx.parse_sphinx(b"".join([first, *blocks]), name, encoding)
        return arpa.parse_arpa(first, blocks, name, encoding)


def read_open_lm(path: StrPath, encoding: str | None) -> NgramModel:
    """A model with no <unk> gets one, or else it would lose every sentence with an unknown word."""
    lm = read_lm(path, encoding=encoding)
    if UNKNOWN in lm.symbols:
        return lm
    log.warning(f"{path} has no {UNKNOWN}; as in Moses, unknown words get a log10 of -100")
    return lm.with_unknown(_MISSING_UNKNOWN_COST)
