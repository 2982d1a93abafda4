from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

_Ints: TypeAlias = NDArray[np.int32]
_Offsets: TypeAlias = NDArray[np.int64]

_Phrases: TypeAlias = tuple[_Ints, _Offsets]
_Text: TypeAlias = tuple[_Ints, _Offsets, _Ints, _Offsets, _Ints, _Offsets]

NULL: int

class Lexicon:
    def __init__(self, words: _Ints, probabilities: NDArray[np.float32]) -> None: ...

def extracted_size(text: _Text, max_length: int, /) -> int:
    """`text` is the source, the target and the links, each with its offsets."""

def extract(
    text: _Text, lexicon: Lexicon, max_length: int, parts: int, /
) -> tuple[_Ints, _Offsets]: ...
def count_by_source(
    occurrences: _Ints, longest_singleton: int, parts: int, /
) -> tuple[
    _Phrases,
    tuple[_Ints, _Ints, NDArray[np.float32], _Ints],
    tuple[_Ints, _Offsets],
    tuple[NDArray[np.int64], NDArray[np.int64]],
]:
    """The fields of `SourcePart` in phrase/counting.h: the sources; the entries' sources, rows and
    lexical costs, and the sources' sums; the reports; the totals and the spectrum."""

def count_by_target(reports: _Ints, bounds: _Offsets, /) -> tuple[_Phrases, _Ints, _Offsets]: ...

class Speller:
    def __init__(self, words: list[str], joiner: str) -> None: ...
    def entries(
        self, tokens: _Ints, offsets: _Offsets, first_label: int, /
    ) -> NDArray[np.uint8]: ...

class TableSide:
    def vocabulary(self) -> list[str]: ...
    def phrases(self) -> tuple[_Ints, _Offsets]: ...
    def entries(self) -> _Ints: ...

class TableParser:
    def __init__(self, columns: int) -> None: ...
    def feed(self, text: bytes) -> None: ...
    @property
    def source(self) -> TableSide: ...
    @property
    def target(self) -> TableSide: ...
    def costs(self) -> NDArray[np.float32]: ...
