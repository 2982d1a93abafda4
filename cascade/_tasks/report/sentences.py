"""The sentences that a system did worst on: their errors, and what their costs were made of."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias, cast

from cascade._model.hypothesis import Hypothesis
from cascade._tasks.scoring import metric_named
from cascade._text.prose import spoken_words

Edit: TypeAlias = Literal["equal", "substitute", "insert", "delete"]

_SHOWN = 8
# Added to each length, so that a long sentence that is mostly wrong comes before a wrong "yes".
_PRIOR_WORDS = 5
_UNLISTED = "(input)"  # a lattice's features, for which an untuned model has no weights


@dataclass(frozen=True)
class Text:
    language: str
    tokenized: bool
    hypotheses: list[str]
    references: list[list[str]]


@dataclass(frozen=True)
class Decoded:
    id: str
    hypothesis: Hypothesis


@dataclass(frozen=True)
class Run:
    """Words of the output, and of its closest reference."""

    edit: Edit
    output: str
    reference: str


@dataclass(frozen=True)
class Alignment:
    language: str
    runs: list[Run]


@dataclass(frozen=True, kw_only=True)
class Sentence:
    id: str
    source: str
    failure: str | None
    errors: int
    length: int
    alignments: list[Alignment]
    shares: dict[str, float]


def shares(hypothesis: Hypothesis, weights: Mapping[str, float]) -> dict[str, float]:
    """Each feature times its weight. They add up to the cost."""
    found = {k: weights[k] * value for k, value in hypothesis.features.items() if k in weights}
    if len(found) < len(hypothesis.features):
        found[_UNLISTED] = hypothesis.cost - sum(found.values())
    return found


def mean_shares(results: Sequence[Hypothesis], weights: Mapping[str, float]) -> dict[str, float]:
    totals: Counter[str] = Counter()
    decoded = [each for each in results if not each.error]
    for each in decoded:
        totals.update(shares(each, weights))
    return {name: total / len(decoded) for name, total in totals.items()}


def worst_sentences(
    results: Sequence[Decoded],
    texts: Sequence[Text],
    weights: Mapping[str, float],
    shows_source: bool,
) -> list[Sentence]:
    """By word errors in all the texts together, worst first."""
    errors, lengths = [0] * len(results), [0] * len(results)
    for text in texts:
        metric = metric_named("wer", tokenized=text.tokenized)
        rows = zip(range(len(results)), text.hypotheses, *text.references, strict=True)
        for number, line, *wanted in rows:
            wrong, length = metric.statistics([line], wanted)[0]
            errors[number] += wrong
            lengths[number] += length

    def sentence(number: int) -> Sentence:
        found = results[number].hypothesis
        return Sentence(
            id=results[number].id,
            source=found.source if shows_source else "",
            failure=found.error,
            errors=errors[number],
            length=lengths[number],
            alignments=[_aligned(text, number) for text in texts],
            shares=shares(found, weights),
        )

    numbers = [number for number, count in enumerate(errors) if count]
    numbers.sort(key=lambda number: -errors[number] / (lengths[number] + _PRIOR_WORDS))
    return list(map(sentence, numbers[:_SHOWN]))


def _aligned(text: Text, number: int) -> Alignment:
    import jiwer

    metric, line = metric_named("wer", tokenized=text.tokenized), text.hypotheses[number]
    references = [each[number] for each in text.references]
    counted = metric.statistics([line], references)
    closest = next(each for each in references if metric.statistics([line], [each]) == counted)
    output, wanted = map(str.split if text.tokenized else spoken_words, (line, closest))
    if not wanted:
        return Alignment(text.language, [Run("insert", " ".join(output), "")])
    (chunks,) = jiwer.process_words(" ".join(wanted), " ".join(output)).alignments
    if not text.tokenized:
        output, wanted = _as_written(line), _as_written(closest)
    runs = [
        Run(
            cast(Edit, each.type),
            " ".join(output[each.hyp_start_idx : each.hyp_end_idx]),
            " ".join(wanted[each.ref_start_idx : each.ref_end_idx]),
        )
        for each in chunks
    ]
    return Alignment(text.language, runs)


def _as_written(prose: str) -> list[str]:
    """One for each of the words that are compared, with its case and punctuation if it has them."""
    words: list[str] = []
    for piece in prose.split():
        parts = spoken_words(piece)
        if words and not parts:
            words[-1] += f" {piece}"
        words += [piece] if len(parts) == 1 else parts
    return words
