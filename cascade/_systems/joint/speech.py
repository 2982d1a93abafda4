"""Speech for a model with branches: it is recognised once, and each searches the lattice."""

from collections import Counter
from dataclasses import replace

from cascade._engine.fst.corpus import Corpus
from cascade._engine.fst.symbols import unescape
from cascade._model.cascade import Cascade
from cascade._model.lattice_input import with_matching
from cascade._model.matching import pauses_component
from cascade._sources.lm import Smoothing
from cascade._systems.asr.training import SpeechBuilder

_MOST_MARKS = 3
_RAREST_MARK = 0.02  # for each sentence


def with_recognizer(
    translator: Cascade, builder: SpeechBuilder, source: Corpus, order: int, smoothing: Smoothing
) -> Cascade:
    """The recogniser has the source's words that make a sound. Between them the branches may put
    back its commonest marks, as a search of J would."""
    silent = set(builder.speller.lexicon(source.symbols)[1])
    sentences = [[*map(unescape, each)] for each in source]
    spoken = [own for each in sentences if (own := [word for word in each if word not in silent])]
    recognizer = builder.recognizer(
        Corpus.of(spoken), None, order, smoothing, translator.text.tokenized, None, False
    )

    inner = Counter(word for each in sentences for word in each[1:-1] if word in silent)
    marks = [mark for mark, n in inner.most_common(_MOST_MARKS) if n >= _RAREST_MARK * len(spoken)]
    search = with_matching(translator._stages.search, always=True)
    if marks:
        search = replace(search, front=(*search.front, pauses_component(marks)))
    return recognizer @ Cascade._of(search)
