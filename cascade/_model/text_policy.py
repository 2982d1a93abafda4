"""How a model turns text into symbols, and the symbols of a path into text."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

from cascade._engine.fst.symbols import escape, unescape
from cascade._io.errors import DataError
from cascade._io.parallel import parallel_rows
from cascade._io.text import Text, given_line
from cascade._sources.joint.extended import unlabel
from cascade._text import prose, spans
from cascade._text.anchoring import TAGS, is_mark
from cascade._text.conventions import Conventions, Writing, sample_of
from cascade._text.tokens import Tokens, checked_patterns

if TYPE_CHECKING:
    from cascade._model.pipeline import Pipeline

MOST_WORDS = 20_000  # two hours of speech on one line
MOST_CHARACTERS = 1_000_000


@dataclass(frozen=True)
class WrittenForm:
    """How a recogniser's words become prose."""

    model: "Pipeline"
    least_digits: int  # a smaller number stays words


@dataclass(frozen=True)
class TextPolicy:
    """How a model reads a line of text, and writes one.

    Prose is cut into words, marks and spans such as `%s` or a URL, and the components read these
    tokens in lower case. What they write is spaced and given its capitals as the source suggests,
    or as `learn` has found.

    Args:
        tokenized: Whether text is tokens between spaces, taken and written as they are.
        source_language: A code such as `en`, for the language's own rules of case and elision.
        languages: The names of the translations. A recogniser has none.
        protect: Regular expressions for further spans of prose that must not be translated.
        extended: Whether an output symbol holds a phrase of each language, as a joint model's do.
        unspoken: The source tokens that make no sound, which a transcript leaves out.
        free_unknowns: Whether a lattice's score for an unknown word is dropped, as in Moses.

    Raises:
        DataError: A pattern is no regular expression, or is given for tokenised text.
    """

    tokenized: bool = True
    source_language: str = "en"
    languages: tuple[str, ...] = ()
    _: KW_ONLY
    protect: tuple[str, ...] = ()
    extended: bool = False
    unspoken: tuple[str, ...] = field(default=(), repr=False)
    free_unknowns: bool = False
    _learned: Conventions | None = field(default=None, repr=False, hash=False)
    _terms: tuple[str, ...] = field(default=(), repr=False)  # a glossary's, read as spelled
    # A model of format 1 has Moses' rules, and these languages' sentences start with a capital.
    _capitalized: tuple[str, ...] | None = field(default=None, repr=False)
    _written: WrittenForm | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        languages = (self.languages,) if isinstance(self.languages, str) else self.languages
        object.__setattr__(self, "languages", tuple(languages))
        object.__setattr__(self, "protect", checked_patterns(self.protect, self.tokenized))

    @classmethod
    def learn(
        cls,
        source: Text,
        targets: Mapping[str, Text],
        *,
        source_language: str = "en",
        protect: Sequence[str] = (),
        encoding: str | None = None,
    ) -> Self:
        """A policy for prose, with the spacing, the capitals and the units of a parallel text.

        Args:
            source: A file, or its lines.
            targets: Its translations, as in `{"de": "train.de"}`.
            source_language: As for the class.
            protect: As for the class.
            encoding: Of files that are neither UTF-8 nor UTF-16.

        Returns:
            The policy, for `Cascade(components, text=policy)`.

        Raises:
            DataError: The texts are not parallel.
            FileError: A file cannot be read.
        """
        policy = cls(False, source_language, tuple(targets), protect=tuple(protect))
        rows = sample_of(parallel_rows(source, targets, source_language, encoding))
        return policy._taught(rows, spans.LOOSE)

    def _taught(self, rows: Sequence[Sequence[str]], unmasked: tuple[str, ...]) -> Self:
        """`rows` have a source line and its translations."""
        source, *others = ([row[k] for row in rows] for k in range(1 + len(self.languages)))
        targets = dict(zip(self.languages, others, strict=True))
        learned = Conventions.learn(source, targets, self.source_language, self.protect, unmasked)
        return replace(self, _learned=learned)

    @cached_property
    def _conventions(self) -> Conventions:
        learned = self._learned or Conventions(Writing(self.source_language))
        targets = {each: Writing(each) for each in self.languages} | learned.targets
        return replace(
            learned,
            source=replace(learned.source, patterns=self.protect, terms=self._terms),
            targets={name: replace(each, patterns=self.protect) for name, each in targets.items()},
        )

    def split(self, line: str) -> list[str]:
        """A line of the source as its tokens, each after its space if it has one.

        Joined, they give the line back, with one space for each stretch of white space.

        Args:
            line: One line of the source.
        """
        if self.tokenized:
            return Tokens(line.split()).pieces()
        return self._conventions.source.tokenizer.split(line).pieces()

    def tokens(self, line: str) -> list[str]:
        """The tokens of a line that a search reads, in their own case.

        Args:
            line: One line of the source.

        Raises:
            DataError: The line is too long to be a sentence.
        """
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
            return prose.spoken_words(line, self.source_language)
        if self._capitalized is not None:
            from cascade._text import moses

            return moses.tokenize(line, self.source_language)
        tokens = self._conventions.read(line)
        if tokens.kinds and self._terms:
            for place in self._in_terms(tokens):
                tokens.kinds.pop(place, None)
        return tokens

    def _symbol(self, token: str) -> str:
        return escape(token if self.tokenized else self._fold(token))

    def _fold(self, token: str) -> str:
        if self._capitalized is not None:
            return token.lower()
        return self._conventions.source.tokenizer.fold(token)

    def symbols(self, tokens: Sequence[str]) -> Sequence[str]:
        """What the first component reads for a line. A span is read as its kind.

        Args:
            tokens: What `tokens` gave for it.
        """
        if self.tokenized:
            return list(map(escape, tokens)) if ">" in "".join(tokens) else tokens
        if not isinstance(tokens, Tokens):
            symbols = list(map(self._symbol, tokens))
        else:
            symbols = self._conventions.source.tokenizer.folded(tokens)
            for place, mask in spans.masks(tokens).items() if tokens.kinds else ():
                symbols[place] = mask
            if ">" in "".join(symbols):
                symbols = list(map(escape, symbols))
        for place, spelling in self._in_terms(tokens).items() if self._terms else ():
            symbols[place] = escape(spelling.replace(" ", "␣"))
        return symbols

    def _in_terms(self, tokens: Sequence[str]) -> dict[int, str]:
        """The places that a glossary's terms take, and how they spell them."""
        found: dict[int, str] = {}
        for start, token in enumerate(tokens):
            for term in () if start in found else self._term_tokens.get(self._fold(token), ()):
                own = list(tokens[start : start + len(term)])
                if term in (own, list(map(self._fold, own))):
                    found.update(enumerate(term, start))
                    break
        return found

    @cached_property
    def _term_tokens(self) -> dict[str, list[list[str]]]:
        """By their first word, the longest first."""
        terms: dict[str, list[list[str]]] = {}
        for term in sorted(self._tokenized_terms(), key=len, reverse=True):
            terms.setdefault(self._fold(term[0]), []).append(term)
        return terms

    def _tokenized_terms(self) -> Iterator[list[str]]:
        is_moses = self._capitalized is not None
        split = self._split if is_moses else self._conventions.source.tokenizer.split
        return (list(tokens) for term in self._terms if (tokens := split(term)))

    def _transcript(self, symbols: Sequence[str]) -> str:
        words = [word for word in map(unescape, symbols) if word not in self.unspoken]
        return " ".join(words) if self.tokenized else prose.join_spoken(words)

    def _spellings(self, tokens: Sequence[str]) -> dict[str, str]:
        """For each symbol of an input, the first of its tokens that it stands for."""
        return dict(zip(reversed(self.symbols(tokens)), reversed(tokens), strict=True))

    def _phrases(self, symbol: str, spellings: Mapping[str, str], copied: bool) -> list[list[str]]:
        """Each language's tokens for an output symbol. A span or a `copied` word is spelled as the
        input has it."""
        if copied and not self._is_mask(symbol):
            return [[spans.Copied(spellings.get(symbol) or unescape(symbol))]] * len(self.languages)
        phrases = unlabel(symbol)[1:] if self.extended else []
        if len(phrases) != len(self.languages):
            phrases = [[unescape(symbol)]] * len(self.languages)
        if self.tokenized or "⟦" not in symbol:
            return phrases
        return [
            [
                spellings.get(each, each)
                for each in phrase
                if each in spellings or not self._is_mask(each)
            ]
            for phrase in phrases
        ]

    def _is_mask(self, symbol: str) -> bool:
        return not self.tokenized and spans.is_mask(symbol)

    def _unknown(self, symbols: Sequence[str], copied: Sequence[int]) -> list[str]:
        """The words of a path's output that the model did not know. A span is none."""
        return [unescape(symbols[place]) for place in copied if not self._is_mask(symbols[place])]

    def _loose_marks(self, unknown: Sequence[str], tokens: Sequence[str]) -> set[int]:
        """The places of a line's tags, and of its marks that are `unknown`."""
        if self.extended or not isinstance(tokens, Tokens) or not (unknown or tokens.kinds):
            return set()
        marks = set(filter(is_mark, unknown))
        return {i for i, each in enumerate(tokens) if each in marks or tokens.kinds.get(i) in TAGS}

    def _sentences(
        self, symbols: Sequence[str], copied: Sequence[int], tokens: Sequence[str]
    ) -> list[str]:
        """Each language's text for a path's output, some of which is copied from `tokens`."""
        joined = "".join(symbols)
        is_respelled = not self.tokenized and (copied or "⟦" in joined)
        if not (self.extended or is_respelled or ">" in joined):
            return [self.sentence(symbols, language, tokens) for language in self.languages]
        spellings = self._spellings(tokens) if is_respelled else {}
        places = set(copied)
        phrases = [self._phrases(each, spellings, k in places) for k, each in enumerate(symbols)]
        return [
            self.sentence([token for each in phrases for token in each[column]], language, tokens)
            for column, language in enumerate(self.languages)
        ]

    def _target_tokens(self, line: str, language: str) -> list[str]:
        """A reference as the tokens that the model would write for it."""
        if self.tokenized:
            return line.split()
        if self._capitalized is not None:
            from cascade._text import moses

            return moses.tokenize(line, language)
        return self._writing(language).tokenizer.split(line).unwrapped()

    def sentence(self, tokens: Sequence[str], language: str, source: Sequence[str] = ()) -> str:
        """The line that is written for a translation.

        Args:
            tokens: Its tokens.
            language: One of `languages`.
            source: What `tokens` gave for its input.
        """
        if self.tokenized:
            return " ".join(tokens)
        if self._capitalized is not None:
            from cascade._text import moses

            cased = moses.capitalize(tokens) if language in self._capitalized else tokens
            return moses.detokenize(cased, language)
        given = source if isinstance(source, Tokens) else Tokens()
        return self._writing(language).line(tokens, given)

    def _writing(self, language: str) -> Writing:
        return self._conventions.targets.get(language) or Writing(language)
