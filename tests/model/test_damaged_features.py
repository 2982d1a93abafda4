import contextlib
import math
import shutil
from pathlib import Path

import numpy as np
import pytest

import cascade
from cascade import DataError

RELEASED = Path(__file__).parents[1] / "released" / "2f53c07"


@pytest.mark.parametrize("value", [-math.inf, -3e38])
def test_features_that_overflow_end_no_search_in_a_crash(value, tmp_path):
    folder = shutil.copytree(RELEASED / "moses", tmp_path / "model")
    features = np.load(folder / "phrase_table.npy")
    features[:, 0] = value
    np.save(folder / "phrase_table.npy", features)
    with contextlib.suppress(DataError):
        assert np.isfinite([*cascade.load(folder).lattice("Ab ba").best().features.values()]).all()


def test_an_error_stays_one_line_whatever_it_quotes():
    assert str(DataError("a\nb\u2028c\x1b é")) == r"a\nb\u2028c\x1b é"
