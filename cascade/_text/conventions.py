"""How a model's languages are written, as its training text showed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import Any, Self

from cascade._text import spans
from cascade._text.capitals import cased, learn_capitals
from cascade._text.casing import written_in
from cascade._text.grammar import unspaced_runs
from cascade._text.spacing import learn_spacing, spaces
from cascade._text.tokens import Tokenizer, Tokens
from cascade._text.units import learn_units

_SAMPLE_ROWS, _SAMPLE_CHARACTERS = 30_000, 5_000_000


def sample_of(rows: Iterator[Sequence[str]]) -> list[Sequence[str]]:
    """The first rows of a parallel text, which its conventions are learned from."""
    sample, size = [], 0
    for row in islice(rows, _SAMPLE_ROWS):
        sample.append(row)
        if (size := size + sum(map(len, row))) > _SAMPLE_CHARACTERS:
            break
    return sample


@dataclass(frozen=True)
class Writing:
    """Of one language. The last three are for writing it, and may be empty."""

    language: str
    patterns: tuple[str, ...] = ()
    units: dict[str, int] = field(default_factory=dict)
    terms: tuple[str, ...] = ()  # that are read as they are spelled, since a glossary has them
    spacing: dict[str, bool] = field(default_factory=dict)
    capitals: dict[str, int] = field(default_factory=dict)
    numbers: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, lines: Sequence[str], language: str, patterns: Sequence[str]) -> Self:
        """What reading takes."""
        return cls(written_in(lines, language), tuple(patterns), learn_units(lines))

    def learned(self, pairs: Sequence[tuple[Tokens, Tokens]]) -> Self:
        """With what writing takes, from sources and their translations into this language."""
        return replace(
            self,
            spacing=learn_spacing(pairs, self.tokenizer),
            capitals=learn_capitals(pairs, self.tokenizer),
            numbers=spans.learn_numbers(pairs),
        )

    @cached_property
    def tokenizer(self) -> Tokenizer:
        words = [run for term in self.terms for run in unspaced_runs(term)]
        return Tokenizer(self.language, self.patterns, self.units, words)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "tokenizer"}

    def line(self, tokens: Sequence[str], source: Tokens) -> str:
        """A translation's tokens as prose."""
        words = cased(spans.restored(tokens, source), source, self.capitals, self.tokenizer)
        gaps = spaces(words, source, self.spacing, self.tokenizer)
        if self.numbers and source.kinds:
            numbers = {source[i] for i, kind in source.kinds.items() if kind in spans.NUMERIC}
            words = [spans.written_number(w, self.numbers) if w in numbers else w for w in words]
        before, after = source.around
        return before + "".join(map(str.__add__, gaps, words)) + after


@dataclass(frozen=True)
class Conventions:
    source: Writing
    targets: dict[str, Writing] = field(default_factory=dict)
    unmasked: tuple[str, ...] = spans.LOOSE  # the kinds of span that the model reads as words
    translated: tuple[str, ...] = ()  # and the spans of other kinds

    @classmethod
    def learn(
        cls,
        source: Sequence[str],
        targets: Mapping[str, Sequence[str]],
        language: str,
        patterns: Sequence[str],
        unmasked: tuple[str, ...],
    ) -> Self:
        reading = Writing.of(source, language, patterns)
        sources = [reading.tokenizer.split(line).unwrapped() for line in source]
        writings, all_pairs = {}, []
        for name, lines in targets.items():
            writing = Writing.of(lines, name, patterns)
            translations = (writing.tokenizer.split(line).unwrapped() for line in lines)
            pairs = [pair for pair in zip(sources, translations, strict=True) if all(pair)]
            writings[name] = writing.learned(pairs)
            all_pairs += [pair for pair in pairs if pair[0].kinds]
        return cls(reading, writings, unmasked, tuple(spans.learn_translated(all_pairs, unmasked)))

    def read(self, line: str) -> Tokens:
        """A source line's tokens. Its spans are those that are masked."""
        tokens = self.source.tokenizer.split(line)
        if tokens.kinds:
            tokens = tokens.unwrapped()
            tokens.kinds = {
                i: kind
                for i, kind in tokens.kinds.items()
                if kind not in self.unmasked and tokens[i] not in self._translated
            }
        return tokens

    @cached_property
    def _translated(self) -> frozenset[str]:
        return frozenset(self.translated)
