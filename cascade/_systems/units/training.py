"""The recogniser H ∘ C ∘ L ∘ G over lexical units, and its way to words."""

from typing import TypeAlias, get_args

from cascade._engine.beam import Beam
from cascade._engine.component import Component
from cascade._engine.fst.corpus import Corpus
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import EPSILON, escape
from cascade._io.errors import DataError
from cascade._io.progress import log, task
from cascade._io.text import Text, name_of, read_lines
from cascade._model.cascade import Cascade
from cascade._model.text_policy import TextPolicy
from cascade._sources.acoustic.interface import Phones
from cascade._sources.lexicon.dictionary import LONGEST_PRONUNCIATION, Pronunciation
from cascade._sources.lm import Smoothing, estimate, lm_graph
from cascade._systems.units import graphs
from cascade._systems.units.learning import cut_into, learn_units
from cascade._systems.units.macronemes import Macronemes
from cascade._systems.units.search import Units, WordsBy
from cascade._systems.units.sounds import unit_sounds
from cascade._systems.units.text import Cuts, PhoneText

UnitChoice: TypeAlias = bool | int | Text
"""Whether to learn units; or the most to learn; or a list of them."""

_UNIT_LM_SHARE = 0.5  # the two language models' weights add up to 1
_OMISSION_WEIGHT = 5.0  # for a phone; about what a rare word costs
_WORD_BEAM = Beam(12, 500)


class UnitGraphs:
    """L and G over the units of a text, and the two ways to lead on from them."""

    def __init__(
        self, text: PhoneText, cuts: Cuts, model: Phones, order: int, smoothing: Smoothing
    ) -> None:
        self._text, self._order, self._smoothing = text, order, smoothing
        with task("Building L and G over units"):
            sounds = unit_sounds(text, cuts)
            log.info(f"{len(sounds):,} units for {len(text.dictionary):,} words")
            self.units = list(sounds)
            self.lexicon = graphs.unit_lexicon_graph(sounds, model)
            self._unit_lm = self._grammar(text.in_units(cuts))

    def by_macronemes(
        self, front: list[Component], macronemes: Macronemes, policy: TextPolicy
    ) -> Cascade:
        lm = Component._of("unit_lm", self._unit_lm)._with(
            role=Units(macronemes), writes_words=True
        )
        words = Graph.loop([EPSILON, *map(escape, self._text.dictionary)])
        components = [*front, lm, Component._of("vocabulary", words)]
        return Cascade(components, text=policy, word_beam=_WORD_BEAM)

    def by_lattice(self, front: list[Component], policy: TextPolicy) -> Cascade:
        with task("Building the way to words"):
            phones = sorted(set(self._text.phones))
            inverse = graphs.inverse_lexicon_graph(self._text.transcriptions, phones)
            words = Component._of("inverse_lexicon", inverse, {"omitted_phones": _OMISSION_WEIGHT})
            lm = Component._of("unit_lm", self._unit_lm, {"unit_lm": _UNIT_LM_SHARE})
            grammar = self._grammar(self._text.sentences)
            components = (
                *front,
                lm._with(role=Units()),
                Component._of("spelling", graphs.spelling_graph(self.units, phones)),
                words._with(writes_words=True),
                Component._of("source_lm", grammar, {"source_lm": 1 - _UNIT_LM_SHARE}),
            )
        return Cascade(components, text=policy, word_beam=_WORD_BEAM)

    def _grammar(self, sentences: list[list[str]]) -> Graph:
        return lm_graph(estimate(Corpus.of(sentences), self._order, self._smoothing))


def check_unit_options(units: UnitChoice, words_by: WordsBy | None, text: Text | None) -> None:
    if words_by not in (None, *get_args(WordsBy)):
        raise DataError(f"words_by is {words_by!r}; use {' or '.join(get_args(WordsBy))}")
    if units is False:
        if words_by:
            raise DataError("words_by says how units become words; ask for units too")
    elif text is None:
        raise DataError("units are learned from a text; give one with --text")
    elif isinstance(units, float | None) or (isinstance(units, int) and units < 1):
        raise DataError(f"units is {units!r}; give True, a whole number above 0 or a list of units")


def cut(text: PhoneText, units: UnitChoice, model: Phones, encoding: str | None) -> Cuts:
    with task("Cutting the text into units"):
        if isinstance(units, int):
            return learn_units(text, None if units is True else units)
        return cut_into(text, _read_units(units, model, encoding))


def _read_units(units: Text, model: Phones, encoding: str | None) -> set[Pronunciation]:
    name = name_of(units, "the list of units")
    listed = [tuple(line.split()) for line in read_lines(units, encoding)]
    for number, unit in enumerate(listed, 1):
        if unknown := [phone for phone in unit if phone not in model.phones]:
            raise DataError(
                f"{name}, line {number}: {unknown[0]!r} is not a phone; "
                f"write a unit a line, in the phones {' '.join(model.phones)}"
            )
        if len(unit) > LONGEST_PRONUNCIATION:
            raise DataError(
                f"{name}, line {number}: over {LONGEST_PRONUNCIATION} phones; write a unit a line"
            )
    if not any(listed):
        raise DataError(f"{name} has no units; write a unit a line, as its phones")
    return set(filter(None, listed))
