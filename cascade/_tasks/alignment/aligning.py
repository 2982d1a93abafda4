"""`cascade.align`."""

from collections.abc import Iterator, Sequence
from os import PathLike

from cascade._io.audio import Audio
from cascade._io.errors import CascadeError, DataError, check_type
from cascade._io.files import StrPath
from cascade._io.progress import log, task
from cascade._io.recording import Recording
from cascade._io.text import Text, name_of
from cascade._model.cascade import Cascade
from cascade._parallel.threads import map_in_order
from cascade._sources.lexicon.dictionary import some_of
from cascade._tasks.alignment.graphs import TextGraphs
from cascade._tasks.alignment.placing import placed
from cascade._tasks.alignment.results import Alignment
from cascade._tasks.alignment.transcript import read_transcripts
from cascade._tasks.alignment.windows import WindowSearch
from cascade._tasks.live.subtitles import _Timed

_MOST_LISTED = 10


def align(
    model: Cascade,
    recording: Recording | StrPath,
    text: Text,
    *,
    lexicon: Text | None = None,
    beam: float | None = None,
    encoding: str | None = None,
) -> Alignment:
    """Find the time of each word of a known text in a recording of any length.

    Args:
        model: One that takes speech. Only its acoustic model and its pronunciations are used.
        recording: A file, `Audio`, or a network's scores as `Frames`.
        text: A file or lines of ordinary prose. A file may be SubRip or WebVTT.
        lexicon: A file or lines of `word PHONE...`, for words that the model would say wrongly.
        beam: The width of the search, in place of the aligner's own.
        encoding: Of those files, if they are not Unicode.

    Returns:
        Every word of the text as it is written, and the places where the speech differs.

    Raises:
        DataError: The model cannot align, the text has no words, the recording is damaged, or
            none of the text is spoken in it.
        FileError: A file cannot be read.
    """
    recording = Audio(recording) if isinstance(recording, str | PathLike) else recording
    check_type("recording", recording, Recording, "a file, Audio or Frames")
    return Aligner(model, [recording], text, lexicon, beam, encoding).align(recording)


class Aligner:
    """Making it reads the text, and pronounces its words for all the recordings at once."""

    def __init__(
        self,
        model: Cascade,
        recordings: Sequence[Recording],
        text: Text,
        lexicon: Text | None,
        beam: float | None,
        encoding: str | None,
    ) -> None:
        check_type("model", model, Cascade, "a Cascade")
        if not model.takes_audio:
            raise DataError("this model takes only text; align with one of `cascade train asr`")
        speech = model._stages.first
        speech.beam.with_width(beam)
        self._acoustic, self._beam, self._recordings = speech.acoustic, beam, recordings
        self._name = name_of(text, "the text")
        self._texts = read_transcripts(text, [each.id for each in recordings], encoding)
        keys = dict.fromkeys(word.key for words in self._texts.values() for word in words)
        with task("Pronouncing the text"):
            self._graphs = TextGraphs(speech, keys, lexicon, encoding)
        if lost := [key for key in keys if key not in self._graphs.dictionary]:
            log.warning(f"cannot say {some_of(lost)}; write such words out, or give a --lexicon")

    def align(self, recording: Recording) -> Alignment:
        graphs, name = self._graphs, recording.id or "the audio"
        if not (text := self._texts.get(recording.id)):
            raise DataError(f"{self._name} has no words for {name}; add a line that starts with it")
        if not (keys := [word.key for word in text if word.key in graphs.dictionary]):
            raise DataError(f"{name}: the model can say no word of its text; give a --lexicon")
        search = WindowSearch(graphs.recognizer(keys), self._acoustic, graphs.tokens)
        timed = _Timed(recording) if isinstance(recording, Audio) else None
        path = search.words(timed or recording, self._beam)
        duration = timed.seconds if timed else search.seconds
        alignment = placed(recording.id, duration, text, graphs.dictionary, path)
        if not any(word.placed for word in alignment.words):
            cause = "check that they belong together" if path else "it has no speech"
            raise DataError(f"{name}: none of {self._name} is heard in the recording; {cause}")
        if alignment.mismatches:
            log.warning(f"{name}: {_summary(alignment)}")
        return alignment

    def align_all(self, jobs: int) -> Iterator[Alignment | CascadeError]:
        """A recording that fails gives its error, and the others go on."""

        def attempt(recording: Recording) -> Alignment | CascadeError:
            try:
                return self.align(recording)
            except CascadeError as error:
                return error

        return map_in_order(attempt, self._recordings, jobs)


def _summary(alignment: Alignment) -> str:
    count, words = len(alignment.mismatches), alignment.words
    lines = [
        f"the text and the speech differ in {count:,} place{'s' * (count > 1)}; "
        f"{sum(word.placed for word in words):,} of {len(words):,} words are placed"
    ]
    for each in alignment.mismatches[:_MOST_LISTED]:
        text = each.text if len(each.text) < 50 else f"{each.text[:24]}...{each.text[-22:]}"
        what = {
            "unspoken": f"{text!r} is not spoken",
            "untranscribed": f"{each.end - each.start:.1f} s of speech are not in the text",
            "different": f"something else is said for {text!r}",
        }
        minutes, seconds = divmod(round(each.start, 1), 60)
        time = f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:04.1f}"
        lines.append(f"{time}, line {each.line}: {what[each.kind]}")
    if count > _MOST_LISTED:
        lines.append(f"and {count - _MOST_LISTED:,} more, which JSON and TextGrid list")
    return "\n  ".join(lines)
