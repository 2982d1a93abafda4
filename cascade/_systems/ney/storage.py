"""The tables of local averaging, as one NumPy archive."""

from dataclasses import astuple
from pathlib import Path

import numpy as np

from cascade._io.saved_arrays import (
    are_indices,
    are_probabilities,
    as_array,
    as_words,
    require,
    saved_arrays,
    write_arrays,
)
from cascade._systems.ney.averaging import Averaging
from cascade._systems.ney.form import Form
from cascade._systems.ney.tables import UNKNOWN_WORD, Bigram, Lexicon, Sparse


def write_averaging(averaging: Averaging, path: Path) -> None:
    lexicon, bigram = averaging.lexicon, averaging.bigram
    arrays = (
        *(as_array(lexicon.sources), as_array(lexicon.targets)),
        *(lexicon.f, lexicon.e, lexicon.inverse, lexicon.direct),
        *(bigram.backoffs, bigram.unigrams),
        *(column for each in (lexicon.own, lexicon.taken, bigram.own) for column in astuple(each)),
    )
    write_arrays(path, {f"arr_{number}": each for number, each in enumerate(arrays)})


def read_averaging(form: Form, path: Path) -> Averaging:
    with saved_arrays(path) as named:
        sources, targets, f, e, inverse, direct, backoffs, unigrams, *rest = named.values()
        own, taken, bigrams = (Sparse(*rest[at : at + 3]) for at in range(0, len(rest), 3))
        lexicon = Lexicon(as_words(sources), as_words(targets), f, e, inverse, direct, own, taken)
        bigram = Bigram(bigrams, backoffs, unigrams)
        _check(lexicon, bigram)
    return Averaging(form, lexicon, bigram)


def _check(lexicon: Lexicon, bigram: Bigram) -> None:
    words, targets = len(lexicon.sources), len(lexicon.targets)
    for matrix, height, width in [
        (Sparse(lexicon.e, lexicon.f, lexicon.inverse), targets, words),
        (Sparse(lexicon.e, lexicon.f, lexicon.direct), targets, words),
        (lexicon.own, words, len(lexicon.f)),
        (lexicon.taken, words, targets),
        (bigram.own, words, words),
    ]:
        size = len(matrix.values)
        require(are_indices(matrix.rows, size, height), are_indices(matrix.columns, size, width))
        require(are_probabilities(matrix.values, size), (np.diff(matrix.rows) >= 0).all())
    require(are_probabilities(bigram.backoffs, words), are_probabilities(bigram.unigrams, words))
    require(UNKNOWN_WORD in lexicon.f)
