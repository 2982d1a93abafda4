"""Scores a system's output against references."""

from collections.abc import Sequence, Sized
from dataclasses import dataclass
from os import PathLike
from typing import Literal, TypeAlias

from cascade._io.errors import DataError, FileError
from cascade._io.progress import log
from cascade._io.structured import sentence_lines
from cascade._io.text import Text, check_parallel, name_of
from cascade._tasks.scoring.error_rates import ErrorRate
from cascade._tasks.scoring.ids import matched
from cascade._tasks.scoring.metric import Metric
from cascade._tasks.scoring.overlap import NgramOverlap
from cascade._tasks.scoring.tokenizers import TokenizerName, tokenizer_for
from cascade._text.casing import written_in

MetricName: TypeAlias = Literal["bleu", "chrf", "wer", "per"]

_SHAPE = "`references` takes a path or a list of lines for each reference set, as in [lines]"
_LONGEST_SEGMENT = 500_000  # characters, or some nine hours of speech. WER's time is its square
_SUSPICIOUS_FULL_STOPS = 100  # sacreBLEU's threshold


@dataclass(frozen=True)
class Score:
    """`value` is in percent. Scores are comparable only if their signatures are the same."""

    metric: MetricName
    value: float
    signature: str


def score(
    hypotheses: Text,
    references: Sequence[Text],
    *,
    metric: MetricName = "bleu",
    tokenized: bool = False,
    encoding: str | None = None,
    language: str | None = None,
    tokenizer: TokenizerName | None = None,
) -> Score:
    """Score a file, or a list of lines, against one or more reference sets.

    Lines that start with ids, as in Kaldi's `text`, are matched by them.

    Args:
        hypotheses: A path, or the lines.
        references: Whole sets, each with a line for each hypothesis.
        metric: In prose, BLEU splits off punctuation, and WER and PER ignore it and case.
        tokenized: Whether the text is taken as it is.
        encoding: Of files that are neither UTF-8 nor UTF-16.
        language: A code such as `zh`. By default the references' script tells.
        tokenizer: sacreBLEU's, in place of the language's. With `zh` and `char`, error rates
            count characters too.

    Returns:
        The score, with the signature of its settings.

    Raises:
        DataError: The texts do not match line by line, or the references have no words.
        FileError: A file cannot be read.
    """
    metric_named(metric, tokenized=True)  # before any file is read
    name = name_of(hypotheses, "the list of hypotheses")
    given = name, read_strings(hypotheses, name, encoding)
    (_, lines), *sets = matched([given, *read_references(references, encoding)])
    sets = [(own, fitted(each, lines)) for own, each in sets]
    measure = metric_named(
        metric, tokenized=tokenized, references=sets[0][1], language=language, tokenizer=tokenizer
    )
    rows = segment_statistics(measure, name, lines, sets)
    if metric == "bleu" and not tokenized:
        _warn_if_tokenized(name, lines)
    totals = [sum(column) for column in zip(*rows, strict=True)]
    return Score(metric, measure.value(totals), measure.signature(len(sets)))


def segment_statistics(
    metric: Metric, name: str, lines: Sequence[str], sets: list[tuple[str, list[str]]]
) -> list[list[int]]:
    """A row for each line of the hypotheses called `name`."""
    check_lengths(name, lines, sets)
    if not any(metric.has_words(line) for _, each in sets for line in each):
        raise DataError(f"{sets[0][0]} has no words to score against; check the references")
    segments = zip(lines, *(each for _, each in sets), strict=True)
    return [metric.statistics([line], wanted)[0] for line, *wanted in segments]


def fitted(references: list[str], inputs: Sequence[object]) -> list[str]:
    """As many as the inputs, if they differ only in blank lines at the end."""
    more = [*references[len(inputs) :], *inputs[len(references) :]]
    if not all(isinstance(each, str) and not each.strip() for each in more):
        return references
    return [*references, *[""] * len(more)][: len(inputs)]


def metric_named(
    name: MetricName,
    *,
    tokenized: bool,
    references: Sequence[str] = (),
    language: str | None = None,
    tokenizer: TokenizerName | None = None,
) -> Metric:
    """The `references` show what their `language` does not say."""
    tokenizer = tokenizer_for(references, tokenized, language, tokenizer)
    match name:
        case "bleu" | "chrf":
            return NgramOverlap(name, tokenizer)
        case "wer" | "per":
            return ErrorRate(name, tokenized, tokenizer, written_in(references, language or ""))
    raise DataError(f"metric {name!r} is unknown; use bleu, chrf, wer or per")


def read_strings(text: Text, name: str, encoding: str | None) -> list[str]:
    try:
        lines = list(sentence_lines(text, encoding))
    except DataError as error:
        if isinstance(text, str | PathLike):
            raise
        raise DataError(f"{name}: {error}") from None
    for number, line in enumerate(lines, 1):
        if len(line) > _LONGEST_SEGMENT:
            raise DataError(
                f"{name}, line {number}: it has {len(line):,} characters, and at most "
                f"{_LONGEST_SEGMENT:,} can be scored; give a sentence or a recording a line"
            )
    return lines


def read_references(
    references: Sequence[Text], encoding: str | None
) -> list[tuple[str, list[str]]]:
    """The name and the lines of each set."""
    if isinstance(references, str | PathLike):
        raise DataError(f"`references` is a list of reference sets; write [{str(references)!r}]")
    sets = []
    for number, text in enumerate(references, 1):
        name = name_of(text, f"reference set {number}")
        try:
            sets.append((name, read_strings(text, name, encoding)))
        except FileError as error:
            if isinstance(text, str) and " " in text and "/" not in text:  # likely a sentence
                raise FileError(f"{error}; {_SHAPE}") from None
            raise
    if not sets:
        raise DataError("there are no references; give at least one set")
    return sets


def check_lengths(name: str, lines: Sized, sets: list[tuple[str, list[str]]]) -> None:
    try:
        check_parallel({name: lines, **dict(sets)})
    except DataError as error:
        if len(sets) == len(lines) > 1:  # likely a list for each hypothesis
            raise DataError(f"{error}; {_SHAPE}") from None
        raise


def _warn_if_tokenized(name: str, lines: list[str]) -> None:
    count = sum(line.endswith(" .") for line in lines)
    if count >= _SUSPICIOUS_FULL_STOPS:
        log.warning("%s: %d lines end in ' .'; if it is tokenised, say --tokenized", name, count)
