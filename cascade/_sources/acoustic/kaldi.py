"""The costs of a Kaldi system's pdfs, from its log-likelihoods or by its GMMs, and its H."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from operator import index
from pathlib import Path
from typing import NoReturn, Self

import numpy as np

from cascade._engine.beam import Beam
from cascade._engine.component import Component
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import EPSILON
from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.frames import Frames
from cascade._io.kaldi_matrix import Matrix
from cascade._io.progress import log
from cascade._io.recording import Recording
from cascade._io.saved_arrays import are_indices, require, saved_arrays, write_arrays
from cascade._sources.acoustic.interface import AcousticModel, Costs, Utterance
from cascade._sources.acoustic.kaldi_model import Gmms, KaldiModel
from cascade._sources.acoustic.matrices import as_frames, check_values, checked_frame_rate, chunks
from cascade._sources.acoustic.sphinx.definition import Integers

EVERYONE = ""
"""Among the means, that of an utterance with none of its own."""

# The cost of a likelihood of 0. It is finite, so that some path always fits.
_IMPOSSIBLE = 1e5
_DELTA = np.arange(-2, 3) / 10
_DELTA_WINDOWS = np.ones(1), _DELTA, np.convolve(_DELTA, _DELTA)


@dataclass(eq=False)
class KaldiScorer(AcousticModel):
    MARK = "kaldi.npz"
    # Only two thirds of a beam are open between HMMs, and here every frame is one. That leaves 13.
    _beam = Beam(19.5, 7000)

    pdfs: int
    frame_rate: float
    gmms: Gmms | None
    means: Mapping[str, Matrix]  # of the raw features of each utterance's speaker
    transitions: Integers | None = None  # the pdf of each; in format 1, only H has them
    scale: float = 1.0
    _has_warned: bool = False

    def __post_init__(self) -> None:
        checked_frame_rate(self.frame_rate)

    @classmethod
    def of(
        cls,
        system: KaldiModel,
        means: Mapping[str, Matrix],
        scale: float | None,
        frame_rate: float | None,
    ) -> Self:
        """The scale and the rate are by default those of Kaldi's scripts for its kind."""
        if scale is None:
            scale = 1 if system.is_chain else 1 / 12 if system.gmms else 0.1
        if not 0 < scale < math.inf:
            raise DataError(f"the acoustic scale is {scale}; give a number above 0")
        if frame_rate is None:
            frame_rate = 100 / 3 if system.is_chain else 100
        transitions = system.pdfs.astype(np.int64)
        return cls(int(transitions.max()) + 1, frame_rate, system.gmms, means, transitions, scale)

    @classmethod
    def read(cls, folder: Path) -> Self:
        with saved_arrays(folder / cls.MARK) as arrays:
            gmms = Gmms(arrays["terms"], arrays["sizes"]) if "terms" in arrays else None
            means = dict(zip(arrays["utterances"].tolist(), arrays["means"], strict=True))
            scorer = cls(index(arrays["pdfs"]), arrays["frame_rate"].item(), gmms, means)
            if (transitions := arrays.get("transitions")) is not None:
                require(are_indices(transitions, len(transitions), scorer.pdfs))
                scorer.transitions, scorer.scale = transitions, float(arrays["scale"])
            require(scorer._is_sound())
            return scorer

    def _is_sound(self) -> bool:
        if not (gmms := self.gmms):
            return not self.means
        widths = {(gmms.dimension / blocks,) for blocks in range(1, len(_DELTA_WINDOWS) + 1)}
        return bool(
            gmms.sizes.dtype == np.int64
            and gmms.sizes.shape == (self.pdfs,)
            and 0 < gmms.sizes.min() <= gmms.sizes.max() <= len(gmms.terms)
            and gmms.dimension > 0
            and gmms.terms.shape == (gmms.sizes.sum(), 1 + 2 * gmms.dimension)
            and all(mean.shape in widths for mean in self.means.values())
            and all(
                each.dtype.kind == "f" and np.isfinite(each).all()
                for each in (gmms.terms, *self.means.values())
            )
        )

    def save(self, folder: StrPath) -> None:
        arrays = {
            "pdfs": self.pdfs,
            "frame_rate": self.frame_rate,
            "utterances": list(self.means),
            "means": list(self.means.values()),
        }
        if self.transitions is not None:
            arrays |= {"transitions": self.transitions, "scale": self.scale}
        write_arrays(Path(folder, self.MARK), arrays | (vars(self.gmms) if self.gmms else {}))

    def _components(self) -> tuple[Component, ...]:
        if self.transitions is None:
            raise DataError("this model was saved without its transitions; give its final.mdl")
        return (self._component("acoustic", transition_graph(self.transitions), self.scale),)

    @property
    def _alphabet(self) -> NoReturn:
        raise DataError(
            "Kaldi's HCLG holds its lexicon and language model in one graph; "
            "make that again with mkgraph.sh, and import it"
        )

    def utterances(self, recording: Recording) -> Iterator[Utterance]:
        """The width of the frames says what they are. Costs are not shifted, as in Kaldi."""
        frames = as_frames(recording, "Kaldi features" if self.gmms else "pdf log-likelihoods")
        if not len(matrix := frames._matrix()):
            return
        width, gmms = matrix.shape[1], self.gmms
        if gmms and width in (gmms.dimension, self._raw_width):
            check_values(matrix, frames._name, are_scores=False)
            if width == self._raw_width:
                matrix = with_deltas(matrix - self._mean(frames, matrix), gmms.dimension // width)
            yield Utterance(
                0, (_mixture_costs(gmms, chunk, frames._name) for chunk in chunks(matrix))
            )
        elif width == self.pdfs:
            check_values(matrix, frames._name, are_scores=True)
            costs = (np.minimum(-chunk, _IMPOSSIBLE) for chunk in chunks(matrix))
            yield Utterance(0, (chunk.astype(np.float32, order="C") for chunk in costs))
        else:
            raise DataError(f"{frames._name}: {width} values a frame; give {self._widths()}")

    @property
    def _raw_width(self) -> int | None:
        for mean in self.means.values():
            return len(mean)
        return self.gmms.dimension // 3 if self.gmms and self.gmms.dimension % 3 == 0 else None

    def _widths(self) -> str:
        scores = f"the log-likelihoods of {self.pdfs} pdfs"
        if not self.gmms:
            return scores
        raw = f"{self._raw_width} raw features, " if self._raw_width else ""
        return f"{raw}the {self.gmms.dimension} features that the GMMs take, or {scores}"

    def _mean(self, frames: Frames, matrix: Matrix) -> Matrix:
        if (mean := self.means.get(frames.id, self.means.get(EVERYONE))) is not None:
            return mean
        if not self._has_warned:
            self._has_warned = True
            log.warning(
                f"{frames._name}: the model has no CMVN statistics for it; "
                "raw features without any are normalised by their own mean",
                extra={"once": "no CMVN"},  # of all a cluster's workers
            )
        own: Matrix = matrix.mean(axis=0, dtype=np.float64)
        return own


def with_deltas(features: Matrix, blocks: int) -> Matrix:
    """As `add-deltas --delta-order=blocks-1`. The first and last frames repeat beyond the ends."""

    def filtered(window: Matrix) -> Matrix:
        padded = np.pad(features, [(len(window) // 2,), (0,)], "edge")
        result: Matrix = np.lib.stride_tricks.sliding_window_view(padded, len(window), 0) @ window
        return result

    return np.hstack([filtered(window) for window in _DELTA_WINDOWS[:blocks]])


@np.errstate(all="ignore")
def _mixture_costs(gmms: Gmms, x: Matrix, name: str) -> Costs:
    """-ln Σ weight × density, for each frame and pdf."""
    logs = np.column_stack([np.ones(len(x)), x, x**2]).astype(np.float32) @ gmms.terms.T
    firsts = np.cumsum(gmms.sizes) - gmms.sizes
    best = np.maximum.reduceat(logs, firsts, axis=1)
    sums = np.add.reduceat(np.exp(logs - best.repeat(gmms.sizes, axis=1)), firsts, axis=1)
    if not np.isfinite(costs := -best - np.log(sums)).all():
        raise DataError(
            f"{name}: its likelihoods overflow; check the model's GMMs and CMVN statistics"
        )
    return np.ascontiguousarray(costs)


def transition_graph(pdfs: Integers) -> Graph:
    """H: a loop of HMMs of one frame, each of which reads a pdf and writes a transition id."""
    ids, zeros = np.arange(1, len(pdfs) + 1), np.zeros(len(pdfs), int)
    return Graph.build(
        sources=np.append(zeros, ids),
        targets=np.append(ids, zeros),
        ilabels=np.append(pdfs + 1, zeros),
        olabels=np.append(ids, zeros),
        finals=np.append(0, np.full(len(ids), np.inf)),
        input_symbols=[EPSILON, *(f"pdf{pdf}" for pdf in range(pdfs.max() + 1))],
        output_symbols=[EPSILON, *map(str, ids)],
    )
