"""The names of features, and their weights."""

import math
from collections.abc import Mapping
from numbers import Real

from cascade._errors import DataError
from cascade._search.component import check_name


def checked_weights(weights: Mapping[str, float]) -> dict[str, float]:
    for name, weight in weights.items():
        check_name(name)
        if not isinstance(weight, Real) or not math.isfinite(weight):
            raise DataError(f"the weight of {name!r} is {weight!r}; give a finite number")
    return {name: float(weight) for name, weight in weights.items()}
