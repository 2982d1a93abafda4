"""H, from senones to HMMs, and C, from HMMs to phones."""

from dataclasses import dataclass
from itertools import product
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import EPSILON
from cascade._sources.acoustic.interface import Phones
from cascade._sources.acoustic.sphinx.definition import SILENCE, Definition, Integers, Position

_MARKS = {Position.BEGIN: "B", Position.INTERNAL: "I", Position.END: "E", Position.SINGLE: "S"}
_STARTS_WORD = [Position.BEGIN, Position.SINGLE]
_ENDS_WORD = [Position.END, Position.SINGLE]
_START, _FINAL = 0, 1


class HmmSet(Phones, Protocol):
    _definition: Definition
    _transitions: NDArray[np.float32]
    _columns: Integers  # of each senone among the scores


@dataclass(frozen=True)
class _Hmms:
    """The distinct pairs of a transition matrix and a senone sequence."""

    symbols: list[str]
    entries: Integers
    """An entry of the definition for each HMM."""
    labels: Integers
    """The label of each entry's HMM."""


def _tied_hmms(mdef: Definition) -> _Hmms:
    keys = mdef.matrix.astype(np.int64) << 32 | mdef.sequence
    _, entries, numbers = np.unique(keys, return_index=True, return_inverse=True)
    bases = mdef.base[entries].tolist()
    names = [f"{mdef.phones[base]}.{label}" for label, base in enumerate(bases, 1)]
    return _Hmms([EPSILON, *names], entries, numbers + 1)


def _arcs(source: ArrayLike, target: ArrayLike, ilabel: ArrayLike, olabel: ArrayLike) -> Integers:
    """Four rows, with a column for each arc that the arguments broadcast to."""
    return np.array(np.broadcast_arrays(source, target, ilabel, olabel), np.int32).reshape(4, -1)


def hmm_graph(model: HmmSet) -> Graph:
    """H: a loop from state 0 through each HMM. An arc into a state reads that state's senone."""
    mdef, hmms = model._definition, _tied_hmms(model._definition)
    labels = model._columns[mdef.sequences[mdef.sequence[hmms.entries]]] + 1
    states = 1 + np.arange(labels.size).reshape(labels.shape)
    entering = _arcs(0, states[:, 0], labels[:, 0], 1 + np.arange(len(states)))

    matrices = model._transitions[mdef.matrix[hmms.entries]]
    hmm, i, j = np.nonzero(matrices)
    leaving = (0, 0), (0, 1)  # a matrix's last column goes to state 0 and reads nothing
    moving = _arcs(
        states[hmm, i], np.pad(states, leaving)[hmm, j], np.pad(labels, leaving)[hmm, j], 0
    )
    sources, targets, ilabels, olabels = np.hstack([entering, moving])
    return Graph.build(
        sources=sources,
        targets=targets,
        ilabels=ilabels,
        olabels=olabels,
        weights=np.concatenate([np.zeros(len(states)), 0 - np.log(matrices[hmm, i, j])]),
        finals=np.concatenate([[0], np.full(states.size, np.inf)]),
        input_symbols=[EPSILON, *(f"senone{senone}" for senone in np.argsort(model._columns))],
        output_symbols=hmms.symbols,
    )


def _speech_and_fillers(model: Phones) -> tuple[list[str], list[str]]:
    fillers = [model.silence, *model.noises]
    return [phone for phone in model.phones if phone not in fillers], fillers


def phone_symbols(model: Phones, disambiguation: int) -> list[str]:
    """C's output symbols: speech phones marked with their place in a word, fillers, #1, #2..."""
    speech, fillers = _speech_and_fillers(model)
    marked = [f"{phone}_{mark}" for phone, mark in product(speech, _MARKS.values())]
    return [EPSILON, *marked, *fillers, *(f"#{k}" for k in range(1, disambiguation + 1))]


class _Triphones:
    """The entry of the definition that stands for a phone in a context."""

    def __init__(self, mdef: Definition) -> None:
        self._silence = mdef.phones.index(SILENCE)
        size = len(mdef.phones)
        exact = np.full((len(Position), size, size, size), -1, np.int32)
        exact[tuple(mdef.triphones.T)] = size + np.arange(len(mdef.triphones))
        exact[:, [p == SILENCE or p in mdef.fillers for p in mdef.phones]] = -1
        for other in exact.copy():
            np.copyto(exact, other, where=exact < 0)
        self._at_any_position = exact

    def entry(
        self, position: Integers, base: Integers, left: Integers, right: Integers
    ) -> Integers:
        """Back off to other positions, then to silence beyond the word, then to the base phone."""
        in_context = self._at_any_position[position, base, left, right]
        left = np.where(np.isin(position, _STARTS_WORD), self._silence, left)
        right = np.where(np.isin(position, _ENDS_WORD), self._silence, right)
        in_isolation = self._at_any_position[position, base, left, right]
        return np.where(
            in_context >= 0, in_context, np.where(in_isolation >= 0, in_isolation, base)
        )


class _Contexts:
    """C's states, (left phone, pending phone), and the arcs between them.

    A pending phone is its output label less one. Fillers count as words of one phone.
    """

    def __init__(self, model: HmmSet, hmms: _Hmms) -> None:
        speech, fillers = _speech_and_fillers(model)
        marked = [*product(speech, _MARKS), *product(fillers, [Position.SINGLE])]
        self._base = np.array([model.phones.index(phone) for phone, _ in marked])
        self._position = np.array([position for _, position in marked])
        self._is_filler = np.array([phone in fillers for phone, _ in marked])
        self._silence = model.phones.index(model.silence)
        self._context = np.where(self._is_filler, self._silence, self._base)
        self._starts_word = np.isin(self._position, _STARTS_WORD)
        self._triphones, self._labels = _Triphones(model._definition), hmms.labels

        exists = np.zeros((len(model.phones), len(marked)), bool)
        exists[self._context] = ~self._is_filler
        exists[self._silence] = self._starts_word
        self._left, self._pending = np.nonzero(exists)
        self._state = _FINAL + exists.cumsum().reshape(exists.shape)
        self._state[:, self._is_filler] = self._state[self._silence, self._is_filler]
        self.states = 2 + len(self._left)

    def arcs(self, disambiguation: int) -> Integers:
        states = np.arange(2, self.states)
        ends_word = np.isin(self._position[self._pending], _ENDS_WORD)
        ending, inside = states[ends_word, None], states[~ends_word, None]
        first, later = np.flatnonzero(self._starts_word), np.flatnonzero(~self._starts_word)
        boundaries = np.vstack([[_START], ending])
        parts = [
            _arcs(_START, self._state[self._silence, first], 0, first + 1),
            self._advance(inside, later),
            self._advance(ending, first),
            _arcs(ending, _FINAL, self._hmm(ending, np.array([self._silence])), 0),
            _arcs(boundaries, boundaries, 0, len(self._base) + 1 + np.arange(disambiguation)),
        ]
        return np.hstack(parts)

    def _advance(self, states: Integers, phones: Integers) -> Integers:
        """Arcs that write a phone and read the HMM of the one before it."""
        targets = self._state[self._context[self._pending[states - 2]], phones]
        return _arcs(states, targets, self._hmm(states, self._context[phones]), phones + 1)

    def _hmm(self, states: Integers, right: Integers) -> Integers:
        left, phone = self._left[states - 2], self._pending[states - 2]
        entries = self._triphones.entry(self._position[phone], self._base[phone], left, right)
        return self._labels[entries]


def context_graph(model: HmmSet, disambiguation: int) -> Graph:
    """C: cross-word triphones. It is deterministic on phones, and reads each HMM one phone late."""
    hmms = _tied_hmms(model._definition)
    contexts = _Contexts(model, hmms)
    sources, targets, ilabels, olabels = contexts.arcs(disambiguation)
    return Graph.build(
        sources=sources,
        targets=targets,
        ilabels=ilabels,
        olabels=olabels,
        finals=np.where(np.isin(np.arange(contexts.states), [_START, _FINAL]), 0, np.inf),
        input_symbols=hmms.symbols,
        output_symbols=phone_symbols(model, disambiguation),
    )
