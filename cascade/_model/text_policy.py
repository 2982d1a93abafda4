"""How a model turns text into symbols, and the symbols of a path into text."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from cascade._engine.fst.symbols import escape, unescape
from cascade._io.errors import DataError
from cascade._io.text import given_line
from cascade._sources.joint.extended import unlabel
from cascade._text import prose
from cascade._text.casing import capitalize

MOST_WORDS = 20_000  # two hours of speech on one line
MOST_CHARACTERS = 1_000_000


@dataclass(frozen=True)
class TextPolicy:
    tokenized: bool = True
    source_language: str = "en"
    languages: tuple[str, ...] = ()  # none for a recogniser
    extended: bool = False  # the output symbols hold a phrase of each language
    capitalized: tuple[str, ...] = ()  # the languages whose sentences get their capital back
    unspoken: tuple[str, ...] = ()  # source tokens that make no sound, such as punctuation
    free_unknowns: bool = False  # as in Moses, a lattice's score for an unknown word is dropped

    def tokens(self, line: str) -> list[str]:
        """A line's tokens, in their own case."""
        if len(line) > MOST_CHARACTERS or len(tokens := self._split(line)) > MOST_WORDS:
            raise DataError(
                f"the sentence has over {MOST_WORDS:,} words or "
                f"{MOST_CHARACTERS:,} characters; put a sentence on each line"
            )
        return tokens

    def _split(self, line: str) -> list[str]:
        if not line.isascii():
            line = given_line(line)
        if self.tokenized:
            return line.split()
        if not self.languages:
            return prose.spoken_words(line)
        return prose.tokenize(line, self.source_language)

    def symbol(self, token: str) -> str:
        return escape(token if self.tokenized else token.lower())

    def symbols(self, tokens: Sequence[str]) -> Sequence[str]:
        if ">" in "".join(tokens):
            return [self.symbol(token) for token in tokens]
        return tokens if self.tokenized else [token.lower() for token in tokens]

    def transcript(self, symbols: Sequence[str]) -> str:
        words = [word for word in map(unescape, symbols) if word not in self.unspoken]
        return " ".join(words) if self.tokenized else prose.join_spoken(words)

    def spellings(self, tokens: Sequence[str]) -> dict[str, str]:
        """For each symbol of an input, the first of its tokens that it stands for."""
        return {self.symbol(token): token for token in reversed(tokens)}

    def phrases(self, symbol: str, copied_from: Mapping[str, str] | None) -> list[list[str]]:
        """Each language's tokens for an output symbol. A copied word is spelled as it came."""
        if copied_from is not None:
            return [[copied_from.get(symbol) or unescape(symbol)]] * len(self.languages)
        phrases = unlabel(symbol)[1:] if self.extended else []
        if len(phrases) == len(self.languages):
            return phrases
        return [[unescape(symbol)]] * len(self.languages)

    def sentences(
        self, symbols: Sequence[str], copied: Sequence[int], tokens: Sequence[str]
    ) -> list[str]:
        """Each language's text for a path's output, some of which is copied from `tokens`."""
        if not (self.extended or (copied and not self.tokenized) or ">" in "".join(symbols)):
            return [self.sentence(symbols, language) for language in self.languages]
        copied_from = dict.fromkeys(copied, self.spellings(tokens)) if copied else {}
        phrases = [self.phrases(symbol, copied_from.get(k)) for k, symbol in enumerate(symbols)]
        return [
            self.sentence([token for each in phrases for token in each[column]], language)
            for column, language in enumerate(self.languages)
        ]

    def target_tokens(self, line: str, language: str) -> list[str]:
        """A reference as the tokens that the model would write for it."""
        return line.split() if self.tokenized else prose.tokenize(line, language)

    def sentence(self, tokens: Sequence[str], language: str) -> str:
        if self.tokenized:
            return " ".join(tokens)
        cased = capitalize(tokens) if language in self.capitalized else tokens
        return prose.detokenize(cased, language)
