"""The FSTs of the monotone model (Ney, section 4.2), up to the target language model.

The back-off weight of p(f | f', e) depends on e, which no failure arc that reads f can know. So the
lexicon is two FSTs. The first turns f into `e f` at the cost of p(f | e). The second reads that
after f', writes e, and charges the ratio p(f | f', e) / p(f | e).
"""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from cascade._engine.component import Component
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.indexing import Floats, Ints, pack
from cascade._engine.fst.symbols import EPSILON, FAILURE
from cascade._systems.ney.estimation import Jumps
from cascade._systems.ney.tables import END_WORD, START_WORD, UNKNOWN_WORD, Lexicon

WORD_PAIRS, SOURCE_CONTEXT, ALIGNMENT = "word_pairs", "source_context", "alignment"
PAIR_FEATURES = "inverse_lexical", "direct_lexical", "copied_words"

# No arc reads <s> or </s>, so the tables give their numbers to <eps> and <phi>.
_EPSILON, _FAILURE = START_WORD, END_WORD

_Arcs: TypeAlias = tuple[ArrayLike, ...]
"""Sources, targets, input labels, output labels and each feature. A number stands for a column."""


def monotone_components(
    lexicon: Lexicon, jumps: Jumps, weights: Mapping[str, float]
) -> tuple[Component, ...]:
    """`weights` has one for every feature."""
    sources, targets = (
        [EPSILON, FAILURE, *each[2:]] for each in (lexicon.sources, lexicon.targets)
    )
    # A source word that has no translation is in no table, so that it is copied.
    both = list(dict.fromkeys([*targets, *(sources[f] for f in np.unique(lexicon.f))]))
    numbers = {symbol: label for label, symbol in enumerate(both)}
    marks = np.array([numbers.get(symbol, UNKNOWN_WORD) for symbol in sources])
    graphs = [
        (WORD_PAIRS, _word_pairs(lexicon, sources, both, marks), PAIR_FEATURES),
        (SOURCE_CONTEXT, _source_context(lexicon, both, targets, marks), [SOURCE_CONTEXT]),
        (ALIGNMENT, _alignment(jumps, targets), [ALIGNMENT, "word_penalty"]),
    ]
    return tuple(
        Component._of(name, graph, {each: weights[each] for each in features})
        for name, graph, features in graphs
    )


def _word_pairs(lexicon: Lexicon, sources: list[str], both: list[str], marks: Ints) -> Graph:
    """State f is left by writing f."""
    known = np.unique(lexicon.f)
    labels = 1 + known.searchsorted(lexicon.f)
    costs = -np.log(lexicon.inverse), -np.log(lexicon.direct), lexicon.f == UNKNOWN_WORD
    arcs: list[_Arcs] = [
        (0, labels, labels, lexicon.e, *costs),
        (1 + np.arange(len(known)), 0, _EPSILON, marks[known], 0, 0, 0),
    ]
    finals = _finals(1, 1 + len(known))
    return _graph(arcs, finals, [EPSILON, *(sources[f] for f in known)], both)


def _source_context(lexicon: Lexicon, both: list[str], targets: list[str], marks: Ints) -> Graph:
    """From state f', e leads to the state (f', e), and from there f leads to the state f.

    Where the training text has no such context, failure arcs lead to states that charge nothing.
    """
    own, taken = lexicon.own, lexicon.taken
    words = np.arange(len(marks))
    before_e, before_f = len(words), len(words) + 1
    contexts = before_f + 1 + np.arange(len(taken.rows))
    f, e = lexicon.f[own.columns], lexicon.e[own.columns]
    context = pack(taken.rows, taken.columns).searchsorted(pack(own.rows, e))
    backoffs = 1 - taken.values
    ratios = own.values / lexicon.inverse[own.columns] + backoffs[context]
    every_e, every_f = np.arange(UNKNOWN_WORD, len(targets)), np.unique(lexicon.f)
    arcs: list[_Arcs] = [
        (taken.rows, contexts, taken.columns, taken.columns, 0),
        (contexts[context], f, marks[f], _EPSILON, -np.log(ratios)),
        (words, before_e, _FAILURE, _EPSILON, 0),
        (contexts, before_f, _FAILURE, _EPSILON, -np.log(backoffs)),
        (before_e, before_f, every_e, every_e, 0),
        (before_f, every_f, marks[every_f], _EPSILON, 0),
    ]
    return _graph(arcs, _finals(len(words), before_f + 1 + len(contexts)), both, targets)


def _alignment(jumps: Jumps, targets: list[str]) -> Graph:
    """State e reads e again and writes nothing (δ = 0), and has the arcs of state 0 besides.

    Those write e (δ = 1), or another word and then e (δ = 2).
    """
    stay, step, skip = -np.log(jumps.probabilities)
    e = np.arange(UNKNOWN_WORD, len(targets))
    known = e[1:]
    owed, places = np.unique(jumps.following, return_inverse=True)
    arcs: list[_Arcs] = [
        (known, known, known, _EPSILON, stay, 0),
        (e, 0, _FAILURE, _FAILURE, 0, 0),
        (0, e, e, e, step, 1),
        (0, len(targets) + places, jumps.following, jumps.inserted, skip, 2),
        (len(targets) + np.arange(len(owed)), owed, _EPSILON, owed, 0, 0),
    ]
    return _graph(arcs, _finals(len(targets), len(targets) + len(owed)), targets, targets)


def _finals(final: int, states: int) -> Floats:
    return np.where(np.arange(states) < final, 0, np.inf)


def _graph(
    arcs: Sequence[_Arcs], finals: Floats, inputs: Sequence[str], outputs: Sequence[str]
) -> Graph:
    columns = zip(*(np.broadcast_arrays(*each) for each in arcs), strict=True)
    sources, targets, ilabels, olabels, *features = map(np.concatenate, columns)
    return Graph.build(
        sources=sources,
        targets=targets,
        ilabels=ilabels,
        olabels=olabels,
        weights=np.column_stack(features) if len(features) > 1 else features[0],
        finals=finals,
        input_symbols=inputs,
        output_symbols=outputs,
    )
