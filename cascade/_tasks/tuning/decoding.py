"""The decoding step of tuning: for an input, the model's answer and its alternatives."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cascade._engine.tuples.columns import Columns
from cascade._engine.tuples.fst import TupleFst
from cascade._model.alternatives import WordLattice, listed
from cascade._model.cascade import Cascade
from cascade._model.lattice.lattice import Lattice
from cascade._model.stage import Found
from cascade._native import _mert
from cascade._tasks.tuning.pool import Candidates, Vector, written
from cascade._tasks.tuning.sources import Options, Source

Method: TypeAlias = Literal["lattice", "nbest"]

_MOST_ARCS = 300  # of a lattice; they bound the time and the memory of a line search
_ARCS_PER_WORD = 20  # in their place for a long recording
_LIST_SIZE = 100
_TIE = 1e-3  # of cost: the decoder adds in single precision


@dataclass(frozen=True)
class Decoded:
    text: str
    alternatives: WordLattice | Candidates | None


def decode(
    model: Cascade,
    source: Source,
    options: Options,
    language: str | None,
    beam: float | None,
    method: Method | None,
) -> Decoded:
    """A recogniser's language is None. With no method, there are no alternatives."""
    named, found = model.weights, model._stages.run(source, beam, **options)
    if method is None:
        return Decoded(_best(found, language), None)
    weights = np.array(list(named.values()))
    if language is None:
        lattice = _as_phrases(found.lattice(None, None), [*named])
    else:
        lattice = found.word_lattice(language, model.word_beam.width, [*named])
    lattice = replace(lattice, features=np.ascontiguousarray(lattice.features))
    excess = _mert.excess_costs(lattice.sources, lattice.targets, lattice.features, weights)
    best = np.flatnonzero(excess < _TIE)
    if np.array_equal(lattice.sources[best[1:]], lattice.targets[best[:-1]]):
        text = written(model.text, _tokens(lattice, best), language, source)
    else:  # only the decoder knows how it breaks a tie
        text = _best(found, language)
    spoken = _ARCS_PER_WORD * len(text.split()) * (language is None)
    lattice = _pruned(lattice, excess, max(_MOST_ARCS, spoken))
    return Decoded(text, lattice if method == "lattice" else _nbest(lattice, named))


def _best(found: Found, language: str | None) -> str:
    return found.best().source if language is None else found.best().translations[language]


def _tokens(lattice: WordLattice, path: NDArray[np.integer]) -> list[str]:
    return [token for label in lattice.labels[path].tolist() for token in lattice.phrases[label]]


def _as_phrases(lattice: Lattice, names: list[str]) -> WordLattice:
    arcs = lattice._arcs
    if not len(arcs.labels):
        return listed([([], {})], names)
    columns = np.array([[own == name for name in names] for own in lattice.weights], np.float32)
    phrases = [word.split() for word in arcs.words]
    features = arcs.features @ columns
    return WordLattice(arcs.sources, arcs.targets, arcs.labels, phrases, features, tuple(names))


def _pruned(lattice: WordLattice, excess: Vector, most: int) -> WordLattice:
    if len(excess) <= most:
        return lattice
    kept = excess < np.partition(excess, most)[most] + _TIE
    return replace(
        lattice,
        sources=lattice.sources[kept],
        targets=lattice.targets[kept],
        labels=lattice.labels[kept],
        features=lattice.features[kept],
    )


def _nbest(lattice: WordLattice, weights: dict[str, float]) -> Candidates:
    # Symbols of a joint model that differ only in other languages are one label here.
    symbols, merged = np.unique([" ".join(each) for each in lattice.phrases], return_inverse=True)
    last = lattice.targets.max()
    columns = Columns.of(
        sources=lattice.sources,
        targets=lattice.targets,
        ilabels=merged[lattice.labels],
        olabels=merged[lattice.labels],
        features=lattice.features,
        final=np.arange(last + 1) == last,
        input_symbols=symbols.tolist(),
        output_symbols=symbols.tolist(),
    )
    paths = TupleFst._of(columns, weights)._best_arcs(_LIST_SIZE)
    features = [columns.features[path].sum(axis=0) for path in paths]
    return Candidates([_tokens(lattice, path) for path in paths], np.array(features, np.float32))
