"""From samples to what a network reads: the waveform itself, or log mel filterbank energies."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from cascade._io.errors import DataError
from cascade._sources.acoustic.streams import Samples

Values: TypeAlias = NDArray[np.float64]
Kind: TypeAlias = Literal["waveform", "nemo", "icefall", "wenet"]

RATES = range(1000, 192_001)

_WINDOW, _SHIFT = 0.025, 0.01  # in seconds
_PREEMPHASIS = 0.97
_MOST_BINS = 1024


@dataclass(frozen=True)
class FrontEnd:
    kind: Kind = "waveform"
    rate: int = 16000
    bins: int = 0
    normalised: bool = False  # to a mean of 0 and a variance of 1, over the recording

    def __post_init__(self) -> None:
        are_whole = isinstance(self.rate, int) and isinstance(self.bins, int)
        has_bins = self.kind == "waveform" or self.bins in range(1, _MOST_BINS)
        if not (self.kind in get_args(Kind) and are_whole and self.rate in RATES and has_bins):
            raise DataError(f"the network's {self} is not supported; check its settings")

    @property
    def time_axis(self) -> int:
        """In a batch of its results."""
        return 2 if self.kind == "nemo" else 1

    def __call__(self, samples: Samples) -> Samples:
        x = samples.astype(np.float64)
        if self.kind == "nemo":
            x = self._nemo(x).T
        elif self.kind != "waveform":
            x = self._kaldi(x * (2**15 if self.kind == "wenet" else 1))
        elif self.normalised:
            x = (x - x.mean()) / np.sqrt(x.var() + 1e-7)
        return np.ascontiguousarray(x, np.float32)

    @property
    def _sizes(self) -> tuple[int, int, int]:
        """The window, the shift and the transform, in samples."""
        window = round(_WINDOW * self.rate)
        return window, round(_SHIFT * self.rate), 1 << (window - 1).bit_length()

    def _kaldi(self, x: Values) -> Values:
        """As compute-fbank-feats with --snip-edges=false --dither=0 --high-freq=-400."""
        window, shift, size = self._sizes
        padded = np.pad(x, ((window - shift) // 2, window), "symmetric")
        frames = sliding_window_view(padded, window)[::shift][: (len(x) + shift // 2) // shift]
        frames = frames - frames.mean(axis=1, keepdims=True)
        frames -= _PREEMPHASIS * np.column_stack([frames[:, 0], frames[:, :-1]])
        power = np.abs(np.fft.rfft(frames * np.hanning(window) ** 0.85, size)) ** 2
        low, high = np.log1p(np.array([20, self.rate / 2 - 400]) / 700)
        mels = np.log1p(np.fft.rfftfreq(size, 1 / self.rate) / 700)
        filters = _triangles(mels, np.linspace(low, high, self.bins + 2))
        energies: Values = np.log(np.maximum(power @ filters, np.finfo(np.float32).eps))
        return energies

    def _nemo(self, x: Values) -> Values:
        """Centred frames, and Slaney's filters of equal area."""
        window, shift, size = self._sizes
        padded = np.pad(np.append(x[0], x[1:] - _PREEMPHASIS * x[:-1]), window // 2)
        frames = sliding_window_view(padded, window)[::shift][: len(x) // shift]
        power = np.abs(np.fft.rfft(frames * np.hanning(window), size)) ** 2
        # Slaney's scale is linear up to 1 kHz, which is 15 mels, and logarithmic above.
        step = np.log(6.4) / 27
        mels = np.linspace(0, 15 + np.log(self.rate / 2000) / step, self.bins + 2)
        edges = np.where(mels < 15, mels * 1000 / 15, 1000 * np.exp(step * (mels - 15)))
        filters = _triangles(np.fft.rfftfreq(size, 1 / self.rate), edges)
        energies: Values = np.log(power @ (filters * 2 / (edges[2:] - edges[:-2])) + 2.0**-24)
        if self.normalised:
            energies = (energies - energies.mean(axis=0)) / (energies.std(axis=0, ddof=1) + 1e-5)
        return energies


def _triangles(places: NDArray[np.floating], edges: NDArray[np.floating]) -> Values:
    """Places × filters. Filter k rises from edge k to the next, and falls to the one after."""
    return np.column_stack(
        [np.interp(places, three, [0, 1, 0]) for three in sliding_window_view(edges, 3)]
    )
