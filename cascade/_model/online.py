"""Decodes speech an utterance at a time, with the times of its words, as the frames come."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import dropwhile, pairwise
from numbers import Real

from cascade._engine.fst.symbols import unescape
from cascade._io.errors import DataError
from cascade._io.recording import Recording
from cascade._model.cascade import Cascade
from cascade._model.hypothesis import Hypothesis, Segment
from cascade._model.lattice.arcs import Arcs
from cascade._model.lattice.lattice import Lattice
from cascade._model.recognizer import LATTICE_WIDTH
from cascade._model.search import Split
from cascade._model.stage import weights_of
from cascade._native import _engine
from cascade._parallel.threads import check_stopped
from cascade._sources.acoustic.streams import Costs, Endpointer
from cascade._sources.joint.extended import unlabel

# In seconds. Where a graph has no arcs for silence, a pause is part of the word before it.
_LONGEST_WORD = 2.0
_PAUSES = 0.1, 0.5


@dataclass(frozen=True)
class TimedWord:
    text: str
    start: float
    end: float


@dataclass(frozen=True)
class Final:
    """An utterance. The segments of the hypothesis account for about as many words."""

    hypothesis: Hypothesis
    words: Sequence[TimedWord]
    lattice: Lattice | None = None
    tokens: Sequence[str] = ()  # on the best path, with those that make no sound


@dataclass(frozen=True)
class Partial:
    """The best path so far, for the sound from `start` to `end`."""

    path: _engine.Path | None
    start: float
    end: float


class OnlineDecoder:
    """The acoustic model cuts the speech at each `pause`, or with None where `decode` does.

    If it `waits`, its utterances have only what the first search finds, until they are `together`.
    """

    def __init__(
        self, model: Cascade, beam: float | None, pause: float | None, *, waits: bool = False
    ) -> None:
        if not isinstance(model, Cascade):
            raise DataError(f"cannot listen with a {type(model).__name__}; give a Cascade")
        if not (pause is None or (isinstance(pause, Real) and _PAUSES[0] <= pause <= _PAUSES[1])):
            raise DataError(f"the pause is {pause!r}; give {_PAUSES[0]} to {_PAUSES[1]} seconds")
        self._stages, self._pause, self._waits = model._stages, pause, waits
        self._search, self._has_later = self._stages.first, len(self._stages.stages) > 1
        if reason := self._search.why_no_times:
            raise DataError(reason)
        self.recognizer = self._search.recognizer
        self.beam = self.recognizer.beam.with_width(beam)
        self.lattice_width = LATTICE_WIDTH if self._has_later else 0
        self._lexicon = len(self._search.front) - 1  # its place in the chain
        self._weights = weights_of(self._search.trunk)

    def prepare(self) -> None:
        """Do now what would otherwise delay the first result."""
        self.recognizer.prepare()
        if self._stages.halves:
            self._stages.prepare(self._chain([]), None)
        for language in self._stages.text.languages:
            self._stages.text.sentence(["a", "."], language)

    def stream(self, rate: int, name: str) -> Endpointer[Partial | Final]:
        assert self._pause
        return self.recognizer.acoustic._stream(_Search(self), rate, self._pause, name)

    def utterances(self, recording: Recording) -> Iterator[Final]:
        results = self.recognizer.acoustic._search_phrases(_Search(self), recording, self._pause)
        return (each for each in results if isinstance(each, Final))

    def words(self, path: _engine.Path | None) -> list[str]:
        return self.recognizer.words(path) if path else []

    def phones(self, path: _engine.Path) -> list[str]:
        return [phone for phone in path.tape(self._lexicon - 1) if not phone.startswith("#")]

    def guess(self, path: _engine.Path | None) -> Hypothesis:
        if self._has_later:
            return self._stages.after_frames(self._chain(self.words(path))).best()
        return self._read(path)

    def lattice(self, search: _engine.FrameSearch, first_frame: int) -> Lattice:
        found = search.good_paths(self.recognizer._starts_unit)
        if found is None:
            return self._chain([])
        name = f"the speech at {first_frame / self.recognizer.acoustic.frame_rate} s"
        return Lattice._of(self.recognizer.spoken_arcs(found, first_frame), self._weights, name)

    def final(self, search: _engine.FrameSearch, lattice: Lattice) -> Final:
        if self._has_later and not self._waits:
            return _timed(self._stages.after_frames(lattice).best(), lattice)
        path = search.best_complete() or search.best_partial()
        tokens = [*map(unescape, path.tape(self._lexicon))] if path else []
        return replace(_timed(self._read(path), lattice), lattice=lattice, tokens=tokens)

    def together(self, utterances: Sequence[Final]) -> Final:
        """What the whole model makes of utterances that are one sentence."""
        if self._has_later:
            parts = [each.lattice._arcs for each in utterances if each.lattice]
            name = f"the speech at {utterances[0].words[0].start} s"
            lattice = Lattice._of(Arcs.chained(parts, len(self._weights)), self._weights, name)
            return _timed(self._stages.after_frames(lattice).best(), lattice)
        text = self._search.text
        whole = joined(utterances, text.languages)
        if len(utterances) == 1 or not text.languages:
            return whole
        # J has ended a sentence at each pause, so it reads the words again without those marks.
        said = (
            dropwhile(text.unspoken.__contains__, each.tokens[::-1]) for each in utterances[:-1]
        )
        tokens = [*(token for each in said for token in [*each][::-1]), *utterances[-1].tokens]
        found = self._search.run(Split.of(tokens), None).best()
        return Final(replace(found, source=whole.hypothesis.source), whole.words)

    def _read(self, path: _engine.Path | None) -> Hypothesis:
        """A joint model's segments are the phrases of its extended symbols."""
        policy, found = self._search.text, self.recognizer.hypothesis([path] if path else [])
        if not (policy.extended and path):
            return found
        segments, start = [], 0
        for symbol in path.tape(len(self._search.trunk) - 1):
            source = tuple(word for word in unlabel(symbol)[0] if word not in policy.unspoken)
            phrases = map(tuple, policy._phrases(symbol, {}, False))
            translations = dict(zip(policy.languages, phrases, strict=True))
            segments.append(Segment(start=start, source=source, translations=translations))
            start += len(source)
        return replace(found, segments=tuple(segments))

    def _chain(self, words: Sequence[str]) -> Lattice:
        free = [0.0] * len(self._weights)
        arcs = [(state, state + 1, word, free) for state, word in enumerate(words)]
        return Lattice._of(Arcs.of(arcs, len(free), [0.0] * (len(words) + 1)), self._weights)


class _Search:
    """An `OnlineSearch`. It has one of the engine's searches only while there are frames."""

    def __init__(self, decoder: OnlineDecoder) -> None:
        self._decoder, self._borrowed = decoder, ExitStack()
        self.begin(0)

    def begin(self, first_frame: int) -> None:
        self._first = self._end = first_frame
        self._forget("_frames", "_path", "_lattice")
        self._borrowed.close()

    def advance(self, costs: Costs) -> None:
        check_stopped()
        self._frames.advance(costs)
        self._end += len(costs)
        self._forget("_path", "_lattice")

    def last_phones(self) -> list[str] | None:
        return self._decoder.phones(self._path) if self._path else None

    def last_word_end(self) -> float | None:
        return next((word.end for word in reversed(timed_words(self._lattice))), None)

    def partial(self) -> Partial | Final:
        rate = self._decoder.recognizer.acoustic.frame_rate
        return Partial(self._path, self._first / rate, self._end / rate)

    def final(self) -> Partial | Final:
        result = self._decoder.final(self._frames, self._lattice)
        self.begin(self._end)
        return result

    @cached_property
    def _frames(self) -> _engine.FrameSearch:
        search = self._borrowed.enter_context(self._decoder.recognizer.frames.borrow())
        search.start(self._decoder.beam._native(), self._decoder.lattice_width)
        return search

    @cached_property
    def _path(self) -> _engine.Path | None:
        return self._frames.best_partial()

    @cached_property
    def _lattice(self) -> Lattice:
        return self._decoder.lattice(self._frames, self._first)

    def _forget(self, *names: str) -> None:
        for name in names:
            vars(self).pop(name, None)


def _timed(found: Hypothesis, lattice: Lattice) -> Final:
    said = [word for each in found.segments for word in each.source] or found.source.split()
    return Final(found, timed_words(lattice, said) if found.source else [])


def gives_times(model: Cascade) -> bool:
    return model.takes_audio and not model._stages.first.why_no_times


def joined(utterances: Sequence[Final], languages: Sequence[str]) -> Final:
    """As one, for a whole recording."""
    found = [each.hypothesis for each in utterances if each.words]
    features: defaultdict[str, float] = defaultdict(float)
    segments: list[Segment] = []
    for each in found:
        for name, value in each.features.items():
            features[name] += value
        said = sum(len(segment.source) for segment in segments)
        segments += (replace(segment, start=said + segment.start) for segment in each.segments)
    whole = Hypothesis(
        source=" ".join(each.source for each in found),
        translations={key: " ".join(each.translations[key] for each in found) for key in languages},
        cost=sum(each.cost for each in found),
        features=dict(features),
        segments=tuple(segments),
    )
    return Final(whole, [word for each in utterances for word in each.words])


def timed_words(lattice: Lattice, said: Sequence[str] | None = None) -> list[TimedWord]:
    """Those of the best path or, since a translator may choose another, of the closest."""
    arcs = lattice._best_arcs()
    if said is not None and list(filter(None, map(lattice._text, arcs))) != list(said):
        closest = lattice._oracle_arcs(said)
        arcs = closest if lattice._arcs.labels[closest].any() else arcs
    assert lattice._arcs.times is not None
    times = lattice._arcs.times[[0, *lattice._arcs.targets[arcs]]].tolist()
    return [
        TimedWord(text, start, min(end, start + _LONGEST_WORD))
        for text, (start, end) in zip(map(lattice._text, arcs), pairwise(times), strict=True)
        if text
    ]
