from itertools import product

import numpy as np
import pytest

from cascade._native._align import Symmetrization, symmetrize

NEIGHBOURS = [(-1, 0), (0, -1), (1, 0), (0, 1), (-1, -1), (-1, 1), (1, -1), (1, 1)]


def best_links(forward, backward):
    return (
        [(i - 1, j) for j, i in enumerate(forward.argmax(axis=1)) if i],
        [(i, j - 1) for i, j in enumerate(backward.argmax(axis=1)) if j],
    )


def intersection(forward, backward):
    one, other = best_links(forward, backward)
    return set(one) & set(other)


def grow_diag_final_and(forward, backward):
    one, other = best_links(forward, backward)
    links, before = intersection(forward, backward), None

    def free(link):
        return [all(link[side] != taken[side] for taken in links) for side in (0, 1)]

    while links != before:
        before = set(links)
        for i, j, (down, right) in product(range(len(backward)), range(len(forward)), NEIGHBOURS):
            new = (i + down, j + right)
            if (i, j) in links and new in one + other and any(free(new)):
                links.add(new)
    for link in one + other:
        if all(free(link)):
            links.add(link)
    return links


def posterior(forward, backward):
    return set(zip(*np.nonzero((forward[:, 1:].T + backward[:, 1:]) / 2 > 0.5), strict=True))


@pytest.mark.parametrize("plain", [intersection, grow_diag_final_and, posterior])
def test_symmetrization_equals_a_plain_rendering(plain):
    rng = np.random.default_rng(0)
    for sources, targets in rng.integers(1, 9, (300, 2)):
        forward = rng.dirichlet([0.2] * (sources + 1), targets).astype(np.float32)
        backward = rng.dirichlet([0.2] * (targets + 1), sources).astype(np.float32)
        method = Symmetrization[plain.__name__.upper()]
        assert symmetrize(forward, backward, method) == sorted(plain(forward, backward))
