"""What a recording's front end knows from the whole utterance, estimated as the frames arrive."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from cascade._sources.acoustic.sphinx.cepstra import Matrix, cepstra, decibels
from cascade._sources.acoustic.sphinx.settings import Settings
from cascade._sources.acoustic.streams import Resampler, Samples

# In seconds.
_MEMORY = 6.0
_STEADY = 0.5
_SMOOTHING = 0.03

_LEAST_SWING = 6.0  # in decibels; steady noise stays under 4


class LiveCepstra:
    """The frames of a stream. Noise removal looks only back, so they are those of a recording."""

    def __init__(self, settings: Settings, rate: int) -> None:
        self._settings = settings
        self.samples = Resampler(rate, settings.samprate)
        self._pieces: list[Samples] = []
        self._frames = cepstra(self._each_piece(), settings)

    def has(self, end: int) -> bool:
        return self.samples.has(self._samples_of(end))

    @property
    def total(self) -> int:
        """How many whole frames there will be if no more samples come."""
        return (self.samples.total - self._settings.window) // self._settings.shift + 1

    def until(self, end: int) -> Matrix:
        """The frames from the last call's end, which is an earlier one."""
        self._pieces.append(self.samples.until(self._samples_of(end)))
        return next(self._frames)

    def _samples_of(self, frames: int) -> int:
        return (frames - 1) * self._settings.shift + self._settings.window

    def _each_piece(self) -> Iterator[Samples]:
        while True:
            yield self._pieces.pop()


class Activity:
    """Tells sound that may be speech from silence and steady noise: its level keeps moving."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._levels = np.zeros(0)
        self._smoothing = max(round(_SMOOTHING * settings.frate), 1)

    def add(self, frames: Matrix) -> None:
        levels = np.append(self._levels, decibels(frames, self._settings))
        self._levels = levels[-round(_STEADY * self._settings.frate) :]

    @property
    def is_moving(self) -> bool:
        sums = np.convolve(self._levels, np.ones(self._smoothing), "valid")
        return bool(np.ptp(sums) > _LEAST_SWING * self._smoothing)


@dataclass(frozen=True)
class Moments:
    """The running mean and variance of the audible frames. Older ones count less and less."""

    settings: Settings
    mean: Matrix
    square: Matrix
    seconds: float = 0.0  # how much sound they stand for

    @classmethod
    def empty(cls, settings: Settings) -> Self:
        return cls(settings, np.zeros(settings.ncep), np.ones(settings.ncep))

    def with_frames(self, frames: Matrix) -> Self:
        if self.settings.cmn == "none" or not len(audible := frames[frames[:, 0] >= 0]):
            return self
        added = len(audible) / self.settings.frate
        share = added / (self.seconds + added)
        return replace(
            self,
            mean=self.mean + share * (audible.mean(axis=0) - self.mean),
            square=self.square + share * ((audible**2).mean(axis=0) - self.square),
            seconds=min(self.seconds + added, _MEMORY),
        )

    def worth(self, seconds: float) -> Self:
        """The same estimates, with no more weight than so much sound."""
        return replace(self, seconds=min(self.seconds, seconds))

    def normalised(self, frames: Matrix) -> Matrix:
        centred: Matrix = frames - self.mean
        if self.settings.varnorm:
            centred /= np.sqrt(np.maximum(self.square - self.mean**2, 1e-10))
        return centred
