"""Writes a transcript's words as prose."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from cascade._engine.fst.symbols import escape, unescape
from cascade._engine.words import WordDecoder
from cascade._io.languages import base
from cascade._model.online import TimedWord
from cascade._model.text_policy import TextPolicy
from cascade._systems.written import learning
from cascade._systems.written.numbers import numbers
from cascade._text.casing import lower, with_capital

_COMMAS = ",，、،"


@dataclass(frozen=True)
class WrittenWord:
    form: str
    mark: str  # that follows it

    @property
    def ends_sentence(self) -> bool:
        return self.mark not in _COMMAS


class Writer:
    """For a recogniser's text policy. Without prose to follow, it goes by the pauses alone."""

    def __init__(self, policy: TextPolicy, language: str) -> None:
        self._form, self._language = policy._written or learning.from_pauses(language), language
        self._search = self._form.model.search
        self._decoder = WordDecoder(self._search.components, quiet=True)
        self._known = frozenset(self._search.components[0].input_symbols)

    def marked(self, words: Sequence[TimedWord], *, is_timed: bool = True) -> list[WrittenWord]:
        """The first word begins a sentence, and the last ends one."""
        if not words:
            return []
        gaps = (bisect_right(learning.PAUSES, b.start - a.end) for a, b in pairwise(words))
        pauses = [learning.pause_symbol(k) if is_timed else learning.UNTIMED for k in gaps]
        symbols = [learning.START]
        for word, pause in zip(words, [*pauses, learning.END], strict=True):
            symbols += self._symbol(word.text), pause
        path = self._decoder.decode(symbols, self._search.beam)
        assert path
        found: list[WrittenWord] = []
        for symbol in map(unescape, path.tape(len(self._search.components) - 1)[1:]):
            if (mark := learning.mark_of(symbol)) is None:
                found.append(WrittenWord(self._spelled(words[len(found)].text, symbol), ""))
            else:
                found[-1] = WrittenWord(found[-1].form, mark)
        return found

    def written(self, words: Sequence[TimedWord], *, is_timed: bool = True) -> list[TimedWord]:
        """With their marks, their capitals, and digits for numbers."""
        if " ".join(each.text for each in words).isupper():  # as some recognisers' all are
            words = [replace(each, text=lower(each.text, self._language)) for each in words]
        marked, result, is_first = self.marked(words, is_timed=is_timed), [], True
        for start, end, form in self._with_numbers(marked):
            text, last = with_capital(form, self._language) if is_first else form, marked[end - 1]
            text += "" if text.endswith(".") and last.mark == "." else last.mark
            result.append(TimedWord(text, words[start].start, words[end - 1].end))
            is_first = last.ends_sentence
        return result

    def _symbol(self, word: str) -> str:
        small = lower(word, self._language)
        symbols = escape(small), learning.unseen(small)
        is_ours = small.startswith("⟦") or not small.strip()
        return next((s for s in symbols if s in self._known and not is_ours), learning.unseen(""))

    def _spelled(self, word: str, symbol: str) -> str:
        """A word that has capitals already, as a hotword may, keeps them."""
        if word != lower(word, self._language):
            return word
        if symbol == learning.CAPITALS:
            return with_capital(word, self._language)
        return word if symbol.startswith("⟦") else symbol

    def _with_numbers(self, words: Sequence[WrittenWord]) -> Iterator[tuple[int, int, str]]:
        """The first word, the one after the last, and the text of each piece. A number runs over no
        mark, but for a comma after its thousands."""
        if base(self._language) != "en":
            yield from ((k, k + 1, each.form) for k, each in enumerate(words))
            return
        cuts = [k + 1 for k, each in enumerate(words) if _divides(each)]
        for start, end in pairwise([0, *cuts]):
            done, own = start, [each.form.lower() for each in words[start:end]]
            for number in numbers(own, self._form.least_digits):
                yield from ((k, k + 1, words[k].form) for k in range(done, start + number.start))
                yield start + number.start, (done := start + number.end), number.text
            yield from ((k, k + 1, words[k].form) for k in range(done, end))


def _divides(word: WrittenWord) -> bool:
    return word.ends_sentence or (bool(word.mark) and word.form not in ("thousand", "million"))
