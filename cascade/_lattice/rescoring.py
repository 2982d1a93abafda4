"""Composes lattices with a language model."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path

import numpy as np

from cascade._errors import DataError
from cascade._formats.files import StrPath, reporting
from cascade._fst.graph import Graph
from cascade._fst.symbols import EPSILON, UNKNOWN, escape
from cascade._lattice.arcs import Arcs
from cascade._lattice.sorting import Link, sorted_arcs
from cascade._lm import lm_graph, read_lm
from cascade._native import _engine
from cascade._search.component import Component
from cascade._tuples.columns import Columns

FEATURE = "source_lm"

_MAX_ARCS = 5_000_000
_FINAL = -1


class Rescorer:
    """A language model, compiled for any number of lattices."""

    def __init__(self, lm: Component) -> None:
        self._lm = lm._native()
        self._width = len(lm.weights)
        self._known = set(lm._graph.native.input_symbols())

    def symbol(self, word: str) -> str:
        """The model's spelling of the word, in another case if need be; or else <unk>."""
        spellings = map(escape, (word, word.lower(), word.upper()))
        return next((symbol for symbol in spellings if symbol in self._known), UNKNOWN)

    def rescore(self, arcs: Arcs, weights: Mapping[str, float]) -> tuple[Arcs, dict[str, float]]:
        """States are split by the model's contexts, and an arc is added for </s>."""
        new_weights = {**weights, FEATURE: weights.get(FEATURE, 1.0)}
        composed = self._compose(arcs)
        if not composed.final.any():
            raise self._no_path(arcs)
        finals = np.flatnonzero(composed.final)
        sources = [*composed.sources.tolist(), *finals.tolist()]
        targets = [*composed.targets.tolist(), *[_FINAL] * len(finals)]
        origins = np.concatenate([composed.ilabels, np.zeros_like(finals)])

        features = np.zeros((len(origins), len(new_weights)))
        features[origins > 0, : len(weights)] = arcs.features[origins[origins > 0] - 1]
        scores = np.concatenate([composed.features, composed.final_features[finals]])
        features[:, list(new_weights).index(FEATURE)] = scores.sum(axis=1)
        words = [arcs.words[label] for label in np.append(0, arcs.labels)[origins]]
        links: list[Link] = list(zip(sources, targets, words, features.tolist(), strict=True))
        times = _times(arcs, composed)
        return sorted_arcs(links, composed.start, _FINAL, len(new_weights), times), new_weights

    def _compose(self, arcs: Arcs) -> Columns:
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
            expansion = _engine.Expansion(cascade, _MAX_ARCS)
        except DataError as error:
            raise DataError(f"{str(error).partition(';')[0]}; prune the lattice first") from None
        rows = expansion.features().reshape(-1, 1 + self._width)
        return Columns.of_graph(Graph.from_native(expansion.fst()), rows)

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


def _times(arcs: Arcs, composed: Columns) -> dict[int, float] | None:
    """A state has the time of the lattice's state in it. The model's empty arcs take none."""
    if arcs.times is None:
        return None
    times = {composed.start: arcs.times[0], _FINAL: arcs.times[-1]}
    ends = arcs.times[arcs.targets].tolist()
    # States are numbered as they are found, so a source has its time before its arcs come.
    columns = composed.sources.tolist(), composed.targets.tolist(), composed.ilabels.tolist()
    for source, target, origin in zip(*columns, strict=True):
        times[target] = ends[origin - 1] if origin else times[source]
    return times
