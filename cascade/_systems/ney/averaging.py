"""Local averaging (Ney, section 4.1): from a recogniser's alternatives to those of the target."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from cascade._engine.fst.indexing import Floats, Ints, ranges
from cascade._engine.fst.symbols import escape, unescape
from cascade._model.lattice.arcs import Arcs
from cascade._model.lattice.distances import arc_posteriors
from cascade._model.lattice.lattice import Lattice
from cascade._systems.ney.form import Form
from cascade._systems.ney.graphs import PAIR_FEATURES
from cascade._systems.ney.tables import END_WORD, START_WORD, UNKNOWN_WORD, Bigram, Lexicon, Mixture

_START: Mixture = {START_WORD: 1.0}
_END: Mixture = {END_WORD: 1.0}
_LEAST = 1e-30  # stands for a posterior that underflows


@dataclass(frozen=True)
class _Position:
    """A word of the recognised sentence, and its competitors."""

    word: str
    likelihoods: Mixture  # p(x | f), up to a factor
    posteriors: Mixture  # the recogniser's p(f | x)
    copy: str  # the likeliest word that the lexicon lacks


@dataclass(frozen=True, eq=False)
class Averaging:
    form: Form
    lexicon: Lexicon
    bigram: Bigram

    def __call__(self, lattice: Lattice) -> tuple[list[str], Arcs]:
        """The recognised words, and for each a slot of target words with `PAIR_FEATURES`.

        The single-best form is the forward-backward form with only those words as neighbours.
        """
        positions = list(self._positions(lattice))
        heard = [
            {self._number(each.word): 1.0} if self.form == "single-best" else each.likelihoods
            for each in positions
        ]
        alphas = list(accumulate(heard, self._forward, initial=_START))[:-1]
        betas = list(accumulate(heard[::-1], self._backward, initial=_END))[-2::-1]
        slots = list(map(self._slot, positions, alphas, betas))
        return [each.word for each in positions], _chain(slots)

    def _slot(
        self, position: _Position, before: Mixture, after: Mixture
    ) -> tuple[list[str], Floats]:
        """p(x | e) = Σ p(x | f) p(f | f', e) p(f'' | f) / Σ p(f | f', e) p(f'' | f).

        Both sums are over every f that e translates, heard or not.
        """
        lexicon, size = self.lexicon, len(self.lexicon.sources)
        e = np.unique(np.concatenate([self._translations[f] for f in position.likelihoods]))
        owners, pairs = ranges(lexicon.e.searchsorted(e), lexicon.e.searchsorted(e + 1))
        f = lexicon.f[pairs]
        prior = lexicon.after(before, pairs) * self.bigram.before(after)[f]
        joint = _dense(position.likelihoods, size)[f] * prior
        inverse = np.bincount(owners, joint) / np.bincount(owners, prior)
        direct = np.bincount(owners, _dense(position.posteriors, size)[f] * lexicon.direct[pairs])
        words = [
            position.copy if each == UNKNOWN_WORD else unescape(lexicon.targets[each])
            for each in e.tolist()
        ]
        return words, np.column_stack([-np.log(inverse), -np.log(direct), e == UNKNOWN_WORD])

    def _forward(self, previous: Mixture, likelihoods: Mixture) -> Mixture:
        """α(j, f) = p(x_j | f) Σ α(j - 1, f') p(f | f')."""
        if len(likelihoods) == 1:
            return likelihoods
        words, alpha = list(previous), list(previous.values())
        sums = {f: float(self.bigram.before({f: 1})[words] @ alpha) for f in likelihoods}
        return _normalized({f: p * sums[f] for f, p in likelihoods.items()})

    def _backward(self, following: Mixture, likelihoods: Mixture) -> Mixture:
        """β(j, f) = p(x_j | f) Σ p(f'' | f) β(j + 1, f'')."""
        if len(likelihoods) == 1:
            return likelihoods
        rest = self.bigram.before(following)
        return _normalized({f: p * rest[f] for f, p in likelihoods.items()})

    def _positions(self, lattice: Lattice) -> Iterator[_Position]:
        """The slots of the confusion network that the best path has a word in.

        Arcs of different lengths have acoustic scores that cannot be compared. So p(x | f) is the
        posterior without the recogniser's language model, in which whole paths compete.
        """
        arcs = lattice._arcs
        without_lm = {name: 0.0 for name in lattice.weights if name == "source_lm"}
        acoustic = arc_posteriors(arcs, lattice.with_weights(without_lm)._costs())
        numbers = [self._number(word) for word in arcs.words]
        best = set(lattice._best_arcs().tolist())
        for slot in lattice._slots():
            for pivot in best.intersection(slot.arcs):
                likelihoods = [(numbers[arcs.labels[arc]], acoustic[arc]) for arc in slot.arcs]
                posteriors = [(self._number(word), p) for word, p in slot.words.items()]
                unknown = (w for w, _ in slot.choices() if w and self._number(w) == UNKNOWN_WORD)
                word = arcs.words[int(arcs.labels[pivot])]
                yield _Position(word, _summed(likelihoods), _summed(posteriors), next(unknown, ""))

    def _number(self, word: str) -> int:
        return self._numbers.get(escape(word), UNKNOWN_WORD)

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {self.lexicon.sources[f]: f for f in self._translations}

    @cached_property
    def _translations(self) -> dict[int, Ints]:
        order = np.argsort(self.lexicon.f, kind="stable")
        words, starts = np.unique(self.lexicon.f[order], return_index=True)
        return dict(zip(words.tolist(), np.split(self.lexicon.e[order], starts[1:]), strict=True))


def _summed(shares: Sequence[tuple[int, float]]) -> Mixture:
    sums: defaultdict[int, float] = defaultdict(float)
    for f, share in shares:
        sums[f] += max(share, _LEAST)
    return _normalized(sums)


def _normalized(mixture: Mixture) -> Mixture:
    total = sum(mixture.values())
    return {f: weight / total for f, weight in mixture.items()}


def _dense(mixture: Mixture, size: int) -> Floats:
    vector = np.zeros(size)
    vector[list(mixture)] = list(mixture.values())
    return vector


def _chain(slots: Sequence[tuple[list[str], Floats]]) -> Arcs:
    arcs = [
        (j, j + 1, word, costs)
        for j, (words, features) in enumerate(slots)
        for word, costs in zip(words, features.tolist(), strict=True)
    ]
    return Arcs.of(arcs, len(PAIR_FEATURES))
