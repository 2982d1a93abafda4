"""Finds pronunciations for the tokens of a model, listed in the dictionary or not."""

import html
import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain, islice, product

from cascade._io.progress import log, task
from cascade._sources.lexicon import english
from cascade._sources.lexicon.dictionary import (
    LONGEST_PRONUNCIATION,
    Dictionary,
    Pronunciation,
    case_folded,
    some_of,
)
from cascade._sources.lexicon.letter_to_sound import LetterToSound

_PART = re.compile(rf"{english.NUMBER.pattern}|[^\W\d_]+(?:'[^\W\d_]+)*")
_MOST_VARIANTS = 4  # of a word that is put together from parts


class Pronouncer:
    def __init__(self, dictionary: Dictionary, jobs: int = 1) -> None:
        self._dictionary = dictionary
        self._jobs = jobs
        self._guessed: set[str] = set()

    def lists(self, word: str) -> bool:
        return bool(self._listed(word))

    def __call__(self, words: Iterable[str]) -> Dictionary:
        """Punctuation is pronounced as nothing. A word that cannot be said is left out."""
        found = {word: self._listed(word) or self._unlisted(word) for word in words}
        guessed = sorted(self._guessed)
        if guessed:
            log.info(f"guessed the sound of {_sample(guessed)} that the lexicon lacks")
        if lost := [word for word, variants in found.items() if not variants]:
            log.warning(f"{_sample(lost)} cannot be pronounced, and will not be recognised")
        return {word: variants for word, variants in found.items() if variants}

    def _listed(self, word: str) -> list[Pronunciation]:
        plain = _plain(word)
        if plain in english.CLITICS and self._english_phones:
            return [tuple(variant.split()) for variant in english.CLITICS[plain]]
        return self._dictionary.get(word) or self._folded.get(plain, [])

    def _unlisted(self, word: str) -> list[Pronunciation]:
        plain = _plain(word)
        if not any(map(str.isalnum, plain)):
            return [*self._folded.get(english.SIGNS.get(plain, ""), []), ()]
        if len(plain) > LONGEST_PRONUNCIATION:
            return []
        return _joined([self._part(part[0]) for part in _PART.finditer(plain)])

    def _part(self, part: str) -> list[Pronunciation]:
        if listed := self._listed(part):
            return listed
        if english.NUMBER.fullmatch(part):
            ways = (_joined([self._listed(word) for word in way]) for way in english.readings(part))
            return list(dict.fromkeys(chain.from_iterable(ways)))
        if guess := self._letter_to_sound(part):
            self._guessed.add(part)
            return [guess]
        return []

    @cached_property
    def _folded(self) -> Dictionary:
        return case_folded(self._dictionary)

    @cached_property
    def _english_phones(self) -> bool:
        phones = set(chain.from_iterable(chain.from_iterable(self._dictionary.values())))
        return phones >= set(" ".join(chain.from_iterable(english.CLITICS.values())).split())

    @cached_property
    def _letter_to_sound(self) -> LetterToSound:
        with task("Learning letter-to-sound rules"):
            return LetterToSound(self._dictionary, self._jobs)


def _plain(word: str) -> str:
    """Without case, and without the XML entities that Moses' tokeniser writes."""
    return html.unescape(word).lower().replace("’", "'")


def _joined(parts: Sequence[Sequence[Pronunciation]]) -> list[Pronunciation]:
    variants = (tuple(chain.from_iterable(way)) for way in islice(product(*parts), _MOST_VARIANTS))
    return list(dict.fromkeys(each for each in variants if 0 < len(each) <= LONGEST_PRONUNCIATION))


def _sample(words: Sequence[str]) -> str:
    count = "1 word" if len(words) == 1 else f"{len(words)} words"
    return f"{count} ({some_of(words)})"
