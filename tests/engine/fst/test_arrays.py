import numpy as np
import pytest

from cascade import DataError
from cascade._native import _arrays


@pytest.mark.parametrize("rows", [0, 1, 1000])
def test_pairs_are_numbered_as_they_first_appear(rows):
    left, right = np.random.default_rng(rows).integers(-3, 20, (2, rows))
    pairs = list(zip(left, right, strict=True))
    distinct = list(dict.fromkeys(pairs))
    numbers, firsts = _arrays.number_pairs(left, right)
    assert numbers.tolist() == list(map(distinct.index, pairs))
    assert firsts.tolist() == list(map(pairs.index, distinct))


@pytest.mark.parametrize("rows", [0, 1, 1000])
def test_groups_are_ordered_as_by_a_stable_sort(rows):
    groups, left, right = np.random.default_rng(rows).integers(0, 7, (3, rows))
    order, bounds = _arrays.group(groups, 9)
    assert order.tolist() == np.argsort(groups, kind="stable").tolist()
    assert np.diff(bounds).tolist() == np.bincount(groups, minlength=9).tolist()
    order, _ = _arrays.sorted_groups(groups, 9, left, right)
    assert order.tolist() == np.lexsort((right, left, groups)).tolist()


def test_indices_are_checked():
    for group in -1, 2:
        with pytest.raises(DataError, match="not there"):
            _arrays.group(np.array([group]), 2)
    with pytest.raises(DataError, match="differ in length"):
        _arrays.number_pairs(np.arange(2), np.arange(3))
