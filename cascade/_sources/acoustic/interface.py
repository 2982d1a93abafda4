"""What the search, the graph builders and a saved model ask of an acoustic model."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol, TypeVar

from cascade._engine.beam import Beam
from cascade._engine.component import Component
from cascade._engine.fst.graph import Graph
from cascade._io.audio import Signal
from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.progress import log
from cascade._io.recording import Recording
from cascade._sources.acoustic.streams import Costs as Costs
from cascade._sources.acoustic.streams import Endpointer, OnlineSearch
from cascade._sources.acoustic.tokens import Tokens

Result = TypeVar("Result")


@dataclass(frozen=True)
class Utterance:
    """Chunks of frames × costs, in nats. Column k is input label k + 1 of H."""

    first_frame: int
    chunks: Iterator[Costs]

    def __iter__(self) -> Iterator[Costs]:
        return self.chunks


class Phones(Protocol):
    """Those of a model of HMMs."""

    phones: tuple[str, ...]
    silence: str
    noises: tuple[str, ...]


class AcousticModel(ABC):
    """Scores each frame of a recording, and has the H and C that read those scores.

    `cascade.acoustic_model` makes one. Threads may share it.

    Attributes:
        frame_rate: Frames a second.
        language: The code of its language, such as "en", or None if that is not known.
    """

    frame_rate: float
    language: str | None = None

    _beam: Beam  # suits its scores, at the weight that its H has
    _delay = 0.0  # seconds from a frame's number to the sound that it describes

    @abstractmethod
    def utterances(self, recording: Recording, /) -> Iterator[Utterance]:
        """Score a recording, a piece at a time. A long one is cut at pauses.

        Args:
            recording: `Audio` or `Frames`, whichever the model takes.

        Returns:
            For each piece, its `first_frame` and its `chunks`: arrays of frames × costs, in
            nats. Column k is the cost of H's input label k + 1.

        Raises:
            DataError: The recording is damaged, or of a kind that the model does not take.
        """

    @abstractmethod
    def save(self, folder: StrPath) -> None:
        """Write the model's files, which `cascade.acoustic_model` opens.

        Args:
            folder: An empty folder, or a new one.

        Raises:
            FileError: The folder cannot be written.
        """

    @abstractmethod
    def _components(self) -> tuple[Component, ...]:
        """H, and C if its units depend on their context. They serve any vocabulary."""

    @property
    @abstractmethod
    def _alphabet(self) -> Phones | Tokens:
        """What L spells a word in."""

    def _stream(
        self, search: OnlineSearch[Result], rate: int, pause: float, name: str
    ) -> Endpointer[Result]:
        """For samples that arrive as they are spoken. `pause` is in seconds."""
        raise DataError(
            "this model takes scores, not sound; use one of `cascade train asr`, with or without "
            "--acoustic"
        )

    def _phrases(self, recording: Recording, pause: float) -> Iterator[Utterance]:
        """Its utterances, cut at each such pause if the scores alone show where those are."""
        return self.utterances(recording)

    def _search_phrases(
        self, search: OnlineSearch[Result], recording: Recording, pause: float | None
    ) -> Iterator[Result]:
        """From pause to pause or, with None, an utterance at a time."""
        for each in self._phrases(recording, pause) if pause else self.utterances(recording):
            search.begin(each.first_frame)
            for chunk in each:
                search.advance(chunk)
            yield search.final()

    def _component(self, name: str, graph: Graph, weight: float = 1.0) -> Component:
        return Component._of(name, graph, {name: weight})._with(acoustic=self)


def warn_of_narrow_band(signal: Signal, rate: int) -> None:
    log.warning(
        f"{signal.name}: narrow-band audio ({signal.rate} Hz) for a model of {rate} Hz; "
        "expect more errors in all audio at this rate",
        extra={"once": ("narrow-band", signal.rate)},  # of all a cluster's workers
    )
