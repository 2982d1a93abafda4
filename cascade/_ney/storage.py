"""The tables of local averaging, as one NumPy archive."""

from dataclasses import astuple
from pathlib import Path

import numpy as np

from cascade._errors import DataError
from cascade._formats.files import reporting
from cascade._ney.averaging import Averaging
from cascade._ney.form import Form
from cascade._ney.tables import UNKNOWN_WORD, Bigram, Floats, Lexicon, Numbers, Sparse


def write_averaging(averaging: Averaging, path: Path) -> None:
    lexicon, bigram = averaging.lexicon, averaging.bigram
    np.savez(
        path,
        *(
            np.frombuffer("\n".join(words).encode(), np.uint8)
            for words in (lexicon.sources, lexicon.targets)
        ),
        *(lexicon.f, lexicon.e, lexicon.inverse, lexicon.direct),
        *(bigram.backoffs, bigram.unigrams),
        *(column for each in (lexicon.own, lexicon.taken, bigram.own) for column in astuple(each)),
    )


def read_averaging(form: Form, path: Path) -> Averaging:
    with reporting(path, "read"), path.open("rb") as file:
        try:
            arrays = list(np.load(file).values())
            sources, targets = (each.tobytes().decode().split("\n") for each in arrays[:2])
            f, e, inverse, direct, backoffs, unigrams = arrays[2:8]
            own, taken, bigrams = (Sparse(*arrays[at : at + 3]) for at in range(8, len(arrays), 3))
            lexicon = Lexicon(sources, targets, f, e, inverse, direct, own, taken)
            bigram = Bigram(bigrams, backoffs, unigrams)
            is_sound = _is_sound(lexicon, bigram)
        except Exception:  # the readers of zip files and of NumPy's headers raise many kinds
            is_sound = False
    if not is_sound:
        raise DataError(f"{path} is damaged; copy or train the model again")
    return Averaging(form, lexicon, bigram)


def _is_sound(lexicon: Lexicon, bigram: Bigram) -> bool:
    """Whether every index lies in its table, and every value is a probability."""
    words, targets = len(lexicon.sources), len(lexicon.targets)
    matrices = [
        (Sparse(lexicon.e, lexicon.f, lexicon.inverse), targets, words),
        (Sparse(lexicon.e, lexicon.f, lexicon.direct), targets, words),
        (lexicon.own, words, len(lexicon.f)),
        (lexicon.taken, words, targets),
        (bigram.own, words, words),
    ]
    return (
        UNKNOWN_WORD in lexicon.f
        and all(_are_probabilities(each, words) for each in (bigram.backoffs, bigram.unigrams))
        and all(
            _are_indices(each.rows, height)
            and _are_indices(each.columns, width)
            and _are_probabilities(each.values, *{len(each.rows), len(each.columns)})
            and (np.diff(each.rows) >= 0).all()
            for each, height, width in matrices
        )
    )


def _are_indices(array: Numbers, size: int) -> bool:
    return array.dtype == np.int64 and array.ndim == 1 and 0 <= array.min() <= array.max() < size


def _are_probabilities(array: Floats, *shape: int) -> bool:
    return (
        array.dtype == np.float64 and array.shape == shape and 0 <= array.min() <= array.max() <= 1
    )
