"""The bi-lexical parameters and the spoken words, as one NumPy archive."""

from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path

import numpy as np

from cascade._io.errors import DataError
from cascade._io.saved_arrays import (
    are_indices,
    are_probabilities,
    as_array,
    as_words,
    require,
    saved_arrays,
    write_arrays,
)
from cascade._systems.dictation.bilexicon import BiLexicon
from cascade._systems.dictation.predictions import Predictions
from cascade._systems.dictation.triclass import Smoothing, TriClass

_ARRAYS = [field.name for field in fields(BiLexicon) if field.name != "sources"]


def write_bilexicon(lexicon: BiLexicon, spoken: Sequence[str], path: Path) -> None:
    arrays = {name: getattr(lexicon, name) for name in _ARRAYS}
    write_arrays(path, arrays | {"sources": as_array(lexicon.sources), "spoken": as_array(spoken)})


def read_triclass(path: Path, smoothing: Smoothing, constant: float) -> TriClass:
    lexicon, words = _read(path)
    return TriClass(words, lexicon, smoothing, constant)


def read_predictions(path: Path, silent: Sequence[str]) -> Predictions:
    lexicon, words = _read(path)
    if len(lexicon.words) != len(words):
        raise DataError(f"{path} is of a tri-class model; train the model again")
    return Predictions(words, silent, lexicon)


def _read(path: Path) -> tuple[BiLexicon, list[str]]:
    with saved_arrays(path) as arrays:
        sources, spoken = as_words(arrays.pop("sources")), as_words(arrays.pop("spoken"))
        lexicon = BiLexicon(sources=sources, **arrays)
        _check(lexicon, len(spoken))
    return lexicon, spoken


def _check(lexicon: BiLexicon, words: int) -> None:
    entries, pairs = len(lexicon.words), len(lexicon.entries)
    require(
        are_indices(lexicon.words, entries, words),
        are_indices(lexicon.classes, entries, entries + words),
        are_indices(lexicon.entries, pairs, entries),
        are_indices(lexicon.offsets, len(lexicon.sources) + 1, pairs + 1),
        are_probabilities(lexicon.lexical, entries) and lexicon.lexical.all(),
        are_probabilities(lexicon.probabilities, pairs),
        len(np.unique(lexicon.words)) == words,
    )
