"""The recogniser H ∘ C ∘ det(L) ∘ G."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Self, TypeAlias

import numpy as np

from cascade._engine.beam import Beam
from cascade._engine.component import Component
from cascade._engine.fst.corpus import Corpus
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import END, START, UNKNOWN, unescape
from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.progress import log, task
from cascade._io.text import Text, name_of, read_lines
from cascade._model.cascade import Cascade
from cascade._model.parts import Parts, Speech, WordsBy
from cascade._model.text_policy import TextPolicy
from cascade._parallel.threads import check_jobs
from cascade._sources.acoustic import AcousticModel, english_dictionary, english_lm
from cascade._sources.acoustic.union import ModelUnion
from cascade._sources.lexicon.dictionary import read_dictionary
from cascade._sources.lexicon.graph import FEATURES, lexicon_graph
from cascade._sources.lexicon.pronouncer import Pronouncer
from cascade._sources.lm import Smoothing, estimate, lm_graph, read_lm
from cascade._systems.corpora import without_empty
from cascade._systems.units.macronemes import Macronemes
from cascade._systems.units.text import PhoneText
from cascade._systems.units.training import UnitChoice, UnitGraphs, check_unit_options, cut
from cascade._text.prose import spoken_words

# Chosen on development speech, against a language model of weight 1.
_ACOUSTIC_WEIGHT = 0.135
_LEXICON_WEIGHTS = dict(zip(FEATURES, (0.5, 1.5, 10.0), strict=True))
_SPEECH_BEAM = Beam(13, 5000)
TEXT_BEAM = Beam(10, 100)
_LEAST_LISTED = 0.7  # of a text's running words

Acoustic: TypeAlias = StrPath | Sequence[StrPath] | None


def train_asr(
    *,
    text: Text | None = None,
    lm: StrPath | None = None,
    acoustic: Acoustic = None,
    lexicon: Text | None = None,
    units: UnitChoice = False,
    words_by: WordsBy | None = None,
    order: int = 3,
    smoothing: Smoothing = "kneser-ney",
    tokenized: bool = False,
    encoding: str | None = None,
    jobs: int = 1,
) -> Cascade:
    """Build a recogniser whose G is estimated from `text`, or read from `lm`.

    Without either it has the general English model. `acoustic` is a Sphinx model's folder and
    `lexicon` a pronouncing dictionary; both are English by default. Several acoustic models are
    searched side by side, and each utterance is recognised by the one that fits it best.

    With `units` it recognises phone sequences in place of words. True learns them from `text`, a
    number learns at most so many, and a file or a list of lines gives them. They become words by
    way of their `lattice`, which is the default, or by `macronemes`.
    """
    if text is not None and lm is not None:
        raise DataError("give a text or a language model, not both")
    check_unit_options(units, words_by, text)
    voice = Voice.read(acoustic, lexicon, encoding, jobs)
    sentences = None if text is None else spoken_sentences(text, tokenized, encoding)
    if (
        sentences
        and acoustic is None
        and lexicon is None
        and not voice.speaks(Corpus.of(sentences))
    ):
        log.warning(
            "the text does not look like English, as the acoustic model and the lexicon are; "
            "give --acoustic and --lexicon for its language"
        )
    if units is not False and sentences:
        model, policy = voice.union.models[0], TextPolicy(tokenized=tokenized)
        spoken = voice.transcribe(sentences)
        graphs = UnitGraphs(spoken, cut(spoken, units, model, encoding), model, order, smoothing)
        front = voice.with_lexicon(graphs.lexicon, 0)
        if words_by == "macronemes":
            return Cascade._of(graphs.by_macronemes(front, Macronemes.train(spoken), policy))
        return Cascade._of(graphs.by_lattice(front, policy))
    grammar, words = source_lm(sentences, lm, order, smoothing, encoding)
    speech, unspoken = voice.speech(words)
    policy = TextPolicy(tokenized=tokenized or text is None, unspoken=unspoken)
    return Cascade._of(Parts((grammar,), policy, TEXT_BEAM, speech))


def source_lm(
    sentences: Sequence[Sequence[str]] | None,
    lm: StrPath | None,
    order: int,
    smoothing: Smoothing,
    encoding: str | None,
) -> tuple[Component, Sequence[str]]:
    """G and its symbols."""
    with task("Building G"):
        if sentences is None:
            model = read_lm(english_lm()) if lm is None else read_lm(lm, encoding=encoding)
        else:
            model = estimate(Corpus.of(sentences), order, smoothing)
        return Component._of("source_lm", lm_graph(model)), model.symbols


def spoken_sentences(text: Text, tokenized: bool, encoding: str | None) -> list[list[str]]:
    sentences = map(str.split if tokenized else spoken_words, read_lines(text, encoding))
    return without_empty(sentences, name_of(text, "the text"))


def words_of(symbols: Iterable[str]) -> list[str]:
    return [unescape(symbol) for symbol in symbols if symbol not in (START, END, UNKNOWN)]


@dataclass(frozen=True)
class Voice:
    """Acoustic models and a dictionary, from which H, C and L are built for any vocabulary."""

    union: ModelUnion
    pronouncer: Pronouncer

    @classmethod
    def read(
        cls, acoustic: Acoustic, lexicon: Text | None, encoding: str | None, jobs: int
    ) -> Self:
        check_jobs(jobs)
        with task("Reading the acoustic model and the lexicon"):
            folders = [acoustic] if isinstance(acoustic, str | PathLike | None) else acoustic
            union = ModelUnion([AcousticModel.read(folder) for folder in folders])
            if lexicon is None:
                lexicon, encoding = english_dictionary(), None
            dictionary = read_dictionary(lexicon, union.models[0].phones, encoding)
            return cls(union, Pronouncer(dictionary, jobs))

    def speaks(self, corpus: Corpus) -> bool:
        """Whether the text is in the lexicon's language."""
        counts = np.bincount(corpus.tokens) * [any(map(str.isalpha, w)) for w in corpus.symbols]
        listed = [self.pronouncer.lists(word) for word in corpus.symbols]
        return bool(counts[listed].sum() >= _LEAST_LISTED * counts.sum())

    def speech(self, symbols: Iterable[str]) -> tuple[Speech, tuple[str, ...]]:
        """H, C and L, and the words that make no sound."""
        dictionary = self.pronouncer(words_of(symbols))
        unspoken = tuple(word for word, variants in dictionary.items() if variants == [()])
        if len(unspoken) == len(dictionary):
            raise DataError(
                "none of the model's words can be pronounced; give a --lexicon for them"
            )
        with task("Building H, C and L"):
            return self.with_lexicon(*lexicon_graph(dictionary, self.union.models[0])), unspoken

    def with_lexicon(self, lexicon: Graph, disambiguation: int) -> Speech:
        first, *others = self.union.models
        components = (
            Component._of("acoustic", self.union.hmm_graph(), {"acoustic": _ACOUSTIC_WEIGHT}),
            Component._of("context", self.union.context_graph(disambiguation)),
            Component._of("lexicon", lexicon, _LEXICON_WEIGHTS),
        )
        return Speech(self.union if others else first, components, _SPEECH_BEAM)

    def transcribe(self, sentences: Sequence[Sequence[str]]) -> PhoneText:
        dictionary = self.pronouncer(dict.fromkeys(word for each in sentences for word in each))
        model = self.union.models[0]
        return PhoneText.of(sentences, dictionary, (model.silence, *model.noises))
