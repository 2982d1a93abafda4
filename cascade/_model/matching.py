"""The FST from a recogniser's words to a translation model's tokens (Dixon et al., section 4.1)."""

import html
from collections.abc import Iterator, Sequence
from itertools import zip_longest

import numpy as np

from cascade._engine.component import Component
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import EPSILON, FAILURE, UNKNOWN, escape, unescape
from cascade._sources.lexicon import english
from cascade._text.prose import spoken_words

MATCHING = "transcript_matching"
_FULL_STOP = "."
_LONGEST_ELISION = 3  # qu'
# Both are costs, in units of the target language model's weight.
_WEIGHTS = {"respellings": 0.0, "missing_stops": 5.0}


def matching_component(reader: Component, scale: float) -> Component:
    """Reads lower-case words, and writes them as `reader` spells them, with a final full stop."""
    tokens = [
        each for each in reader._graph.native.input_symbols()[1:] if each not in (UNKNOWN, FAILURE)
    ]
    inputs = {EPSILON: 0, UNKNOWN: 1}
    outputs = {symbol: label for label, symbol in enumerate([EPSILON, UNKNOWN, *tokens])}
    arcs = [(0, 0, 1, 1, False)]
    states: dict[tuple[tuple[str, str], ...], int] = {(): 0}  # by the steps that remain
    spellings = list(_spellings(tokens))
    for words, written in spellings:
        steps = tuple(zip_longest(words, written, fillvalue=EPSILON))
        source = 0
        for i, (word, token) in enumerate(steps):
            is_new = steps[i + 1 :] not in states
            target = states.setdefault(steps[i + 1 :], len(states))
            label = inputs.setdefault(word, len(inputs))
            arcs.append((source, target, label, outputs[token], i == 0 and words != written))
            if not is_new:
                break
            source = target
    # <unk> no longer reads a word that is listed only as a part, like the t of "t shirt".
    alone = {EPSILON, UNKNOWN, *(words[0] for words, _ in spellings if len(words) == 1)}
    for word, label in inputs.items():
        if word not in alone:
            arcs.append((0, 0, label, outputs.setdefault(word, len(outputs)), False))

    finals = np.full((len(states) + 1, len(_WEIGHTS)), np.inf)
    finals[0], finals[-1] = (0, _FULL_STOP in outputs), 0
    if _FULL_STOP in outputs:
        arcs.append((0, len(states), 0, outputs[_FULL_STOP], False))
    sources, targets, ilabels, olabels, respelled = np.array(arcs).T
    graph = Graph.build(
        sources=sources,
        targets=targets,
        ilabels=ilabels,
        olabels=olabels,
        weights=np.column_stack([respelled, np.zeros(len(arcs))]),
        finals=finals,
        input_symbols=list(inputs),
        output_symbols=list(outputs),
    )
    return Component._of(MATCHING, graph, {name: scale * cost for name, cost in _WEIGHTS.items()})


def pauses_component(marks: Sequence[str]) -> Component:
    """Lets one of these marks, which nobody speaks, stand between any two words."""
    graph = Graph.build(
        sources=[0, 1, *[1] * len(marks)],
        targets=[1, 1, *[0] * len(marks)],
        ilabels=[1, 1, *[0] * len(marks)],
        olabels=[1, 1, *range(2, len(marks) + 2)],
        weights=[0, 0, *[1] * len(marks)],
        finals=[0, 0],
        input_symbols=[EPSILON, UNKNOWN],
        output_symbols=[EPSILON, UNKNOWN, *marks],
    )
    return Component._of("unspoken_marks", graph, {"unspoken_marks": 0})


def _spellings(tokens: Sequence[str]) -> Iterator[tuple[list[str], list[str]]]:
    """Words as a recogniser writes them, and the tokens that they stand for."""
    plain = {token: html.unescape(unescape(token)).lower() for token in tokens}
    stems = [token for token, text in plain.items() if text.isalpha()]
    for token, text in plain.items():
        ways = [[unescape(token).lower()], [text]]
        if english.NUMBER.fullmatch(text):
            ways += english.readings(text)
        elif "-" in text and len(parts := spoken_words(text)) > 1:
            ways.append(parts)
        for words in dict.fromkeys(map(tuple, ways)):
            yield list(map(escape, words)), [token]
        if text in english.CLITICS:
            yield from (([plain[stem] + text], [stem, token]) for stem in stems)
        elif text.endswith("'") and text[:-1].isalpha() and len(text) <= _LONGEST_ELISION:
            yield from (([text + plain[stem]], [token, stem]) for stem in stems)
