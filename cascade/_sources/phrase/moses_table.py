"""Moses' text phrase table: `source ||| target ||| probabilities`."""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from cascade._engine.component import Component
from cascade._engine.fst.corpus import Corpus
from cascade._engine.fst.symbols import FAILURE, JOINER, TERM_SPACE, UNKNOWN, escape, unescape
from cascade._engine.reordering import ORIENTATIONS
from cascade._io.compression import compressing
from cascade._io.errors import DataError
from cascade._io.files import StrPath, read_blocks
from cascade._io.progress import log, task
from cascade._io.replacing import replacing
from cascade._io.text import text_blocks
from cascade._native import _phrase
from cascade._sources.lm.model import blocks
from cascade._sources.phrase.graphs import UNKNOWN_WORDS, score_names, scores_of
from cascade._sources.phrase.table import Costs, PhraseTable, Side

MOSES_ORIENTATIONS = ORIENTATIONS[::2] + ORIENTATIONS[1::2]

_BLOCK_BYTES = 1 << 20
_BAR = "&#124;"


def read_table(path: StrPath, names: Sequence[str] | None, encoding: str | None) -> PhraseTable:
    """`names` are those of the columns of scores. Without them the first line says how many."""
    with task("Reading the phrase table"):
        texts = text_blocks(read_blocks(path, _BLOCK_BYTES), str(path), encoding)
        first = next(texts, "")
        if names is None:
            fields = first.lstrip().partition("\n")[0].split("|||")
            names = score_names(max(1, len("".join(fields[2:3]).split())))
        parser = _phrase.TableParser(len(names))
        for text in chain([first], texts):
            try:
                parser.feed(unicodedata.normalize("NFC", text).encode())
            except DataError as error:
                raise DataError(f"{path}, {error}") from None
    columns = parser.costs().reshape(-1, len(names)).T
    costs = dict(zip(names, columns, strict=True))
    table = PhraseTable(_side(parser.source), _side(parser.target), costs)
    if not len(table):
        raise DataError(f"{path} has no phrase pairs; give Moses' text table")
    return table


def with_orientations(table: PhraseTable, path: StrPath, encoding: str | None) -> PhraseTable:
    """Add the costs of an msd-bidirectional-fe table. A pair that it lacks pays nothing."""
    oriented = read_table(path, MOSES_ORIENTATIONS, encoding)
    rows = table.rows_in(oriented)
    if (rows < 0).all():
        raise DataError(f"{path} has none of the phrase table's pairs; give the one made with it")
    costs = {name: np.append(oriented.costs[name], np.float32(0))[rows] for name in ORIENTATIONS}
    return replace(table, costs=table.costs | costs)


def _side(side: _phrase.TableSide) -> Side:
    return Side(Corpus(list(map(escape, side.vocabulary())), *side.phrases()), side.entries())


def write_table(component: Component, path: StrPath) -> None:
    """Write T without its orientations, or what Moses adds: the phrase penalty and the copies."""
    graph = component._graph
    arcs, names = graph.arcs, list(component.weights)
    inputs, outputs = graph.native.input_symbols(), graph.native.output_symbols()
    if len(graph.states) != 1 or not arcs["ilabel"].all() or FAILURE in inputs:
        raise DataError(
            f"{component.name!r} is no table of phrase pairs; it must have one state, "
            "and read a phrase on every arc"
        )
    costs = graph.feature_matrix()[: len(arcs)]
    kept = np.array([each != UNKNOWN and TERM_SPACE not in each for each in inputs])[arcs["ilabel"]]
    if UNKNOWN_WORDS in names:
        kept &= costs[:, names.index(UNKNOWN_WORDS)] == 0
    scores = [name in scores_of(names) for name in names]
    with task("Writing the phrase table"):
        sources, targets, arcs = _spelled(inputs), _spelled(outputs), arcs[kept]
        _warn_of_bars(inputs + outputs, path)
        lines = _lines(sources[arcs["ilabel"]], targets[arcs["olabel"]], costs[kept][:, scores])
        _write(sorted(lines), path)


def _spelled(symbols: Sequence[str]) -> NDArray[np.object_]:
    """Each label's words, between spaces."""

    def spell(symbol: str) -> str:
        if "\\" in symbol:
            return " ".join(map(unescape, symbol.split(JOINER)))
        return symbol.replace(JOINER, " ")

    return np.array(["", *(spell(each).replace("|", _BAR) for each in symbols[1:])], object)


def _warn_of_bars(symbols: Sequence[str], path: StrPath) -> None:
    if any("|" in symbol for symbol in symbols):
        log.warning(f"{path}: Moses reserves |, so words have {_BAR} for it, as from its tokeniser")


def _lines(
    sources: NDArray[np.object_], targets: NDArray[np.object_], costs: Costs
) -> Iterator[bytes]:
    template = "%s ||| %s |||" + " %.6g" * costs.shape[1] + "\n"
    for block in blocks(range(len(costs))):
        probabilities = np.exp(-costs[block].T, dtype=np.float64).tolist()
        for entry in zip(sources[block], targets[block], *probabilities, strict=True):
            yield (template % entry).encode()


def _write(lines: Sequence[bytes], path: StrPath) -> None:
    with replacing(path) as file, compressing(file, str(path)) as packed:
        packed.writelines(b"".join(lines[block]) for block in blocks(range(len(lines))))
