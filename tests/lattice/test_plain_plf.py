"""Lines that are read a column at a time give what the general reader gives."""

import random

import pytest

from cascade._lattice import plf


def columns(arcs):
    return arcs.links(), arcs.features.tolist(), arcs.words


@pytest.mark.parametrize("probabilities", [False, True])
def test_on_random_lines(probabilities):
    rng, plain = random.Random(0), 0
    words = ["a", "b", "é", "),", "(", "*EPS*", "it's", "a b"]
    scores = [0.5, 1, 2.5e-07, 0.25, 0, -0.5, 1e40]
    for _ in range(600):
        nodes = [
            [
                (*rng.choices(words, [9] * 3 + [1] * 5), *rng.choices(scores, [9] * 4 + [1] * 3), j)
                for j in rng.choices([1, 2, 0], [20, 3, 1], k=rng.randint(1, 2))
            ]
            for _ in range(rng.randint(1, 4))
        ]
        line = "".join("(" + "".join(f"{arc}," for arc in node) + ")," for node in nodes)
        if arcs := plf._plain_arcs(f"({line})", probabilities):
            assert columns(arcs) == columns(plf._any_arcs(f"({line})", probabilities))
            plain += 1
    assert 100 < plain < 500
