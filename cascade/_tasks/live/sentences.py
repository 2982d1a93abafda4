"""Speech a sentence at a time, in its written form."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from os import PathLike

from cascade._io.audio import Audio
from cascade._io.errors import DataError, check_type
from cascade._io.recording import Recording
from cascade._model.cascade import Cascade
from cascade._model.online import Final, OnlineDecoder, TimedWord
from cascade._sources.steering.phrases import Phrases, Slots
from cascade._systems.written.writing import Writer
from cascade._tasks.live.cues import timed_text

PAUSE = 0.3  # in seconds
_LONGEST = 60  # words; past that, a sentence ends at its longest pause


def written_form(
    model: Cascade,
    speech: Recording | PathLike[str] | str,
    *,
    beam: float | None = None,
    hotwords: Phrases | None = None,
    slots: Slots | None = None,
) -> str:
    """A transcript as prose, with sentence ends, commas, capitals and, in English, digits.

    They are learned from the prose that the model was trained on, and found with the help of the
    pauses. A model that has seen no prose goes by the pauses alone.

    Args:
        model: One that takes speech.
        speech: A recording or a `Path` to one. Or words that are recognised already, as a `str`.
        beam: As for `Cascade.decode`.
        hotwords: Likewise.
        slots: Likewise.

    Returns:
        The text, on one line.

    Raises:
        DataError: The model takes no speech or gives no times, or the recording is damaged.
    """
    check_type("model", model, Cascade, "a Cascade")
    check_type("speech", speech, Recording | PathLike | str, "a recording or a str")
    if not model.takes_audio:
        raise DataError("the written form is a recogniser's; this model takes only text")
    if isinstance(speech, str):
        words = [TimedWord(each, 0, 0) for each in speech.split()]
        return " ".join(each.text for each in _writer(model).written(words, is_timed=False))
    recording = speech if isinstance(speech, Recording) else Audio(speech)
    found = Sentences((model.recognizer or model)._steered(hotwords, slots), beam, None).of(
        recording
    )
    return " ".join(word.text for each in found for word in each.transcript)


@dataclass(frozen=True)
class Sentence:
    """Or several, if no pause is between them."""

    final: Final
    transcript: Sequence[TimedWord]


class Sentences:
    """Takes the arguments of an `OnlineDecoder`. Unless `written`, an utterance is a sentence."""

    def __init__(
        self, model: Cascade, beam: float | None, pause: float | None, *, written: bool = True
    ) -> None:
        self.decoder = OnlineDecoder(model, beam, pause, waits=written)
        self._writer = _writer(model) if written else None

    def of(self, recording: Recording) -> Iterator[Sentence]:
        spoken = (each for each in self.decoder.utterances(recording) if each.words)
        if (writer := self._writer) is None:
            return (Sentence(each, timed_text(each, None)) for each in spoken)
        finals = map(self.decoder.together, _grouped(spoken, writer))
        return (Sentence(each, writer.written(timed_text(each, None))) for each in finals)


def _grouped(utterances: Iterator[Final], writer: Writer) -> Iterator[list[Final]]:
    """Whether a pause ends a sentence is known once the words after it are."""
    held: list[Final] = []
    for utterance in utterances:
        held.append(utterance)
        while count := _first_sentence(held, writer):
            yield held[:count]
            del held[:count]
    if held:
        yield held


def _first_sentence(held: Sequence[Final], writer: Writer) -> int:
    """How many utterances it has, or 0 if it has not yet ended."""
    if len(held) < 2:
        return 0
    timed = [timed_text(each, None) for each in held]
    marked, ends = writer.marked([word for each in timed for word in each]), range(1, len(held))
    sizes = [0, *accumulate(map(len, timed))]
    count = next((k for k in ends if marked[sizes[k] - 1].ends_sentence), 0)
    if count or sizes[-2] < _LONGEST:
        return count
    return max(ends, key=lambda k: timed[k][0].start - timed[k - 1][-1].end)


def _writer(model: Cascade) -> Writer:
    search = model._stages.first
    return Writer(search.text, search.acoustic.language or search.text.source_language)
