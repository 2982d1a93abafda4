"""G from a grammar: JSGF, a list of phrases or an FST.

Every state has a way out that reads REJECTED, which L writes for any sounds at all. So speech is
rejected from the point where free sounds explain it better than the grammar's words do.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, ForwardRef, TypeAlias

import numpy as np

from cascade._engine.component import Component
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import (
    EPSILON,
    OTHER_SPEECH,
    REJECTED,
    SLOT,
    UNKNOWN,
    escape,
    unescape,
)
from cascade._io.errors import DataError, check_type
from cascade._io.files import StrPath, read_bytes
from cascade._io.lazy import LazyModule
from cascade._io.text import decode, read_lines, split_lines
from cascade._sources.steering.jsgf import WILDCARD, Automaton, is_jsgf, read_jsgf
from cascade._text.prose import spoken_words

if TYPE_CHECKING:
    import pywrapfst
    from pywrapfst import Fst
else:  # so that other modules' annotations can be read without importing it first
    pywrapfst, Fst = LazyModule("pywrapfst"), ForwardRef("pywrapfst.Fst", module=__name__)

Grammar: TypeAlias = StrPath | Iterable[str] | Component | Fst

REJECTION = "rejection"
_REJECTION_WEIGHT = 0.0
_UNSPELLED = 1.0  # so that a network spells what a wildcard takes
_MOST_STRINGS = 100_000
_BINARY = (2125659606, 2125656924, 5656924)  # an FST, and the two kinds of archive
_TEXT_FST = re.compile(r"\s*\d+(\s+\d+\s+\S+(\s+\S+){0,2}|\s+[-+.\de]+)?\s*")
_CHARSET = re.compile(rb"#JSGF[ \t]+[\w.]+[ \t]+([\w-]+)")


def grammar(
    source: Grammar,
    *,
    name: str = "grammar",
    rule: str | None = None,
    reject: bool = True,
    tokenized: bool = False,
    encoding: str | None = None,
) -> Component:
    """G: an acceptor of a grammar's sentences. Give it to `lexicon` too.

    A word such as `$CONTACT` is a slot, which `Cascade.decode` fills. The wildcard, which takes any
    speech, is `<GARBAGE>` in JSGF, `*` in a list and `<unk>` anywhere.

    Args:
        source: A file or the lines of JSGF or of a list of phrases. Or an FST whose input side is
            the grammar: pynini's, a `Component`, or a binary or text file.
        name: Of the component and of its first feature, the cost that the grammar gives.
        rule: The rule of JSGF or of a FAR archive. By default, all JSGF's public rules.
        reject: Whether other speech is heard as `<unk>`, and not as the nearest sentence. The
            weight of the feature `rejection` then sets how reluctantly.
        tokenized: Whether words are taken as they are. Otherwise they lose case and punctuation.
        encoding: Of a file that is not Unicode, unless its JSGF header tells.

    Returns:
        G.

    Raises:
        DataError: The grammar is malformed, is not finite-state, or has no sentence.
        FileError: A file cannot be read.
    """
    automaton = _automaton(source, rule, tokenized, encoding)
    return Component._of(name, _graph(automaton, reject), {name: 1, REJECTION: _REJECTION_WEIGHT})


def grammar_words(text: str, tokenized: bool, language: str = "") -> list[str]:
    """The words of a line, among which slots keep their capitals."""
    if tokenized:
        return text.split()
    if "$" not in text:
        return spoken_words(text, language)
    pieces = re.split(rf"((?<!\w){SLOT.pattern}(?!\w))", text)
    return [
        word
        for k, each in enumerate(pieces)
        for word in ([each] if k % 2 else spoken_words(each, language))
    ]


def _words(text: str, tokenized: bool) -> list[str]:
    """Symbols, with UNKNOWN for the wildcard."""
    return [
        symbol
        for token in text.split()
        for symbol in (
            [UNKNOWN]
            if token in (WILDCARD, UNKNOWN)
            else map(escape, grammar_words(token, tokenized))
        )
    ]


def _automaton(
    source: Grammar, rule: str | None, tokenized: bool, encoding: str | None
) -> Automaton:
    path = Path(source) if isinstance(source, str | PathLike) else None
    if isinstance(source, Component | pywrapfst.Fst):
        return _of_component(Component("grammar", source), tokenized)
    if path:
        data = read_bytes(path)
        if int.from_bytes(data[:4], "little") in _BINARY:
            return _of_component(Component.from_file("grammar", path, rule=rule), tokenized)
        declared = _CHARSET.match(data)
        own = declared[1].decode() if declared and not data.isascii() else None
        lines = split_lines(decode(data, path, encoding or own))
    else:
        check_type("the grammar", source, Iterable, "a file, a list of lines or an FST")
        lines = read_lines(source, encoding)
    if is_jsgf(text := "\n".join(lines)):
        return read_jsgf(text, path, rule, partial(_words, tokenized=tokenized), encoding)
    if rule is not None:
        raise DataError(f"{path or 'the grammar'} is neither JSGF nor an archive, and has no rules")
    if re.match(r"\s*(#ABNF|<\?xml|<grammar|\\data\\)", text):
        raise DataError(
            f"{path or 'the grammar'} is SRGS or ARPA; give JSGF, a list of phrases or an FST, "
            "or give a language model as --lm"
        )
    lines = [line for line in lines if line.strip() and not line.startswith("# ")]
    if _is_text_fst(lines):
        return _of_text_fst(lines, tokenized, path)
    automaton = Automaton()
    for line in lines:
        automaton.chain(0, 1, _words(line, tokenized))
    return automaton


def _is_text_fst(lines: Sequence[str]) -> bool:
    """A list of numbers that are to be spoken has no arc with a word on it."""
    has_word = any(re.match(r"\s*\d+\s+\d+\s+\D", line) for line in lines)
    has_final = any(len(line.split()) < 3 for line in lines)
    return has_word and has_final and all(map(_TEXT_FST.fullmatch, lines))


def _of_text_fst(lines: Sequence[str], tokenized: bool, path: Path | None) -> Automaton:
    """As fstprint writes an acceptor or a transducer that has symbols."""
    automaton, rows = Automaton(), [line.split() for line in lines]
    states = {row[k]: automaton.state() for row in rows for k in range(1 + (len(row) > 2))}
    automaton.chain(0, states[rows[0][0]], [])
    for row in rows:
        has_cost = len(row) in (2, 5) or (len(row) == 4 and row[3] != row[2] and _is_number(row[3]))
        if has_cost and not _is_number(row[-1]):
            raise DataError(f"{path or 'the FST'}: {row[-1]!r} is no cost, in {' '.join(row)!r}")
        words = _words(row[2], tokenized) if len(row) > 2 and row[2] != EPSILON else []
        target = states[row[1]] if len(row) > 2 else 1
        automaton.chain(states[row[0]], target, words, float(row[-1]) if has_cost else 0.0)
    return automaton


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", text))


def _of_component(component: Component, tokenized: bool) -> Automaton:
    graph, automaton = component._graph, Automaton()
    if graph.native.has_failures:
        raise DataError("the FST backs off, as an n-gram model does; use it as G, just as it is")
    if component._has_text:
        for line, cost in _strings(graph):
            automaton.chain(0, 1, _words(line, tokenized), cost)
        return automaton
    words = [[], *(_words(unescape(each), tokenized) for each in component.input_symbols[1:])]
    automaton.size += len(graph.states)
    automaton.chain(0, 2 + graph.native.start, [])
    for source, (label, _, cost, target) in zip(
        graph.sources.tolist(), graph.arcs.tolist(), strict=True
    ):
        automaton.chain(2 + source, 2 + target, words[label], cost)
    for state, cost in enumerate(graph.states["final"].tolist()):
        if cost < math.inf:
            automaton.chain(2 + state, 1, [], cost)
    return automaton


def _strings(graph: Graph) -> list[tuple[str, float]]:
    """Those that an FST of bytes reads."""

    fst = graph.to_pynini().project("input").rmepsilon()
    fst.set_input_symbols(None).set_output_symbols(None)
    found: list[tuple[str, float]] = []
    if fst.properties(pywrapfst.ACYCLIC, True) == pywrapfst.ACYCLIC:
        for line, _, cost in fst.paths().items():
            found.append((line, float(cost)))
            if len(found) > _MOST_STRINGS:
                break
        else:
            return found
    raise DataError(
        f"the FST reads bytes, and has over {_MOST_STRINGS:,} sentences; compile it with a symbol "
        "table of words, or write it as JSGF"
    )


def _graph(automaton: Automaton, rejects: bool) -> Graph:
    import pynini

    words = dict.fromkeys(word for _, _, word, _ in automaton.arcs if word)
    symbols = list(dict.fromkeys([EPSILON, REJECTED, *words, *[OTHER_SPEECH] * (UNKNOWN in words)]))
    labels = {"": 0, **{symbol: label for label, symbol in enumerate(symbols)}}
    fst = pynini.Fst()
    fst.add_states(automaton.size)
    fst.set_start(0).set_final(1)

    def add(source: int, target: int, word: str, cost: float) -> None:
        fst.add_arc(source, pywrapfst.Arc(labels[word], labels[word], cost, target))

    for source, target, word, cost in automaton.arcs:
        if word != UNKNOWN:
            add(source, target, word, cost)
            continue
        add(source, target, OTHER_SPEECH, cost + _UNSPELLED)
        add(source, spelled := fst.add_state(), UNKNOWN, cost)
        add(spelled, spelled, UNKNOWN, 0)
        add(spelled, target, "", 0)
    fst.optimize(compute_props=True)
    rows = [
        (q, arc.nextstate, arc.ilabel, float(arc.weight), 0)
        for q in fst.states()
        for arc in fst.arcs(q)
    ]
    if not rows:
        raise DataError("the grammar has no sentence with a word in it; give it one")
    size, start = fst.num_states(), fst.start()
    finals = [float(fst.final(q)) for q in range(size)]
    # A start of its own, which is final so that silence is no fault, and a state for the rejected.
    rows += [(size, *row[1:]) for row in rows if row[0] == start]
    finals += [0.0, 0.0]
    if rejects:
        # Where a wildcard can take the same sounds, it must win.
        wild = {row[0] for row in rows if row[2] == labels.get(UNKNOWN)}
        rows += [
            (q, size + 1, labels[REJECTED], 2 * _UNSPELLED * (q in wild), 1)
            for q in range(size + 1)
        ]
    sources, targets, read, *features = np.array(rows).T
    return Graph.build(
        sources=sources,
        targets=targets,
        ilabels=read,
        olabels=read,
        weights=np.transpose(features),
        finals=np.column_stack([finals, np.zeros(len(finals))]),
        start=size,
        summed=1,
        input_symbols=symbols,
        output_symbols=symbols,
    )
