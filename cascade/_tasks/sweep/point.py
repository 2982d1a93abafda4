"""One row of a sweep."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class SweepPoint:
    """`matched` says that the recogniser had only the translator's words.

    `wer` and `bleu` are in percent. The real-time factor is the recogniser's CPU time over the
    length of the speech.
    """

    matched: bool
    lm_weight: float
    beam: float
    wer: float
    bleu: float
    real_time_factor: float
