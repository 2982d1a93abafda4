"""Guesses pronunciations with a joint transducer from letters to phones."""

import unicodedata

from cascade._engine.beam import Beam
from cascade._engine.component import Component
from cascade._engine.fst.corpus import Corpus
from cascade._engine.words import WordDecoder
from cascade._sources.align import align
from cascade._sources.joint.extended import unlabel
from cascade._sources.joint.transducer import joint_graph
from cascade._sources.lexicon.dictionary import Dictionary, Pronunciation

_ORDER = 6
_BEAM = Beam(8, 100)


class LetterToSound:
    def __init__(self, dictionary: Dictionary, jobs: int = 1) -> None:
        entries = [(word, each) for word, variants in dictionary.items() for each in variants]
        letters = Corpus.of(word.lower() for word, _ in entries)
        phones = Corpus.of(pronunciation for _, pronunciation in entries)
        links = align(letters, phones, jobs=jobs)
        graph = joint_graph(letters, [(phones, links)], _ORDER, "kneser-ney", warn=False)
        self._letters = set(letters.symbols)
        self._decoder = WordDecoder([Component._of("letter_to_sound", graph)])

    def __call__(self, word: str) -> Pronunciation:
        """Empty for a word in another alphabet. An unknown accent is passed over."""
        letters = [
            part
            for letter in word.lower()
            for part in (
                letter if letter in self._letters else unicodedata.normalize("NFKD", letter)
            )
            if part in self._letters
        ]
        path = self._decoder.decode(letters, _BEAM)
        assert path is not None  # every letter has a unigram
        return tuple(phone for symbol in path.tape(0) for phone in unlabel(symbol)[1])
