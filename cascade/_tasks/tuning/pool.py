"""The candidates that tuning chooses among, each with its features and its statistics."""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from itertools import starmap
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cascade._engine.fst.symbols import escape
from cascade._io.errors import DataError
from cascade._model.alternatives import WordLattice
from cascade._model.text_policy import TextPolicy
from cascade._native import _mert
from cascade._tasks.scoring.tokenizers import counted
from cascade._tasks.tuning.objective import BuiltIn, Objective, Own, TuningMetric
from cascade._text.prose import spoken_words

Vector: TypeAlias = NDArray[np.float64]

_METRICS = {"bleu": _mert.Metric.BLEU, "chrf": _mert.Metric.CHRF, "wer": _mert.Metric.WER}
_IN_NO_REFERENCE = -1
_CACHED_PHRASES = 1 << 15
_CACHED_OUTPUTS = 1 << 17
_LEAST_SHARED = 0.05  # of the references' words; two languages share a few by chance


@dataclass(frozen=True)
class Candidates:
    """An n-best list: the tokens of each candidate, and a row of features for each."""

    tokens: Sequence[Sequence[str]]
    features: NDArray[np.float32]


class Pool:
    """Our metrics compare the model's own tokens, which for prose is a proxy of the text's score.
    A user's metric gets the text."""

    def __init__(
        self,
        objective: Objective,
        num_features: int,
        text: TextPolicy,
        language: str | None,
        sources: Sequence[object] = (),
    ) -> None:
        def write(segment: int, tokens: list[str]) -> str:
            return written(text, tokens, language, sources[segment] if sources else None)

        self._tokens = partial(tokens_of, text, language=language)
        segments = [list(map(self._tokens, own)) for own in zip(*objective.references, strict=True)]
        self._lengths = [list(map(len, own)) for own in segments]
        self._unmet = [{token for tokens in own for token in tokens} for own in segments]
        self._num_features = num_features
        self._num_words = self._count_unmet_words()
        if isinstance(objective, BuiltIn):
            measure, numbers_of = _built_in(objective, segments, text.tokenized)
        else:
            assert isinstance(objective, Own)
            measure, numbers_of = _own(objective, write)
        self._numbers = lru_cache(_CACHED_PHRASES, typed=True)(
            lambda *tokens: [number for token in tokens for number in numbers_of(token)]
        )
        self.native = _mert.Pool(measure, num_features, len(segments))

    def __len__(self) -> int:
        return len(self._unmet)

    def only(self, is_kept: NDArray[np.bool_]) -> Self:
        """A copy of some segments, to optimise over."""
        part, kept = copy(self), np.flatnonzero(is_kept)
        part.native = self.native.only(kept.astype(np.int32))
        part._unmet, part._lengths = [set() for _ in kept], [self._lengths[k] for k in kept]
        return part

    def length_ratio(self, outputs: Sequence[str]) -> float:
        """Their tokens over the references'. Of several, the nearest counts, as in BLEU."""
        lengths = [len(self._tokens(each)) for each in outputs]
        pairs = zip(lengths, self._lengths, strict=True)
        wanted = sum(min((abs(k - length), k) for k in own)[1] for length, own in pairs)
        return sum(lengths) / max(wanted, 1)

    def add(self, segment: int, found: Candidates | WordLattice) -> None:
        """A lattice replaces the segment's last one, whose candidates stay."""
        if isinstance(found, Candidates):
            phrases = found.tokens
            self.native.add(segment, found.features, self._numbered(phrases))
        else:
            phrases = found.phrases
            arcs = found.sources, found.targets, found.features, found.labels
            self.native.set_lattice(segment, *arcs, self._numbered(phrases))
        self._unmet[segment].difference_update(*phrases)

    def add_extremes(self) -> None:
        """Each lattice's paths with the least and the most of each feature, for `spreads`."""
        for axis in np.eye(self._num_features):
            self.native.add_envelopes(0 * axis, axis, 1)

    def check_matches(self) -> None:
        """Refuse references that are out of the candidates' reach."""
        met = self._num_words - self._count_unmet_words()
        if met < _LEAST_SHARED * self._num_words:
            raise DataError(
                f"the outputs hold only {met} of the references' {self._num_words} words; "
                "check that the references are in the model's language, case and tokenisation"
            )

    def spreads(self) -> Vector:
        """Each feature's mean range within the segments where it varies; 0 if there are none."""
        lists = (self.native.features(segment) for segment in range(len(self)))
        ranges = np.array([_ranges(rows) for rows in lists], np.float64)
        spreads: Vector = ranges.sum(axis=0) / np.count_nonzero(ranges, axis=0).clip(min=1)
        return spreads

    def _count_unmet_words(self) -> int:
        return sum(any(map(str.isalnum, token)) for own in self._unmet for token in own)

    def _numbered(self, phrases: Iterable[Sequence[str]]) -> list[list[int]]:
        return list(starmap(self._numbers, phrases))


def tokens_of(text: TextPolicy, line: str, language: str | None) -> list[str]:
    """What the model would write for a line. A recogniser's language is None."""
    return text.tokens(line) if language is None else text._target_tokens(line, language)


def written(
    text: TextPolicy, tokens: Sequence[str], language: str | None, source: object = None
) -> str:
    if language is None:
        return text._transcript(list(map(escape, tokens)))
    return text.sentence(tokens, language, text.tokens(source) if isinstance(source, str) else ())


def _built_in(
    objective: BuiltIn, references: list[list[list[str]]], tokenized: bool
) -> tuple[_mert.Measure, Callable[[str], list[int]]]:
    """The measure, and the numbers by which it knows a token."""
    metric, tokenizer = objective.name, objective.tokenizer
    units = cache(
        lambda token: [
            u for each in _units(token, metric, tokenized) for u in counted(each, tokenizer)
        ]
    )
    tokens = {token for own in references for line in own for token in line}
    known = {unit: k for k, unit in enumerate(sorted({u for each in tokens for u in units(each)}))}
    numbers = cache(lambda token: [known.get(unit, _IN_NO_REFERENCE) for unit in units(token)])
    numbered = [[[k for each in line for k in numbers(each)] for line in own] for own in references]
    return _mert.Measure.of(_METRICS[metric], numbered), numbers


def _own(
    metric: Own, write: Callable[[int, list[str]], str]
) -> tuple[_mert.Measure, Callable[[str], list[int]]]:
    tokens: list[str] = []

    @lru_cache(None, typed=True)  # a token that is copied from the source has a type of its own
    def numbers(token: str) -> list[int]:
        tokens.append(token)
        return [len(tokens) - 1]

    # Many paths write the same text, and the metric may be slow.
    @lru_cache(_CACHED_OUTPUTS)
    def statistics(segment: int, *output: int) -> list[float]:
        return metric.statistics(segment, write(segment, [tokens[k] for k in output]))

    measure = _mert.Measure(metric.size, lambda k, output: statistics(k, *output), metric.value)
    return measure, numbers


def _units(token: str, metric: TuningMetric, tokenized: bool) -> list[str]:
    """What the metric counts in a token. Prose gets its capitals later, so they are ignored."""
    if not tokenized:
        token = token.lower()
    if metric == "chrf":
        return list(token)
    return spoken_words(token) if metric == "wer" and not tokenized else [token]


def _ranges(rows: NDArray[np.float32]) -> NDArray[np.float32]:
    if not len(rows):
        return np.zeros(rows.shape[1], np.float32)
    low, high = rows.min(axis=0), rows.max(axis=0)
    rounding = 1e-5 * np.maximum(-low, high)
    return np.where(high - low > rounding, high - low, 0)
