"""The bi-lexical parameters and the spoken words, as one NumPy archive."""

from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path

import numpy as np

from cascade._dictation.bilexicon import BiLexicon
from cascade._dictation.predictions import Predictions
from cascade._dictation.triclass import Smoothing, TriClass
from cascade._errors import DataError
from cascade._formats.files import reporting

_ARRAYS = [field.name for field in fields(BiLexicon) if field.name != "sources"]


def write_bilexicon(lexicon: BiLexicon, spoken: Sequence[str], path: Path) -> None:
    arrays = {name: getattr(lexicon, name) for name in _ARRAYS}
    for name, symbols in ("sources", lexicon.sources), ("spoken", spoken):
        arrays[name] = np.frombuffer("\n".join(symbols).encode(), np.uint8)
    np.savez(path, **arrays)


def read_triclass(path: Path, smoothing: Smoothing, constant: float) -> TriClass:
    lexicon, words = _read(path)
    return TriClass(words, lexicon, smoothing, constant)


def read_predictions(path: Path, silent: Sequence[str]) -> Predictions:
    lexicon, words = _read(path)
    if len(lexicon.words) != len(words):
        raise DataError(f"{path} is of a tri-class model; train the model again")
    return Predictions(words, silent, lexicon)


def _read(path: Path) -> tuple[BiLexicon, list[str]]:
    damaged = DataError(f"{path} is damaged; copy or train the model again")
    with reporting(path, "read"), path.open("rb") as file:
        try:
            arrays = dict(np.load(file))
            sources, spoken = (
                arrays.pop(name).tobytes().decode().split("\n") for name in ("sources", "spoken")
            )
            lexicon = BiLexicon(sources=sources, **arrays)
            if _is_sound(lexicon, len(spoken)):
                return lexicon, spoken
        except Exception:  # zipfile and NumPy's header parser raise many kinds
            raise damaged from None
    raise damaged


def _is_sound(lexicon: BiLexicon, words: int) -> bool:
    entries, pairs = len(lexicon.words), len(lexicon.entries)
    indices = [
        (lexicon.words, entries, words),
        (lexicon.classes, entries, entries + words),
        (lexicon.entries, pairs, entries),
        (lexicon.offsets, len(lexicon.sources) + 1, pairs + 1),
    ]
    probabilities = [(lexicon.lexical, entries), (lexicon.probabilities, pairs)]
    return (
        all(
            each.dtype == np.int64 and each.shape == (size,) and 0 <= each.min() <= each.max() < end
            for each, size, end in indices
        )
        and all(each.shape == (size,) and (each > 0).all() for each, size in probabilities)
        and len(np.unique(lexicon.words)) == words
    )
