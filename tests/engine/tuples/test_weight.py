import math

import pytest

from cascade import DataError
from cascade.semirings import TupleWeight


def test_the_laws(make):
    done = make("check")
    assert done.returncode == 0, done.stdout + done.stderr


def test_plus_compares_the_cost_and_then_the_components():
    a, b = TupleWeight([1, 3]), TupleWeight([3, 1])
    assert a + b == b + a == a != b
    assert (TupleWeight([1, 3], [1, 2]) + TupleWeight([3, 1], [1, 2])).components == (3, 1)


def test_zero_and_negative_scales_keep_their_components():
    product = TupleWeight([1, 2, 3], [0, -1, 0.5]) * TupleWeight([4, 1, 1], [0, -1, 0.5])
    assert (product.cost, product.components) == (-1, (5, 3, 4))


def test_identities_and_division():
    a, zero, one = TupleWeight([0.1, -7]), TupleWeight.zero(), TupleWeight.one()
    assert a + zero == a * one == a * a / a == a
    assert (a * zero).cost == math.inf
    assert len({a / a, one, TupleWeight([-0.0])}) == 1
    with pytest.raises(ZeroDivisionError):
        a / zero


@pytest.mark.parametrize("given", [([math.nan],), ([math.inf], [0]), ([1, 2], [1]), ("12",), (3,)])
def test_bad_values_are_refused(given):
    with pytest.raises(DataError):
        TupleWeight(*given)
