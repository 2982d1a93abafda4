"""From a recording's cepstra to each utterance's feature vectors."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cascade._io.errors import DataError
from cascade._sources.acoustic.sphinx.cepstra import Matrix, project
from cascade._sources.acoustic.sphinx.settings import Settings

# In seconds.
_LONGEST_UTTERANCE = 40
_EARLIEST_CUT = 10
_PAUSE = 0.4
_SHORTEST_SOUND = 0.05


def cut_at_pauses(blocks: Iterable[Matrix], frame_rate: int) -> Iterator[tuple[int, Matrix]]:
    """Utterances and their first frames. Those with next to no sound are left out."""
    first = 0
    for utterance in _pieces(blocks, frame_rate):
        if _audible(utterance).sum() > _SHORTEST_SOUND * frame_rate:
            yield first, utterance
        first += len(utterance)


def _pieces(blocks: Iterable[Matrix], frame_rate: int) -> Iterator[Matrix]:
    earliest, longest = _EARLIEST_CUT * frame_rate, _LONGEST_UTTERANCE * frame_rate
    rest = None
    for block in blocks:
        rest = block if rest is None else np.concatenate([rest, block])
        while len(rest) > longest:
            # Stopping a second early leaves the last piece enough frames for its own mean.
            loudness = rest[earliest : longest - frame_rate, 0]
            cut = earliest + _quietest(loudness, round(_PAUSE * frame_rate))
            yield rest[:cut]
            rest = rest[cut:]
    if rest is not None:
        yield rest


def _quietest(loudness: Matrix, length: int) -> int:
    """The middle of the quietest stretch of this length; of equally quiet ones, the last."""
    totals = np.lib.stride_tricks.sliding_window_view(loudness, length).sum(axis=1)
    return len(totals) - 1 - int(totals[::-1].argmin()) + length // 2


def _audible(cepstra: Matrix) -> NDArray[np.bool_]:
    return cepstra[:, 0] >= 0


@dataclass(frozen=True)
class Features:
    """Normalisation, differences, a linear transform if there is one, and the choice of streams."""

    settings: Settings
    lda: Matrix | None

    def __call__(self, cepstra: Matrix) -> NDArray[np.float32]:
        return self.of_normalised(self._normalised(cepstra))

    def of_normalised(self, cepstra: Matrix) -> NDArray[np.float32]:
        return np.ascontiguousarray(np.hstack(self._streams(cepstra)), np.float32)

    def widths(self) -> list[int]:
        return [stream.shape[1] for stream in self._streams(np.zeros((1, self.settings.ncep)))]

    def _normalised(self, cepstra: Matrix) -> Matrix:
        if self.settings.cmn == "none":
            return cepstra
        centred: Matrix = cepstra - cepstra[_audible(cepstra)].mean(axis=0)
        if self.settings.varnorm:
            centred /= np.sqrt(np.maximum((centred**2).mean(axis=0), 1e-10))
        return centred

    def _streams(self, cepstra: Matrix) -> list[Matrix]:
        streams = _with_differences(cepstra, self.settings.feat)
        if self.lda is not None:
            if [stream.shape[1] for stream in streams] != [self.lda.shape[1]]:
                raise DataError(f"feature_transform does not fit -feat {self.settings.feat}")
            streams = [project(streams[0], self.lda[: self.settings.ldadim or None])]
        if subvectors := self.settings.subvectors:
            joined = np.hstack(streams)
            if any(d >= joined.shape[1] for chosen in subvectors for d in chosen):
                raise DataError(f"-svspec goes beyond the {joined.shape[1]} features")
            streams = [joined[:, chosen] for chosen in subvectors]
        return streams


def _with_differences(c: Matrix, layout: str) -> list[Matrix]:
    """The streams of a Sphinx feature type. The first and last frames repeat beyond the ends."""

    def at(offset: int) -> Matrix:
        return c.take(np.arange(len(c)) + offset, axis=0, mode="clip")

    d, long_d, dd = at(2) - at(-2), at(4) - at(-4), (at(3) - at(-1)) - (at(1) - at(-3))
    power = [c[:, :1], d[:, :1], dd[:, :1]]
    layouts = {
        "1s_c": [[c]],
        "1s_c_d": [[c, d]],
        "1s_c_d_dd": [[c, d, dd]],
        "1s_c_d_ld_dd": [[c, d, long_d, dd]],
        "s2_4x": [[c[:, 1:]], [d[:, 1:], long_d[:, 1:]], power, [dd[:, 1:]]],
        "s3_1x39": [[c[:, 1:], d[:, 1:], *power, dd[:, 1:]]],
    }
    return [np.hstack(parts) for parts in layouts[layout]]
