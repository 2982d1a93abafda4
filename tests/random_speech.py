"""Seeded random HMMs, frames of scores, and plain ways to search them."""

import numpy as np
from random_fsts import WORDS, cost, make_fst

SENONES = ["s1", "s2", "s3", "s4"]
LETTERS = ["<blank>", "|", *"abcdefghijklmnopqrstuvwxyz"]


def random_hmms(rng, most_states):
    """An H of the shape that the search expands itself, with skips."""
    arcs, first = [], 1
    for name in WORDS:
        senones = rng.choices(SENONES, k=rng.randint(1, most_states))
        arcs.append((0, first, senones[0], name, 0))
        for i in range(len(senones)):
            arcs += [
                (first + i, first + j, senones[j], "<eps>", cost(rng))
                for j in range(i, min(i + 3, len(senones)))
            ]
            if i + 2 >= len(senones):
                arcs.append((first + i, 0, "<eps>", "<eps>", cost(rng)))
        first += len(senones)
    return make_fst(arcs, {0: 0}, SENONES, WORDS)


def frames_fst(scores):
    arcs = [
        (t, t + 1, senone, senone, float(score))
        for t, row in enumerate(scores)
        for senone, score in zip(SENONES, row, strict=True)
    ]
    return make_fst(arcs, {len(scores): 0}, SENONES, SENONES)


def viterbi(costs, labels, blank):
    """The best CTC alignment of the labels, with a blank allowed around each."""
    states = np.full(2 * len(labels) + 1, blank)
    states[1::2] = labels
    can_skip = (states[2:] != blank) & (states[2:] != states[:-2])
    best = np.full(len(states), np.inf)
    best[:2] = costs[0, states[:2]]
    for frame in costs[1:]:
        before = best.copy()
        best[1:] = np.minimum(best[1:], before[:-1])
        best[2:] = np.minimum(best[2:], np.where(can_skip, before[:-2], np.inf))
        best += frame[states]
    return best[-2:].min()


def posteriors(spelling, tokens=LETTERS, doubt=0.05):
    """Made-up probabilities: two frames for each token, then a blank."""
    columns = [k for token in spelling for k in (tokens.index(token),) * 2 + (0,)]
    return (1 - doubt) * np.eye(len(tokens))[columns] + doubt / len(tokens)


def total(path, components):
    return np.dot([w for each in components for w in each.weights.values()], path.features)


def lattice_best(lattice, components):
    sources, targets, _, features = lattice.arcs()
    costs = np.append(0, np.full(targets.max(), np.inf))
    weights = [w for each in components for w in each.weights.values()]
    for source, target, weight in zip(sources, targets, features @ weights, strict=True):
        costs[target] = min(costs[target], costs[source] + weight)
    return costs[-1]
