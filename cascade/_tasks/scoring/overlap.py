"""BLEU and chrF. sacreBLEU's methods for single segments are private; only this file uses them."""

from collections.abc import Sequence
from typing import Literal

from cascade._io.errors import DataError
from cascade._tasks.scoring.tokenizers import TokenizerName


class NgramOverlap:
    def __init__(self, name: Literal["bleu", "chrf"], tokenizer: TokenizerName) -> None:
        from sacrebleu.metrics.bleu import BLEU
        from sacrebleu.metrics.chrf import CHRF

        try:
            self._metric = CHRF() if name == "chrf" else BLEU(tokenize=tokenizer)
        except RuntimeError:
            extra = f"sacrebleu[{tokenizer[:2]}]"
            raise DataError(
                f"the tokenizer {tokenizer} is missing; pip install '{extra}'"
            ) from None

    def statistics(self, hypotheses: Sequence[str], references: Sequence[str]) -> list[list[int]]:
        metric = self._metric
        (ngrams,) = metric._cache_references([[reference] for reference in references])
        return [
            metric._compute_segment_statistics(metric._preprocess_segment(hypothesis), ngrams)
            for hypothesis in hypotheses
        ]

    def value(self, totals: Sequence[int]) -> float:
        return float(self._metric._compute_score_from_stats(list(totals)).score)

    def signature(self, num_references: int) -> str:
        self._metric.num_refs = num_references
        return str(self._metric.get_signature())

    def has_words(self, line: str) -> bool:
        return bool(line.strip())
