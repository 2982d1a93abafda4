"""Sphinx's mel-frequency cepstral coefficients."""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from cascade._native._acoustic import NoiseSuppressor
from cascade._sources.acoustic.sphinx.settings import Settings

Matrix: TypeAlias = NDArray[np.float64]

_ENERGY_FLOOR = 1e-4


def project(rows: Matrix, matrix: Matrix) -> Matrix:
    """`rows @ matrix.T` without BLAS, whose threads would spin on the cores that decode."""
    product: Matrix = np.einsum("tj,ij->ti", rows, matrix)
    return product


def cepstra(blocks: Iterable[NDArray[np.float32]], settings: Settings) -> Iterator[Matrix]:
    """Frames × coefficients for blocks of samples, however the blocks are cut.

    The frames that a block completes come at once, before the next block is asked for.
    """
    window, transform = np.hamming(settings.window), _cosine_transform(settings)
    filters, noise = _mel_filters(settings), NoiseSuppressor()
    for frames in _frames(_emphasised(blocks, settings.alpha), settings.window, settings.shift):
        if settings.remove_dc:
            frames = frames - frames.mean(axis=1, keepdims=True)
        padded = np.zeros((len(frames), settings.fft_size))
        np.multiply(frames, window, out=padded[:, : len(window)])
        energies = _band_energies(np.fft.rfft(padded), filters)
        if settings.remove_noise:
            noise.apply(energies)
        yield project(np.log(energies + _ENERGY_FLOOR), transform)


def decibels(frames: Matrix, settings: Settings) -> Matrix:
    """For each frame of cepstra, the mean of its bands' levels."""
    levels: Matrix = frames[:, 0] * (10 / np.log(10) / _cosine_transform(settings)[0].sum())
    return levels


def is_digital_silence(frames: Matrix, settings: Settings) -> NDArray[np.bool_]:
    """The frames of cepstra that have no energy in any band."""
    floor = np.log(_ENERGY_FLOOR) * float(_cosine_transform(settings)[0].sum())
    silent: NDArray[np.bool_] = frames[:, 0] < floor + 1e-6
    return silent


def _emphasised(blocks: Iterable[NDArray[np.float32]], alpha: float) -> Iterator[Matrix]:
    """x[n] − α x[n − 1], on the 16-bit samples that models are trained with."""
    samples = np.zeros(1)
    for block in blocks:
        samples = np.concatenate([samples[-1:], np.rint(block * 2**15)])
        yield samples[1:] - alpha * samples[:-1]


def _frames(blocks: Iterable[Matrix], length: int, shift: int) -> Iterator[Matrix]:
    """Overlapping frames. What remains at the end is padded to one more."""
    rest = np.zeros(0)
    for block in blocks:
        rest = np.concatenate([rest, block])
        if len(rest) >= length:
            frames = sliding_window_view(rest, length)[::shift]
            rest = rest[len(frames) * shift :]
            yield frames
    if len(rest):
        yield np.pad(rest, (0, length - len(rest)))[None]


def _band_energies(spectrum: NDArray[np.complex128], filters: Matrix) -> Matrix:
    """Σ filter × |spectrum|², over the few bins that each filter covers."""
    squares = spectrum.view(np.float64) ** 2
    weights = filters.repeat(2, axis=1)  # for the real and the imaginary part
    starts, lengths = (weights > 0).argmax(axis=1), (weights > 0).sum(axis=1)
    bands = map(slice, starts, starts + lengths)
    return np.hstack([project(squares[:, b], weights[i, None, b]) for i, b in enumerate(bands)])


@cache
def _mel_filters(settings: Settings) -> Matrix:
    """Triangles, filters × FFT bins, whose corners are evenly spaced in ln(700 + f)."""
    corners = np.geomspace(700 + settings.lowerf, 700 + settings.upperf, settings.nfilt + 2) - 700
    step = settings.samprate / settings.fft_size
    if settings.round_filters:
        corners = np.floor(corners / step + 0.5) * step
    hertz = np.arange(settings.fft_size // 2 + 1) * step
    filters = np.array([np.interp(hertz, c, [0, 1, 0]) for c in sliding_window_view(corners, 3)])
    filters[:, -1] = 0
    if settings.unit_area:
        filters *= 2 / np.maximum(corners[2:] - corners[:-2], 1)[:, None]
    return filters


@cache
def _cosine_transform(settings: Settings) -> Matrix:
    """The DCT-II, coefficients × filters, in one of Sphinx's three scalings and liftered."""
    n, order = settings.nfilt, np.arange(settings.ncep)[:, None]
    matrix: Matrix = np.cos(np.pi / n * order * (np.arange(n) + 0.5))
    if settings.transform == "legacy":
        matrix /= n
        matrix[:, 0] /= 2
    else:
        matrix *= np.sqrt(2 / n)
    if settings.transform == "dct":
        matrix[0] /= np.sqrt(2)
    if settings.lifter:
        matrix *= 1 + settings.lifter // 2 * np.sin(np.pi * order / settings.lifter)
    return matrix
