"""Reads timed words and their translations off a frame search, for each kind of model."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from cascade._engine.fst.symbols import unescape
from cascade._io.errors import DataError
from cascade._io.recording import Recording
from cascade._model.cascade import Cascade
from cascade._model.hypothesis import Hypothesis, Segment
from cascade._model.lattice.arcs import Arcs
from cascade._model.lattice.lattice import Lattice
from cascade._model.reading import Reader
from cascade._model.recognizer import LATTICE_WIDTH
from cascade._model.stage import weights_of
from cascade._native import _engine
from cascade._sources.joint.extended import unlabel
from cascade._systems.dictation.search import DictationSearch

# In seconds. Where a graph has no arcs for silence, a pause is part of the word before it.
_LONGEST_WORD = 2.0


@dataclass(frozen=True)
class TimedWord:
    text: str
    start: float
    end: float


@dataclass(frozen=True)
class Heard:
    """An utterance. The segments of the hypothesis account for about as many words."""

    hypothesis: Hypothesis
    words: Sequence[TimedWord]


class Hearing:
    """Has no state of its own: each method is given the search."""

    def __init__(self, model: Cascade, beam: float | None) -> None:
        if not isinstance(model, Cascade):
            raise DataError(f"cannot listen with a {type(model).__name__}; give a Cascade")
        stages = model._stages
        self._recognizer = recognizer = stages.first.recognizer
        if isinstance(stages.first, DictationSearch):
            raise DataError("a dictation model needs each source sentence; use `cascade dictate`")
        if not recognizer.gives_times:
            raise DataError("a recogniser of lexical units gives no times; train one on words")
        self._search, self._later, self._translating = stages.first, stages.stages[1:], model.text
        self._stages = stages
        self._beam = recognizer.beam.with_width(beam)
        self._lexicon = len(self._search.front) - 1  # its place in the chain
        self._weights = weights_of(self._search.trunk)
        self.scorer, self.borrow = recognizer.acoustic, recognizer.frames.borrow

    def prepare(self) -> None:
        """Do now what would otherwise delay the first result."""
        self._recognizer.prepare()
        if self._stages.halves:
            self._stages.prepare(self._chain([]), None)
        for language in self._translating.languages:
            self._translating.sentence(["a", "."], language)

    def start(self, search: _engine.FrameSearch) -> None:
        search.start(self._beam.native(), LATTICE_WIDTH if self._later else 0)

    def whole(self, recording: Recording) -> Iterator[Heard]:
        """The utterances that `decode` would search, with times."""
        for utterance in self.scorer.utterances(recording):
            with self.borrow() as search:
                self.start(search)
                for chunk in utterance:
                    search.advance(chunk)
                heard = self.final(search, self.lattice(search, utterance.first_frame))
            yield heard

    def spoken(self, path: _engine.Path) -> list[str]:
        words = map(unescape, path.tape(self._lexicon))
        return [word for word in words if word not in self._search.text.unspoken]

    def phones(self, path: _engine.Path) -> list[str]:
        return [phone for phone in path.tape(self._lexicon - 1) if not phone.startswith("#")]

    def partial(self, path: _engine.Path) -> Hypothesis:
        if self._later:
            return self._stages.after_frames(self._chain(self.spoken(path))).best()
        return self._read([path])

    def lattice(self, search: _engine.FrameSearch, first_frame: int) -> Lattice:
        """What has been said so far, with times from the start of the recording."""
        found = search.good_paths(self._recognizer._starts_unit)
        if found is None:
            return self._chain([])
        arcs = Arcs.from_native(found)
        arcs.labels[np.isin(arcs.words, self._search.text.unspoken)[arcs.labels]] = 0
        times = (first_frame + np.array(found.frames)) / self.scorer.frame_rate
        return Lattice._of(replace(arcs, times=times), self._weights, f"the speech at {times[0]} s")

    def final(self, search: _engine.FrameSearch, lattice: Lattice) -> Heard:
        if self._later:
            found = self._stages.after_frames(lattice).best()
        else:
            path = search.best_complete() or search.best_partial()
            found = self._read([path] if path else [])
        if not found.source:
            return Heard(found, [])
        said = [word for each in found.segments for word in each.source] or found.source.split()
        return Heard(found, timed_words(lattice, said))

    def _read(self, paths: Sequence[_engine.Path]) -> Hypothesis:
        policy, last = self._search.text, len(self._search.trunk) - 1
        words = [word for path in paths for word in path.tape(self._lexicon)]
        reader = Reader(policy=policy, weights=self._weights, last=last)
        found = reader.hypothesis(policy.transcript(words), paths)
        if not policy.extended:
            return found
        segments, start = [], 0
        for symbol in (symbol for path in paths for symbol in path.tape(last)):
            source = tuple(word for word in unlabel(symbol)[0] if word not in policy.unspoken)
            phrases = map(tuple, policy.phrases(symbol, None))
            translations = dict(zip(policy.languages, phrases, strict=True))
            segments.append(Segment(start=start, source=source, translations=translations))
            start += len(source)
        return replace(found, segments=tuple(segments))

    def _chain(self, words: Sequence[str]) -> Lattice:
        free = [0.0] * len(self._weights)
        arcs = [(state, state + 1, word, free) for state, word in enumerate(words)]
        return Lattice._of(Arcs.of(arcs, len(free), [0.0] * (len(words) + 1)), self._weights)


def gives_times(model: Cascade) -> bool:
    return model.takes_audio and model._stages.first.recognizer.gives_times


def joined(utterances: Sequence[Heard], languages: Sequence[str]) -> Heard:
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
    return Heard(whole, [word for each in utterances for word in each.words])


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
