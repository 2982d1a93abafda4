"""Decodes the same recordings at each beam and LM weight."""

import math
import time
from collections import Counter
from collections.abc import Generator, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice, product
from numbers import Real

from cascade._io.errors import DataError
from cascade._io.progress import task
from cascade._io.recording import Recording
from cascade._io.text import Text, name_of
from cascade._model.cascade import Cascade
from cascade._model.coupling import Method, reduced
from cascade._parallel import Scheduler, Workers
from cascade._systems.asr.vocabulary import restrict
from cascade._tasks.scoring import score
from cascade._tasks.scoring.scoring import check_lengths, read_strings
from cascade._tasks.sweep.point import SweepPoint
from cascade._tasks.tuning.references import References, reference_sets

# The default grid, in multiples of the recogniser's own settings.
_BEAMS = 0.6, 0.7, 0.85, 1.0, 1.15
_LM_WEIGHTS = 0.75, 1.0, 1.3

_RECORDINGS = "the list of recordings"


def sweep(
    model: Cascade,
    recordings: Iterable[Recording],
    transcripts: Text,
    references: References,
    *,
    beams: Iterable[float] | None = None,
    lm_weights: Iterable[float] | None = None,
    matched: bool = True,
    jobs: int = 1,
    scheduler: Scheduler = None,
    encoding: str | None = None,
) -> Generator[SweepPoint, None, None]:
    """Score a coupled model at each LM weight and beam.

    Args:
        model: `recognizer @ translator`.
        recordings: The test set.
        transcripts: Their words.
        references: Their translations.
        beams: The widths to try; by default some around the model's.
        lm_weights: Likewise. Each counts against an acoustic weight of 1.
        matched: Whether the grid is run again with the recogniser restricted to the translator's
            words.
        jobs: The number of threads.
        scheduler: As for `Cascade.decode_all`.
        encoding: Of files that are neither UTF-8 nor UTF-16.

    Returns:
        Each point as it is ready.

    Raises:
        DataError: The model is of another kind, or the texts do not go with the recordings.
        FileError: A file cannot be read.
    """
    halves = model._stages.halves if isinstance(model, Cascade) else None
    if halves is None:
        raise DataError("a sweep needs a recogniser coupled to a translator; give one with --asr")
    if halves[0].first.why_no_times:
        raise DataError("a sweep needs the times of words, which lexical units do not give")
    if len(model.languages) > 1:
        raise DataError(f"the model writes {', '.join(model.languages)}; a sweep scores only one")
    workers, recognizer = Workers(jobs, scheduler), model.recognizer
    assert recognizer
    beams = _grid("beam", beams, recognizer.beam.width, _BEAMS)
    lm_weights = _grid("LM weight", lm_weights, _lm_weight(recognizer), _LM_WEIGHTS)
    test = _TestSet.read(recordings, transcripts, references, encoding)
    vocabularies = {False: recognizer} | ({True: restrict(recognizer, model)} if matched else {})

    def trials() -> Iterable[_Trial]:
        for each, weight in product(vocabularies.values(), lm_weights):
            system = _System.of(each, model, halves[1].method, weight)
            yield from (_Trial(system, *setting) for setting in product(beams, test.recordings))

    def points() -> Generator[SweepPoint, None, None]:
        with workers:
            # One stream for the whole grid, so that no worker waits at the end of a point.
            stream = workers.map(_Trial.run, trials())
            for is_matched, weight, beam in product(vocabularies, lm_weights, beams):
                results = []
                with task(f"Decoding at beam {beam:g}", len(test.recordings)) as advance:
                    for result in islice(stream, len(test.recordings)):
                        results.append(result)
                        advance()
                yield SweepPoint(
                    matched=is_matched,
                    lm_weight=weight,
                    beam=beam,
                    wer=test.wer(results),
                    bleu=test.bleu(results, model.text.tokenized),
                    real_time_factor=_real_time_factor(results),
                )

    return points()


@dataclass(frozen=True)
class _Result:
    transcript: str
    translation: str
    cpu_seconds: float
    speech_seconds: float


@dataclass(frozen=True)
class _System:
    recognizer: Cascade
    translator: Cascade
    method: Method

    @classmethod
    def of(cls, recognizer: Cascade, model: Cascade, method: Method, lm_weight: float) -> "_System":
        """The translator's trust in the acoustic scores changes by the same factor.

        One that takes confusion networks has no such weight.
        """
        factor = _lm_weight(recognizer) / lm_weight
        first, second = (
            each.with_weights({k: factor * w for k, w in each.weights.items() if k == "acoustic"})
            for each in (recognizer, model)
        )
        return cls(first, second, method)


@dataclass(frozen=True)
class _Trial:
    system: _System
    beam: float
    recording: Recording

    def run(self) -> _Result:
        system = self.system
        system.recognizer._stages.prepare(self.recording, self.beam)  # outside the timing
        start = time.thread_time()
        lattice = system.recognizer.lattice(self.recording, beam=self.beam)
        seconds = time.thread_time() - start
        assert lattice._arcs.times is not None
        return _Result(
            transcript=" ".join(lattice.best().words),
            translation=system.translator.decode(reduced(lattice, system.method)).text,
            cpu_seconds=seconds,
            speech_seconds=float(lattice._arcs.times.max()),
        )


@dataclass(frozen=True)
class _TestSet:
    recordings: list[Recording]
    transcripts: list[str]
    references: list[list[str]]

    @classmethod
    def read(
        cls,
        given: Iterable[Recording],
        transcripts: Text,
        references: References,
        encoding: str | None,
    ) -> "_TestSet":
        recordings = list(given) if isinstance(given, Iterable) else []
        if not recordings or not all(isinstance(each, Recording) for each in recordings):
            raise DataError("a sweep needs recordings; give a list of Audio")
        name = name_of(transcripts, "the list of transcripts")
        lines = _by_id(read_strings(transcripts, name, encoding), recordings)
        check_lengths(_RECORDINGS, recordings, [(name, lines)])
        if not any(map(str.split, lines)):
            raise DataError(f"{name} has no words to score against; check the transcripts")
        return cls(recordings, lines, reference_sets(references, _RECORDINGS, recordings, encoding))

    def wer(self, results: Sequence[_Result]) -> float:
        return score([each.transcript for each in results], [self.transcripts], metric="wer").value

    def bleu(self, results: Sequence[_Result], tokenized: bool) -> float:
        translations = [each.translation for each in results]
        return score(translations, self.references, tokenized=tokenized).value


def _by_id(lines: list[str], recordings: Sequence[Recording]) -> list[str]:
    """The lines of a Kaldi `text` file in the order of the recordings; other lines as they are."""
    rows = [words for words in map(str.split, lines) if words]
    named = {words[0]: " ".join(words[1:]) for words in rows}
    missing = [each.id for each in recordings if each.id not in named]
    if 0 < len(missing) < len(recordings) / 2:
        raise DataError(f"no transcript begins with the id {missing[0]!r}, as others do; add one")
    if missing:
        return lines
    counts = Counter(words[0] for words in rows)
    if repeated := [each.id for each in recordings if counts[each.id] > 1]:
        raise DataError(f"several transcripts begin with the id {repeated[0]!r}; keep one")
    return [named[each.id] for each in recordings]


def _lm_weight(recognizer: Cascade) -> float:
    weights = recognizer.weights
    if not (weights.get("acoustic", 0) > 0 and weights.get("source_lm", 1) > 0):
        raise DataError("a sweep needs the recogniser's `acoustic` and `source_lm` weights above 0")
    return weights.get("source_lm", 1) / weights["acoustic"]


def _grid(
    name: str, given: Iterable[float] | None, own: float, factors: Sequence[float]
) -> list[float]:
    if given is None:
        return [float(f"{own * factor:.3g}") for factor in factors]
    values = list(given) if isinstance(given, Iterable) else []
    if not values or not all(
        isinstance(each, Real) and 0 < float(each) < math.inf for each in values
    ):
        raise DataError(f"the {name}s are {given!r}; give a list of finite numbers above 0")
    return sorted(set(map(float, values)))


def _real_time_factor(results: Sequence[_Result]) -> float:
    speech = sum(each.speech_seconds for each in results)
    if not speech:
        raise DataError("the recordings hold no sound; check them")
    return sum(each.cpu_seconds for each in results) / speech
