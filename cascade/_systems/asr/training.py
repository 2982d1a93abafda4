"""The recogniser H ∘ C ∘ det(L) ∘ G."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import chain, islice
from typing import Self

from cascade._engine.beam import Beam
from cascade._engine.component import Component
from cascade._engine.fst.corpus import Corpus
from cascade._engine.fst.symbols import REJECTED, UNKNOWN, unescape
from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.progress import log, task
from cascade._io.structured import sentence_lines
from cascade._io.text import Text, name_of
from cascade._model.cascade import Cascade
from cascade._model.text_policy import TextPolicy, WrittenForm
from cascade._parallel.threads import check_jobs
from cascade._sources.acoustic.english import english_lm
from cascade._sources.acoustic.interface import AcousticModel
from cascade._sources.acoustic.opening import Acoustic, acoustic_model, short_code
from cascade._sources.acoustic.tokens import Tokens
from cascade._sources.lexicon.spellers import (
    PHONE_WEIGHTS,
    UNKNOWN_COST,
    Speller,
    silent_words,
    speller,
)
from cascade._sources.lm import Smoothing, estimate, lm_graph, read_lm
from cascade._sources.lm.marks import unwrapped
from cascade._sources.steering import grammars
from cascade._sources.steering.grammars import Grammar, grammar_words
from cascade._systems.corpora import nonempty
from cascade._systems.units.macronemes import Macronemes
from cascade._systems.units.search import WordsBy
from cascade._systems.units.text import PhoneText
from cascade._systems.units.training import UnitChoice, UnitGraphs, check_unit_options, cut
from cascade._systems.written.learning import Sample, learn, with_form
from cascade._text.casing import written_in

TEXT_BEAM = Beam(10, 100)
_GRAMMAR_BEAM = 1.4  # times the usual, since free sounds fall far behind while words fit
_SAMPLE = 1000  # lines, which show a text's rules of case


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
    language: str | None = None,
    closed_vocabulary: bool = False,
    grammar: Grammar | None = None,
) -> Cascade:
    """Build a recogniser.

    With neither `text` nor `lm` it has the general English model, and a network of another language
    has no G.

    Args:
        text: G is estimated from this file, or these lines.
        lm: Or it is read from this ARPA or Sphinx file.
        acoustic: What `acoustic_model` takes or gives; by default the English Gaussian model.
            Several Sphinx models are searched side by side, and each utterance is recognised by the
            one that fits it best.
        lexicon: A pronouncing dictionary; by default the English one.
        units: Recognise phone sequences in place of words. True learns them from `text`, a number
            learns at most so many, and a file or a list of lines gives them.
        words_by: How units become words: by way of their "lattice", the default, or by
            "macronemes".
        order: Of the n-gram model.
        smoothing: Of the n-gram models: "kneser-ney" or "witten-bell".
        tokenized: Whether the text is tokens between spaces, which are taken as they are.
        encoding: Of files that are neither UTF-8 nor UTF-16.
        jobs: The number of threads.
        language: The code that the model records; by default that of `acoustic`.
        closed_vocabulary: Whether words that G lacks are never written. Else a network with no
            `lexicon` spells them.
        grammar: Or G is this, which is anything that `graphs.grammar` takes or gives.

    Returns:
        The recogniser.

    Raises:
        DataError: A text or a setting will not do.
        FileError: A file cannot be read.
    """
    if text is not None and lm is not None:
        raise DataError("give a text or a language model, not both")
    if grammar is not None and (text is not None or lm is not None):
        raise DataError("give a grammar, a text or a language model, and only one of them")
    check_unit_options(units, words_by, text)
    builder = SpeechBuilder.read(acoustic, lexicon, encoding, jobs, language)
    if grammar is not None:
        return builder.of_grammar(grammar, tokenized, encoding)
    corpus, form = (None, None) if text is None else builder.read_text(text, tokenized, encoding)
    if corpus and acoustic is None and lexicon is None and not builder.speaks(corpus):
        log.warning(
            "the text does not look like English, as the acoustic model and the lexicon are; "
            "give --acoustic and --lexicon for its language"
        )
    if units is not False and corpus:
        model, policy = builder.model._alphabet, TextPolicy(tokenized, builder.language)
        if isinstance(model, Tokens):
            raise DataError("lexical units are made of a Sphinx model's phones; leave out --units")
        sentences = list(corpus.words())
        dictionary = builder.speller.pronounce(list(map(unescape, corpus.symbols)))
        spoken = PhoneText.of(sentences, dictionary, (model.silence, *model.noises))
        graphs = UnitGraphs(spoken, cut(spoken, units, model, encoding), model, order, smoothing)
        front = builder.with_lexicon(Component._of("lexicon", graphs.lexicon, PHONE_WEIGHTS))
        if words_by == "macronemes":
            return graphs.by_macronemes(front, Macronemes.train(spoken), policy)
        return graphs.by_lattice(front, policy)
    built = builder.recognizer(corpus, lm, order, smoothing, tokenized, encoding, closed_vocabulary)
    return with_form(built, form)


@dataclass(frozen=True)
class SpeechBuilder:
    """An acoustic model and a dictionary, from which H, C and L are built for any vocabulary."""

    model: AcousticModel
    speller: Speller
    language: str

    @classmethod
    def read(
        cls,
        acoustic: Acoustic,
        lexicon: Text | None,
        encoding: str | None,
        jobs: int,
        language: str | None = None,
    ) -> Self:
        check_jobs(jobs)
        with task("Reading the acoustic model and the lexicon"):
            model = acoustic_model(acoustic, language=language)
            own = speller(model, lexicon, encoding, jobs)
            return cls(model, own, short_code(language) or model.language or "en")

    def read_text(
        self, text: Text, tokenized: bool, encoding: str | None
    ) -> tuple[Corpus, WrittenForm | None]:
        """As the words that are spoken and, from prose, how they are written."""
        name, lines = name_of(text, "the text"), sentence_lines(text, encoding)
        first = list(islice(lines, _SAMPLE))
        language, sample = written_in(first, self.language), Sample()
        words = cache(partial(grammar_words, tokenized=False, language=language))
        pieces = map(str.split, sample.passing(unwrapped(chain(first, lines), name)))
        sentences = pieces if tokenized else ([*chain(*map(words, each))] for each in pieces)
        with task("Reading the text"):
            corpus = Corpus.of(nonempty(sentences, name))
        return corpus, None if tokenized else learn(sample, language)

    def speaks(self, corpus: Corpus) -> bool:
        return self.speller.speaks(corpus)

    def speech(self, symbols: Iterable[str]) -> tuple[list[Component], tuple[str, ...]]:
        """H, C and L, and the words that make no sound."""
        lexicon, unspoken = self.speller.lexicon(symbols)
        return self.with_lexicon(lexicon), unspoken

    def recognizer(
        self,
        corpus: Corpus | None,
        lm: StrPath | None,
        order: int,
        smoothing: Smoothing,
        tokenized: bool,
        encoding: str | None,
        closed_vocabulary: bool,
    ) -> Cascade:
        """H ∘ (C) ∘ L ∘ G. With no text and no LM, only English has a G."""
        is_open = self.speller.spells_any_word and not closed_vocabulary
        policy = TextPolicy(tokenized or corpus is None, self.language)
        if is_open and corpus is None and lm is None and self.model.language != "en":
            log.info("no language model; give --text or --lm, or --language en for the general one")
            speech = self.with_lexicon(self.speller.open_lexicon([], None))
            return Cascade(speech, text=policy, word_beam=TEXT_BEAM)
        with task("Building G"):
            if corpus is None:
                model = read_lm(english_lm()) if lm is None else read_lm(lm, encoding=encoding)
            else:
                model = estimate(corpus, order, smoothing)
            if is_open and UNKNOWN not in model.symbols:
                model = model.with_unknown(UNKNOWN_COST)
            grammar, symbols = Component._of("source_lm", lm_graph(model)), model.symbols
            del model
        if is_open:
            speech = self.with_lexicon(self.speller.open_lexicon(symbols, grammar))
        else:
            speech = self.speech(symbols)[0]
        policy = replace(policy, unspoken=silent_words(speech[-1]))
        return Cascade([*speech, grammar], text=policy, word_beam=TEXT_BEAM)

    def of_grammar(self, source: Grammar, tokenized: bool, encoding: str | None) -> Cascade:
        """H ∘ (C) ∘ L ∘ G for a grammar, or for the G that `graphs.grammar` has made of one."""
        if isinstance(source, Component) and REJECTED in source.input_symbols:
            grammar = source
        else:
            with task("Building G"):
                grammar = grammars.grammar(source, tokenized=tokenized, encoding=encoding)
        speech, unspoken = self.speech(grammar.input_symbols)
        policy = TextPolicy(tokenized=tokenized, unspoken=unspoken)
        beam = _GRAMMAR_BEAM * self.model._beam.width
        return Cascade([*speech, grammar], text=policy, beam=beam, word_beam=TEXT_BEAM)

    def with_lexicon(self, lexicon: Component) -> list[Component]:
        with task("Building H and C"):
            return [*self.model._components(), lexicon]
