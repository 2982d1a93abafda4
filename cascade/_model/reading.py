"""Reads hypotheses off the engine's paths."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple, Self

from cascade._engine.component import Component
from cascade._engine.fst.symbols import unescape
from cascade._engine.words import Output
from cascade._model.hypothesis import Hypothesis, Segment
from cascade._model.stage import weights_of
from cascade._model.text_policy import TextPolicy
from cascade._native import _engine
from cascade._text.anchoring import anchored
from cascade._text.tokens import Tokens


class Text(NamedTuple):
    """As much of a hypothesis as a plain line of output needs."""

    line: str
    unknown: Sequence[str]
    error: str | None = None


def text_of(policy: TextPolicy, output: Output | None, tokens: Sequence[str]) -> Text | None:
    """From the output for the input with these tokens, if there is a path, and the text does not
    depend on its segments."""
    if output is None:
        return None
    symbols, copied = output
    unknown = policy._unknown(symbols, copied) if copied else []
    if policy._loose_marks(unknown, tokens):
        return None
    return Text("\t".join(policy._sentences(symbols, copied, tokens)), unknown)


@dataclass(frozen=True, kw_only=True)
class Reader:
    policy: TextPolicy
    weights: Mapping[str, float]  # of the last features of a path
    last: int  # the component that writes the output
    tokens: Sequence[str] = ()  # of the input, as it spells them

    @classmethod
    def of(
        cls,
        policy: TextPolicy,
        components: Sequence[Component],
        tokens: Sequence[str] = (),
        brought: Mapping[str, float] | None = None,
    ) -> Self:
        """`brought` has the weights of the input's own features."""
        weights = {**(brought or {}), **weights_of(components)}
        return cls(policy=policy, weights=weights, last=len(components) - 1, tokens=tokens)

    def phrases(self, symbol: str, copied: bool) -> list[list[str]]:
        is_respelled = copied or "⟦" in symbol  # few are, and spelling costs a tenth of a search
        return self.policy._phrases(symbol, self._spellings if is_respelled else {}, copied)

    @cached_property
    def _spellings(self) -> dict[str, str]:
        return self.policy._spellings(self.tokens)

    def hypothesis(self, source: str, paths: Sequence[_engine.Path]) -> Hypothesis:
        """`paths` follow each other, as the utterances of a long recording do."""
        features = dict.fromkeys(self.weights, 0.0)
        for path in paths:
            for name, value in zip(self.weights, path.features[-len(features) :], strict=True):
                features[name] += value
        described = paths if self.policy.languages else [path for path in paths if path.read]
        segments = [segment for path in described for segment in self._segments(path)]
        unknown = tuple(word for path in paths for word in self._copied(path))
        if marks := self.policy._loose_marks(unknown, self.tokens):
            assert isinstance(self.tokens, Tokens)
            places = [range(each.start, each.start + len(each.source)) for each in segments]
            segments = [segments[k] for k in anchored(places, marks, self.tokens)]
        translations = {}
        for language in self.policy.languages:
            tokens = [token for each in segments for token in each.translations[language]]
            # Punctuation makes no sound, so silence could otherwise be translated as a full stop.
            translations[language] = (
                self.policy.sentence(tokens, language, self.tokens) if source else ""
            )
        return Hypothesis(
            source=source,
            translations=translations,
            cost=math.fsum(self.weights[name] * value for name, value in features.items()),
            features=features,
            unknown=unknown,
            segments=tuple(segments) if any(each.source for each in segments) else (),
        )

    def _read(self, symbol: str) -> str:
        return (
            self._spellings.get(symbol, symbol)
            if self.policy._is_mask(symbol)
            else unescape(symbol)
        )

    def _copied(self, path: _engine.Path) -> list[str]:
        return self.policy._unknown(path.tape(self.last), path.copied)

    def _segments(self, path: _engine.Path) -> list[Segment]:
        """What is written after one word is read, with the words read since the last output."""
        read = [self._read(each) if "⟦" in each else unescape(each) for each in path.read]
        copied, symbols, positions = (
            set(path.copied),
            path.tape(self.last),
            path.positions(self.last),
        )
        origins = path.places
        nothing: dict[str, tuple[str, ...]] = dict.fromkeys(self.policy.languages, ())
        segments: list[Segment] = []
        start = 0
        for end, places in groupby(range(len(symbols)), positions.__getitem__):
            phrases = [self.phrases(symbols[place], place in copied) for place in places]
            translations = {
                language: tuple([token for each in phrases for token in each[column]])
                for column, language in enumerate(self.policy.languages)
            }
            # A phrase that wrote nothing may lie elsewhere in the source.
            cuts = [k for k in range(start + 1, end) if origins[k] != origins[k - 1] + 1]
            for first, last in pairwise([start, *cuts, end]):
                segments.append(
                    Segment(
                        start=origins[first] if first < last else first,
                        source=tuple(read[first:last]),
                        translations=translations if last == end else dict(nothing),
                    )
                )
            start = end
        return segments
