"""Recordings that are searched many times, and scored only once."""

import threading
from collections.abc import Iterator

from cascade._io.recording import Recording
from cascade._sources.acoustic.interface import AcousticModel, Costs, Utterance


class Allowance:
    """The bytes that all recordings together may still keep. Threads share it."""

    def __init__(self, size: int) -> None:
        self._left, self._lock = size, threading.Lock()

    def take(self, size: int) -> bool:
        with self._lock:
            fits = size <= self._left
            self._left -= size * fits
        return fits

    def give_back(self, size: int) -> None:
        self.take(-size)


class Scored(Recording):
    """Keeps the costs of its first search if they fit. It is for one acoustic model."""

    def __init__(self, recording: Recording, allowance: Allowance) -> None:
        self.id, self._recording, self._allowance = recording.id, recording, allowance
        self._kept: list[tuple[int, list[Costs]]] | None = None

    def utterances(self, model: AcousticModel) -> Iterator[Utterance]:
        if self._kept is not None:
            yield from (Utterance(first, iter(chunks)) for first, chunks in self._kept)
            return
        kept: list[tuple[int, list[Costs]]] = []
        fits, taken = True, 0

        def keeping(utterance: Utterance) -> Iterator[Costs]:
            nonlocal fits, taken
            kept.append((utterance.first_frame, chunks := []))
            for chunk in utterance:
                if fits := fits and self._allowance.take(chunk.nbytes):
                    taken += chunk.nbytes
                    chunks.append(chunk)
                yield chunk

        try:
            for utterance in model.utterances(self._recording):
                yield Utterance(utterance.first_frame, rest := keeping(utterance))
                for _ in rest:  # what the search left unread
                    pass
            self._kept = kept if fits else None
        finally:
            if self._kept is not kept:
                self._allowance.give_back(taken)


def utterances(model: AcousticModel, recording: Recording) -> Iterator[Utterance]:
    if isinstance(recording, Scored):
        return recording.utterances(model)
    return model.utterances(recording)
