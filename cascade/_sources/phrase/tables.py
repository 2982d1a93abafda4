"""Phrase tables from a user's files, values and components."""

from collections.abc import Iterable, Sequence
from numbers import Real
from os import PathLike
from typing import TypeAlias

import numpy as np

from cascade._engine.component import Component
from cascade._engine.fst.corpus import Corpus
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import EPSILON, FAILURE, JOINER, unescape
from cascade._engine.reordering import ORIENTATIONS, UNCOUNTED
from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.text import given_line
from cascade._parallel.spill import Workspace
from cascade._sources.phrase.graphs import PHRASE_PENALTY, UNKNOWN_WORDS, score_names
from cascade._sources.phrase.moses_table import read_table, with_orientations
from cascade._sources.phrase.stream import Inventory
from cascade._sources.phrase.table import PhraseTable, Side

Pair: TypeAlias = Sequence[str | float | Sequence[float]]
"""A source phrase, a target phrase, and probabilities, one by one or as a list."""

_HIGHEST_COST = 100  # as in Moses


def table_of(
    source: StrPath | Iterable[Pair],
    scores: Sequence[str] | None,
    prefix: str,
    orientations: StrPath | None,
    encoding: str | None,
) -> PhraseTable:
    """Without `scores`, the columns get their usual names after the `prefix`."""
    is_file = isinstance(source, str | PathLike)
    table = read_table(source, None, encoding) if is_file else _of_pairs(source)  # type: ignore[arg-type]
    count = len(table.costs)
    names = [prefix + each for each in score_names(count)] if scores is None else list(scores)
    own = set(names) - {PHRASE_PENALTY, UNKNOWN_WORDS, *ORIENTATIONS}
    if isinstance(scores, str) or not len(own) == len(names) == count:
        raise DataError(f"the table has {count} scores; give a list with a new name for each")
    costs = dict(zip(names, table.costs.values(), strict=True))
    table = PhraseTable(table.source, table.target, costs)
    return table if orientations is None else with_orientations(table, orientations, encoding)


def _of_pairs(pairs: Iterable[Pair]) -> PhraseTable:
    if not isinstance(pairs, Iterable):
        raise DataError(f"a {type(pairs).__name__} is no phrase table; give a file or entries")
    entries = [_entry(pair, number) for number, pair in enumerate(pairs, 1)]
    if not entries:
        raise DataError("there are no phrase pairs; give at least one")
    sources, targets, scores = zip(*entries, strict=True)
    for number, own in enumerate(scores, 1):
        if len(own) != len(scores[0]):
            raise DataError(f"entry {number} has {len(own)} scores, and the first {len(scores[0])}")
    with np.errstate(divide="ignore"):
        columns = np.minimum(-np.log(scores), _HIGHEST_COST).astype(np.float32).T
    costs = dict(zip(score_names(len(columns)), columns, strict=True))
    return PhraseTable(_side(sources), _side(targets), costs)


def _entry(pair: Pair, number: int) -> tuple[tuple[str, ...], tuple[str, ...], list[float]]:
    match pair:
        case [str(source), str(target), [*scores]] | [str(source), str(target), *scores]:
            valid = [float(p) for p in scores if isinstance(p, Real) and 0 <= float(p) < np.inf]
            if source.split() and 0 < len(valid) == len(scores):
                return tuple(given_line(source).split()), tuple(given_line(target).split()), valid
    raise DataError(
        f"entry {number} is {pair!r:.100}; give a source phrase, a target phrase and "
        "probabilities, which are plain numbers from 0 up"
    )


def _side(phrases: Sequence[tuple[str, ...]]) -> Side:
    numbers = {phrase: number for number, phrase in enumerate(dict.fromkeys(phrases))}
    return Side(Corpus.of(numbers), np.array([numbers[each] for each in phrases]))


def inventory_of(symbols: Sequence[str]) -> Inventory:
    """The phrases of a symbol table, in its order."""
    phrases = Corpus.of(each.split(JOINER) for each in symbols[1:] if each != FAILURE)
    # They were symbols already, and are not to be escaped a second time.
    inventory = Inventory(list(map(unescape, phrases.symbols)), Workspace())
    inventory.add(phrases.tokens, phrases.offsets)
    return inventory


def united(tables: Sequence[Component], name: str) -> Component:
    """An entry that a later table repeats in every feature is there once."""
    if not tables:
        raise DataError("a union needs at least one table")
    given = [pair for each in tables for pair in each.weights.items()]
    names = sorted(dict(given), key=ORIENTATIONS.__contains__)
    inputs, outputs, blocks = {EPSILON: 0}, {EPSILON: 0}, []
    for table in tables:
        graph, arcs = table._graph, table._graph.arcs
        is_table = len(graph.states) == 1 and graph.states["final"][0] == 0 and arcs["ilabel"].all()
        if not is_table or table._limits or FAILURE in table.input_symbols:
            raise DataError(
                f"{table.name!r} is no table of phrase pairs; it must have one state, which is "
                "final at no cost, and read a phrase on every arc"
            )
        block = np.zeros((len(arcs), 2 + len(names)), np.int32)
        block[:, 0] = _merged(inputs, table.input_symbols)[arcs["ilabel"]]
        block[:, 1] = _merged(outputs, table.output_symbols)[arcs["olabel"]]
        columns = [2 + names.index(each) for each in table.weights]
        block.view(np.float32)[:, columns] = graph.feature_matrix()[: len(arcs)] + 0.0
        blocks.append(block)
    rows = np.concatenate(blocks)
    rows = rows[np.unique(rows.view(f"V{rows[0].nbytes}"), return_index=True)[1]]
    graph = Graph.build(
        sources=np.zeros(len(rows), np.int32),
        targets=0,
        ilabels=rows[:, 0],
        olabels=rows[:, 1],
        weights=rows.view(np.float32)[:, 2:],
        summed=sum(each not in UNCOUNTED for each in names),
        finals=[0],
        input_symbols=list(inputs),
        output_symbols=list(outputs),
    )
    weights = dict(reversed(given))
    return tables[0]._with(name=name, graph=graph, weights={each: weights[each] for each in names})


def _merged(labels: dict[str, int], symbols: Sequence[str]) -> np.ndarray:
    """Adds the symbols, and gives the new label of each old one."""
    return np.array([0, *(labels.setdefault(each, len(labels)) for each in symbols[1:])])
