"""A CTC network as an acoustic model: it takes audio, and still the network's scores."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cascade._io.audio import Audio, Signal
from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.frames import Frames
from cascade._io.progress import log
from cascade._io.recording import Recording
from cascade._parallel.threads import check_stopped
from cascade._sources.acoustic.ctc import CtcScorer
from cascade._sources.acoustic.interface import Costs, Result, Utterance, warn_of_narrow_band
from cascade._sources.acoustic.network.cutting import Cutter
from cascade._sources.acoustic.network.endpointer import NetworkEndpointer
from cascade._sources.acoustic.network.runtime import OnnxNetwork
from cascade._sources.acoustic.pauses import Pauses
from cascade._sources.acoustic.streams import Endpointer, OnlineSearch, Samples
from cascade._sources.acoustic.tokens import Tokens

Function: TypeAlias = Callable[[Samples], ArrayLike]

# In seconds.
_SHORTEST_SOUND = 0.05
_SHORTEST_INPUT = 0.25  # convolutions need some frames to work on
_PROBES = 0.96, 1.92  # whole numbers of frames of 10, 20, 30, 40, 60 or 80 ms

_CHUNK = 64
_MOST_UNUSED = 8  # outputs beyond the tokens, which round the last layer up


class NetworkModel(CtcScorer):
    def __init__(
        self, network: Function, rate: int, tokens: Tokens, frame_rate: float, language: str | None
    ) -> None:
        super().__init__(tokens, frame_rate, language)
        self._network, self._rate = network, rate
        self._has_checked = True  # the blank, when it was probed
        self._narrow_rates: set[int] = set()

    @staticmethod
    def read(folder: Path) -> "NetworkModel":
        scorer, network = CtcScorer.read(folder), OnnxNetwork.read(folder)
        rate = network.front_end.rate
        return NetworkModel(network, rate, scorer._alphabet, scorer.frame_rate, scorer.language)

    def save(self, folder: StrPath) -> None:
        super().save(folder)
        if isinstance(self._network, OnnxNetwork):
            self._network.save(Path(folder))
        else:
            log.warning(
                "a Python function is not saved, so the saved model takes its scores as frames; "
                "to take audio again, replace its H by that of graphs.acoustic"
            )

    def utterances(self, recording: Recording) -> Iterator[Utterance]:
        if not isinstance(recording, Audio):
            yield from super().utterances(recording)
            return
        with recording._open() as signal:
            self._warn_if_narrow(signal)
            for first, costs in self._cutter(signal.name).utterances(signal.mono(self._rate)):
                if len(costs):
                    yield Utterance(first, iter(np.split(costs, range(_CHUNK, len(costs), _CHUNK))))

    def _stream(
        self, search: OnlineSearch[Result], rate: int, pause: float, name: str
    ) -> Endpointer[Result]:
        self._warn_if_narrow(Signal(name, rate, iter(())))
        self._network(np.zeros(self._rate, np.float32))  # or opening it would delay the first word
        return NetworkEndpointer(self._cutter(name), search, rate, pause)

    def _cutter(self, name: str) -> Cutter:
        return Cutter(
            lambda samples: self._costs(samples, name),
            Pauses(self._alphabet, self.frame_rate),
            self._rate,
        )

    def _costs(self, samples: Samples, name: str) -> Costs:
        """Digital silence is all blanks: normalising it would leave the network to guess."""
        check_stopped()
        if np.count_nonzero(np.diff(samples)) < _SHORTEST_SOUND * self._rate:
            frames = max(int(len(samples) / self._rate * self.frame_rate), 1)
            scores: ArrayLike = (
                np.tile(np.arange(self.width) == self._alphabet.blank, (frames, 1)) * 1.0
            )
        else:
            missing = max(round(_SHORTEST_INPUT * self._rate) - len(samples), 0)
            scores = self._network(np.pad(samples, (0, missing)))
        given = Frames(scores, id=f"{name}: the network's scores")
        chunks = [chunk for utterance in super().utterances(given) for chunk in utterance]
        if not chunks:
            raise DataError(f"{name}: the network gives no scores; it must give a row a frame")
        return np.concatenate(chunks)

    def _warn_if_narrow(self, signal: Signal) -> None:
        if 1.5 * signal.rate < self._rate and signal.rate not in self._narrow_rates:
            self._narrow_rates.add(signal.rate)
            warn_of_narrow_band(signal, self._rate)


def probed(
    network: Function,
    rate: int,
    tokens: Tokens,
    frame_rate: float | None,
    language: str | None,
    place: str,
    *,
    finds_blank: bool,
) -> NetworkModel:
    """The network is run on faint noise, which shows its frame rate, its width and its blank."""
    noise = np.random.default_rng(0).normal(0, 1e-3, round(rate * _PROBES[1])).astype(np.float32)
    short, long = (
        Frames(network(noise[: round(rate * each)]), id=f"{place}: the scores")._matrix()
        for each in _PROBES
    )
    if isinstance(network, OnnxNetwork):
        network.close()
    if long.shape[1:] != short.shape[1:] or len(long) <= len(short):
        raise DataError(
            f"{place}: the scores of {_PROBES[0]} s have the shape {short.shape}, and those of "
            f"{_PROBES[1]} s {long.shape}; a CTC network gives frames × tokens"
        )
    if frame_rate is None:
        frame_rate = round((len(long) - len(short)) / (_PROBES[1] - _PROBES[0]), 6)
    return NetworkModel(
        network, rate, _fitted(tokens, long, finds_blank, place), frame_rate, language
    )


def _fitted(tokens: Tokens, scores: NDArray[np.floating], finds_blank: bool, place: str) -> Tokens:
    """NeMo lists no blank, and a network from fairseq may have <s> for one, not <pad>."""
    width, listed = scores.shape[1], len(tokens.names)
    if not tokens.fewest_columns <= width <= listed + _MOST_UNUSED:
        raise DataError(
            f"{place}: the network gives {width} scores a frame, but there are {listed} tokens "
            "with the blank; give the list of tokens that it was trained with"
        )
    unused = (f"<unused{column}>" for column in range(listed, width))
    tokens = replace(tokens, names=[*tokens.names, *unused])
    wins = np.bincount(scores.argmax(axis=1))
    best = int(wins.argmax())
    is_blank = best not in (*tokens.written, tokens.separator) and 2 * wins[best] > len(scores)
    return replace(tokens, blank=best) if finds_blank and is_blank else tokens
