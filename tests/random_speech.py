"""Seeded random HMMs, and frames of scores as an FST."""

from random_fsts import WORDS, cost, make_fst

SENONES = ["s1", "s2", "s3", "s4"]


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
