"""Composes lattices with a language model."""

import atexit
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cascade._engine.component import Component
from cascade._engine.fst import constfst
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import EPSILON, UNKNOWN, escape
from cascade._io.errors import DataError
from cascade._io.files import StrPath, reporting
from cascade._model.lattice.arcs import Arcs
from cascade._model.lattice.sorting import MOST_ARCS, sorted_arcs
from cascade._native import _engine
from cascade._sources.lm import lm_graph, read_lm

FEATURE = "source_lm"

_FINAL = -1


@dataclass(frozen=True)
class _Moves:
    """The arcs of a composition from state 0, and then its final weights as arcs to `_FINAL`."""

    sources: list[int]
    targets: list[int]
    origins: NDArray[np.int32]  # the lattice's arc, from 1; or 0 where the model moves alone
    costs: NDArray[np.float64]

    @classmethod
    def of(cls, expansion: _engine.Expansion) -> Self:
        """No `Graph` is made, since that would copy the model's vocabulary for each lattice."""
        fst = expansion.fst()
        states, arcs = np.frombuffer(fst.states(), constfst.STATE), fst.arcs.view(constfst.ARC)
        finals = np.flatnonzero(np.isfinite(states["final"]))
        costs = expansion.features().reshape(len(arcs) + len(states), -1).sum(axis=1)
        return cls(
            sources=np.append(np.repeat(np.arange(len(states)), states["arcs"]), finals).tolist(),
            targets=arcs["target"].tolist() + [_FINAL] * len(finals),
            origins=np.pad(arcs["ilabel"], (0, len(finals))),
            costs=np.append(costs[: len(arcs)], costs[len(arcs) + finals]),
        )


class Rescorer:
    """A language model, compiled for any number of lattices."""

    def __init__(self, lm: Component) -> None:
        self._lm = lm._native()
        self._known = set(lm._graph.native.input_symbols())

    def symbol(self, word: str) -> str:
        """The model's spelling of the word, in another case if need be; or else <unk>."""
        spellings = map(escape, (word, word.lower(), word.upper()))
        return next((symbol for symbol in spellings if symbol in self._known), UNKNOWN)

    def rescore(self, arcs: Arcs, weights: Mapping[str, float]) -> tuple[Arcs, dict[str, float]]:
        """States are split by the model's contexts, and an arc is added for </s>."""
        new_weights = {**weights, FEATURE: weights.get(FEATURE, 1.0)}
        moves = self._compose(arcs)
        if _FINAL not in moves.targets:
            raise self._no_path(arcs)
        is_own = moves.origins > 0
        features = np.zeros((len(is_own), len(new_weights)))
        features[is_own, : len(weights)] = arcs.features[moves.origins[is_own] - 1]
        features[:, list(new_weights).index(FEATURE)] = moves.costs
        words = [arcs.words[label] for label in np.append(0, arcs.labels)[moves.origins]]
        links = list(zip(moves.sources, moves.targets, words, features.tolist(), strict=True))
        return sorted_arcs(links, 0, _FINAL, len(new_weights), _times(arcs, moves)), new_weights

    def _compose(self, arcs: Arcs) -> _Moves:
        """Each arc reads its own number, from 1, so that its copies can be traced."""
        symbols = [EPSILON, *map(self.symbol, arcs.words[1:])]
        table = {symbol: label for label, symbol in enumerate(dict.fromkeys(symbols))}
        graph = Graph.build(
            sources=arcs.sources,
            targets=arcs.targets,
            ilabels=np.arange(len(arcs.labels)) + 1,
            olabels=np.array([table[symbol] for symbol in symbols])[arcs.labels],
            finals=np.where(np.arange(arcs.num_states) == arcs.num_states - 1, 0, np.inf),
            input_symbols=[EPSILON, *map(str, range(len(arcs.labels)))],
            output_symbols=list(table),
        )
        cascade = _engine.Cascade([Component._of("lattice", graph)._native(), self._lm])
        try:
            expansion = _engine.Expansion(cascade, MOST_ARCS)
        except DataError as error:
            raise DataError(f"{str(error).partition(';')[0]}; prune the lattice first") from None
        return _Moves.of(expansion)

    def _no_path(self, arcs: Arcs) -> DataError:
        lacking = [word for word in arcs.words[1:] if self.symbol(word) == UNKNOWN]
        example = f", and lacks {lacking[0]!r}" if lacking else ""
        return DataError(
            f"the language model accepts no path of the lattice{example}; use one with {UNKNOWN}"
        )


def rescorer(lm: StrPath | Component) -> Rescorer:
    """The last model is kept, so that a loop over lattices compiles it once."""
    if isinstance(lm, Component):
        return _compiled(lm, None)
    with reporting(lm, "read"):
        status = Path(lm).stat()
    return _compiled(Path(lm), (status.st_ino, status.st_mtime_ns, status.st_size))


def read_rescorer(path: StrPath, encoding: str | None = None) -> Rescorer:
    return Rescorer(Component._of(FEATURE, lm_graph(read_lm(path, encoding=encoding))))


@lru_cache(maxsize=1)
def _compiled(lm: Path | Component, _version: object) -> Rescorer:
    return Rescorer(lm) if isinstance(lm, Component) else read_rescorer(lm)


atexit.register(_compiled.cache_clear)  # nanobind reports what outlives its module as a leak


def _times(arcs: Arcs, moves: _Moves) -> dict[int, float] | None:
    """A state has the time of the lattice's state in it. The model's empty arcs take none."""
    if arcs.times is None:
        return None
    times = {0: arcs.times[0]}
    ends = arcs.times[arcs.targets].tolist()
    # States are numbered as they are found, so a source has its time before its arcs come.
    for source, target, origin in zip(
        moves.sources, moves.targets, moves.origins.tolist(), strict=True
    ):
        times[target] = ends[origin - 1] if origin else times[source]
    return times
