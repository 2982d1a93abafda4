"""What a search finds."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Segment:
    """Tokens of the source from position `start`, and each language's tokens for them."""

    start: int
    source: tuple[str, ...]
    translations: dict[str, tuple[str, ...]]


@dataclass(frozen=True, kw_only=True)
class Hypothesis:
    """`source` is the input text, or the transcript of speech. Lower costs are better.

    `cost` is the sum of `features`, each times its weight in the cascade. `unknown` lists the
    input's words that were copied through. `segments` are the phrases that text or a lattice
    was cut into, in the order of the translation. `error` says why an input of a batch failed.
    """

    source: str
    translations: dict[str, str]
    cost: float
    features: dict[str, float]
    unknown: tuple[str, ...] = ()
    segments: tuple[Segment, ...] = ()
    error: str | None = None

    @property
    def text(self) -> str:
        """The translations between tabs or, from a recogniser, the transcript."""
        return "\t".join(self.translations.values()) if self.translations else self.source
