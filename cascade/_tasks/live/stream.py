"""Live speech: chunks of audio in, partial and final translations out."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

from cascade._io.errors import DataError
from cascade._io.progress import log
from cascade._model.cascade import Cascade
from cascade._model.hypothesis import Hypothesis
from cascade._model.online import Final, OnlineDecoder, Partial
from cascade._sources.steering.phrases import Phrases, Slots
from cascade._tasks.live.samples import Chunk, Mixer

# In seconds. The window, the differences and the resampler add up to 0.07 to the pause.
PAUSE = 0.18


@dataclass(frozen=True, kw_only=True)
class Caption:
    """An utterance, or unless it is `final` a guess at it, which the next caption replaces.

    `start` and `end` are seconds in the stream. `time` is how much of it had been heard.
    """

    final: bool
    start: float
    end: float
    time: float
    source: str
    translations: dict[str, str]

    @property
    def text(self) -> str:
        """The translations between tabs or, from a recogniser, the transcript."""
        return "\t".join(self.translations.values()) if self.translations else self.source


class Stream:
    """Follows one speaker's audio. Streams may share a model.

    Args:
        model: One that takes speech.
        rate: Samples a second.
        channels: Of the chunks that are bytes.
        pause: The seconds of silence after a word that end an utterance.
        beam: As for `Cascade.decode`.
        hotwords: As for `Cascade.decode`.
        slots: Likewise.

    Raises:
        DataError: The model takes no stream, or a setting will not do.
    """

    def __init__(
        self,
        model: Cascade,
        rate: int = 16000,
        *,
        channels: int = 1,
        pause: float = PAUSE,
        beam: float | None = None,
        hotwords: Phrases | None = None,
        slots: Slots | None = None,
    ) -> None:
        model = model._steered(hotwords, slots) if isinstance(model, Cascade) else model
        self._mixer, self._decoder = Mixer(rate, channels), OnlineDecoder(model, beam, pause or 0)
        self._endpointer, self._is_finished = self._decoder.stream(int(rate), "the stream"), False
        self._decoder.prepare()
        self._shown: list[str] = []  # the words of the last partial caption

    def feed(self, chunk: Chunk) -> list[Caption]:
        """The captions that these samples bring about, which are often none.

        Args:
            chunk: An array as for `Audio.from_samples`, or bytes of 16-bit little-endian PCM.

        Raises:
            DataError: It is neither.
        """
        if self._is_finished:
            raise DataError("the stream is finished; make a new Stream for more audio")
        results = chain.from_iterable(map(self._endpointer.feed, self._mixer(chunk)))
        return list(self._captions(results))

    def finish(self) -> list[Caption]:
        """End the stream, and with it any utterance that is under way."""
        if self._is_finished:
            return []
        self._is_finished = True
        if self._mixer.rest:
            log.warning("the stream ends inside a sample; check that it has 16 bits, and channels")
        return list(self._captions(self._endpointer.finish()))

    def _captions(self, results: Iterable[Partial | Final]) -> Iterator[Caption]:
        for each in results:
            now = self._endpointer.seconds
            if isinstance(each, Partial):
                if (words := self._decoder.words(each.path)) and words != self._shown:
                    self._shown = words
                    yield _caption(False, each.start, each.end, now, self._decoder.guess(each.path))
            elif each.words or self._shown:  # an empty caption withdraws a wrong guess
                self._shown = []
                start, end = (each.words[0].start, each.words[-1].end) if each.words else (now, now)
                yield _caption(True, start, end, now, each.hypothesis)


def _caption(final: bool, start: float, end: float, time: float, found: Hypothesis) -> Caption:
    return Caption(
        final=final,
        start=round(start, 3),
        end=round(end, 3),
        time=round(time, 3),
        source=found.source,
        translations=found.translations,
    )
