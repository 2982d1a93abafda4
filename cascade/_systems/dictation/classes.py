"""The pure tri-class language model, learnt by EM from text whose classes are hidden."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cascade._engine.fst.corpus import Corpus
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.indexing import Floats, Ints
from cascade._engine.fst.symbols import EPSILON, UNKNOWN
from cascade._io.progress import task
from cascade._sources.lm.classes import class_names

ITERATIONS = 6
_BATCH_VALUES = 1 << 21
_LEAST_SHARE = 1e-3  # of a word's occurrences, for a class to keep it


@dataclass(frozen=True, eq=False)
class ClassModel:
    """`contextual[a, b, c]` is p(c | a, b), and `lexical[f, c]` is p(f | c).

    The last class of `contextual` is the edge of the sentence, and has no words.
    """

    contextual: Floats
    lexical: Floats

    @classmethod
    def train(cls, corpus: Corpus, allowed: NDArray[np.bool_], iterations: int) -> Self:
        """Baum-Welch, where word f may have class c if `allowed[f, c]`."""
        size = allowed.shape[1] + 1
        shares = allowed * (np.bincount(corpus.tokens) / allowed.sum(axis=1))[:, None]
        model = cls(np.full((size,) * 3, 1 / size), _normalized(shares))
        with task("Estimating the class model", iterations) as advance:
            for _ in range(iterations):
                trigrams, words = model.expected_counts(corpus)
                words[words < _LEAST_SHARE * words.sum(axis=1, keepdims=True)] = 0
                model = cls(_witten_bell(trigrams), _normalized(words))
                advance()
        return model

    def expected_counts(self, corpus: Corpus) -> tuple[Floats, Floats]:
        """Of class trigrams, and of words with their classes."""
        trigrams, words = np.zeros_like(self.contextual), np.zeros_like(self.lexical)
        for places in self._batches(corpus):
            counts, posteriors = self._forward_backward(corpus.tokens[places])
            trigrams += counts
            np.add.at(words, corpus.tokens[places], posteriors)
        return trigrams, words

    def tag(self, corpus: Corpus) -> Ints:
        """The most likely class of each token."""
        if (np.count_nonzero(self.lexical, axis=1) == 1).all():
            return np.asarray(self.lexical.argmax(axis=1)[corpus.tokens])
        tags = np.empty(len(corpus.tokens), np.int64)
        for places in self._batches(corpus):
            tags[places] = self._forward_backward(corpus.tokens[places])[1].argmax(axis=2)
        return tags

    def cost(self, emissions: Floats) -> float:
        """Equation 4: -ln of the sum over class sequences, given p(fᵢ | c, e) for each word."""
        _, scales = self._forward(_with_edge(emissions[:, None]))
        return -float(np.log(scales).sum())

    def graph(self) -> Graph:
        """Scores the classes and removes them. Words pass through."""
        size = len(self.contextual)
        a, b, c = np.indices((size, size, size - 1)).reshape(3, -1)
        states, loops = np.arange(size * size), np.ones(size * size, int)
        costs = -np.log(self.contextual)
        return Graph.build(
            sources=np.append(a * size + b, states),
            targets=np.append(b * size + c, states),
            ilabels=np.append(c + 2, loops),
            olabels=np.append(0 * c, loops),
            weights=np.append(costs[a, b, c], 0 * loops),
            finals=costs[..., -1].ravel(),
            start=size * size - 1,
            input_symbols=[EPSILON, UNKNOWN, *class_names(size - 1)],
            output_symbols=[EPSILON, UNKNOWN],
        )

    @staticmethod
    def contextual_of(graph: Graph) -> Floats:
        """The parameters that `graph` was made from."""
        size, arcs = math.isqrt(len(graph.states)), graph.arcs
        costs = arcs["weight"][arcs["ilabel"] > 1].reshape(size * size, size - 1)
        costs = np.column_stack([costs, graph.states["final"]]).astype(np.float64)
        return np.asarray(np.exp(-costs).reshape(size, size, size))

    def _batches(self, corpus: Corpus) -> Iterator[Ints]:
        """The places of the tokens of sentences of one length: positions × sentences."""
        lengths = np.diff(corpus.offsets)
        for length in np.unique(lengths).tolist():
            starts = corpus.offsets[:-1][lengths == length]
            step = max(_BATCH_VALUES // (length * len(self.contextual) ** 2), 1)
            for first in range(0, len(starts), step):
                yield starts[first : first + step] + np.arange(length)[:, None]

    def _forward(self, emissions: Floats) -> tuple[list[Floats], Floats]:
        """α before each position, as [last class, sentence, class before], and the scales."""
        size, by_last = len(self.contextual), self.contextual.transpose(1, 0, 2).copy()
        alphas = [np.zeros((size, emissions.shape[1], size))]
        alphas[0][-1, :, -1] = 1
        scales = np.empty(emissions.shape[:2])
        for i, emission in enumerate(emissions):
            alpha = alphas[-1] @ by_last
            scales[i] = (alpha.sum(axis=0) * emission).sum(axis=1)
            alpha *= emission / scales[i][:, None]
            alphas.append(alpha.transpose(2, 1, 0).copy())
        return alphas[:-1], scales

    def _forward_backward(self, words: NDArray[np.int32]) -> tuple[Floats, Floats]:
        """The batch's trigram counts, and each token's posterior of each class."""
        emissions = _with_edge(self.lexical[words])
        alphas, scales = self._forward(emissions)
        backwards = self.contextual.transpose(1, 2, 0).copy()
        counts, posteriors = np.zeros_like(self.contextual), np.empty_like(emissions)
        beta = np.ones_like(alphas[0])
        for i in reversed(range(len(emissions))):
            ahead = beta.transpose(2, 1, 0) * (emissions[i] / scales[i][:, None])
            ahead = np.ascontiguousarray(ahead)
            counts += alphas[i].transpose(0, 2, 1) @ ahead
            beta = ahead @ backwards
            posteriors[i] = np.einsum("bsa,bsa->sb", alphas[i], beta)
        return counts.transpose(1, 0, 2) * self.contextual, posteriors[1:, :, :-1]


def _with_edge(emissions: Floats) -> Floats:
    """Positions × sentences × classes, with one more position, where only the edge may stand."""
    padded = np.pad(emissions, ((0, 1), (0, 0), (0, 1)))
    padded[-1, :, -1] = 1
    return padded


def _normalized(counts: Floats) -> Floats:
    return np.asarray(counts / np.maximum(counts.sum(axis=0), np.finfo(float).tiny))


def _witten_bell(trigrams: Floats) -> Floats:
    """A count below 1 makes only that much of a new event."""
    p = np.full(len(trigrams), 1 / len(trigrams))
    for counts in trigrams.sum(axis=(0, 1)), trigrams.sum(axis=0), trigrams:
        new = np.maximum(np.minimum(counts, 1).sum(axis=-1, keepdims=True), 1)
        p = (counts + new * p) / (counts.sum(axis=-1, keepdims=True) + new)
    return p
