"""Word error rate, and its position-independent counterpart."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal

from cascade._tasks.scoring.tokenizers import TokenizerName, counted
from cascade._text.prose import spoken_words


class ErrorRate:
    """A segment's statistics are its errors and the length of its closest reference."""

    def __init__(
        self,
        name: Literal["wer", "per"],
        tokenized: bool,
        tokenizer: TokenizerName = "none",
        language: str = "",
    ) -> None:
        self._errors = _edit_errors if name == "wer" else _bag_errors
        self._tokenized, self._tokenizer, self._language = tokenized, tokenizer, language
        self._cuts_words = tokenizer in ("zh", "char", "ja-mecab")

    def statistics(self, hypotheses: Sequence[str], references: Sequence[str]) -> list[list[int]]:
        # A blank among several references is a missing one, not a way to have few errors.
        candidates = [words for words in map(self._words, references) if words] or [[]]
        return [self._closest(self._words(hypothesis), candidates) for hypothesis in hypotheses]

    def value(self, totals: Sequence[int]) -> float:
        errors, length = totals
        return 100 * errors / max(length, 1)

    def signature(self, num_references: int) -> str:
        text = "case:mixed|punct:yes" if self._tokenized else "case:lc|punct:no"
        return f"nrefs:{num_references}|{text}" + f"|tok:{self._tokenizer}" * self._cuts_words

    def has_words(self, line: str) -> bool:
        return bool(self._words(line))

    def _words(self, line: str) -> list[str]:
        words = line.split() if self._tokenized else spoken_words(line, self._language)
        if not self._cuts_words:
            return words
        return [each for word in words for each in counted(word, self._tokenizer)]

    def _closest(self, hypothesis: list[str], references: list[list[str]]) -> list[int]:
        """The fewest errors; on a tie, the longest reference."""
        rows = ([self._errors(hypothesis, reference), len(reference)] for reference in references)
        return min(rows, key=lambda row: (row[0], -row[1]))


class SentenceErrorRate(ErrorRate):
    """The share of segments that have any word error."""

    def __init__(self, tokenized: bool) -> None:
        super().__init__("wer", tokenized)

    def statistics(self, hypotheses: Sequence[str], references: Sequence[str]) -> list[list[int]]:
        return [[min(errors, 1), 1] for errors, _ in super().statistics(hypotheses, references)]


def _edit_errors(hypothesis: list[str], reference: list[str]) -> int:
    import jiwer

    if not reference:  # which jiwer 3 refuses
        return len(hypothesis)
    edits = jiwer.process_words(" ".join(reference), " ".join(hypothesis))
    return edits.substitutions + edits.deletions + edits.insertions


def _bag_errors(hypothesis: list[str], reference: list[str]) -> int:
    matches = (Counter(hypothesis) & Counter(reference)).total()
    return max(len(hypothesis), len(reference)) - matches
