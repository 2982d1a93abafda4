"""The M step for the lexical probabilities of both directions."""

import os

import numpy as np


def K(name, default):
    return float(os.environ.get(name, default))


class LexiconEstimator:
    def __init__(self, pairs, source, target):
        self.words = [np.ascontiguousarray(pairs[:, k]) + 1 for k in (0, 1)]
        self.freq = [
            np.r_[0, np.bincount(c.tokens, minlength=len(c.symbols))].astype(float)
            for c in (source, target)
        ]

        def num(words, numbers):
            return np.array([0] + [numbers.setdefault(w, len(numbers) + 1) for w in words])

        n = int(K("STEM", 4))
        shared = {}
        self.stem_of = [
            num([w[:n].casefold() for w in c.symbols], shared) for c in (source, target)
        ]
        self.S = S = len(shared) + 1
        keys, self.sp = np.unique(
            self.stem_of[0][self.words[0]] * S + self.stem_of[1][self.words[1]], return_inverse=True
        )
        self.stems = [keys // S, keys % S]
        self.same = (self.stems[0] == self.stems[1]) & (self.stems[0] > 0)
        self.sfreq = [np.bincount(s, f, S) for s, f in zip(self.stem_of, self.freq)]
        self.share = [
            (f / np.maximum(sf[s], 1))[w]
            for f, sf, s, w in zip(self.freq, self.sfreq, self.stem_of, self.words)
        ]
        self.size = len(pairs)

    def uniform(self):
        return np.ones((self.size, 2), np.float32)

    def estimate(self, counts):
        out = np.empty((self.size, 2), np.float32)
        sc = np.bincount(self.sp, counts) + K("SAME", 1) * self.same
        D = K("D", 0)

        def smooth(c, given, gen, prior, a):
            c = c * (gen > 0)
            tot = np.bincount(given, c)
            kept = c * c / (c + D + 1e-30)
            if K("RET", 0):
                return (kept + (a + tot - np.bincount(given, kept))[given] * prior) / (tot + a)[
                    given
                ]
            return (kept + a * prior) / (tot + a)[given]

        for g in (0, 1):
            o = 1 - g
            base = 1 / np.count_nonzero(self.sfreq[o])
            st = smooth(sc, self.stems[g], self.stems[o], base, K("B", 1))
            out[:, g] = (
                smooth(counts, self.words[g], self.words[o], st[self.sp] * self.share[o], K("A", 3))
                + 1e-12
            )
        return out
