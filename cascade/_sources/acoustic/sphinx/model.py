"""A CMU Sphinx acoustic model, which turns audio into the costs of its senones."""

from collections.abc import Iterator
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cascade._engine.beam import Beam
from cascade._engine.component import Component
from cascade._io.audio import Audio, Signal
from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.recording import Recording
from cascade._native._acoustic import BATCH, Mixtures, kernels
from cascade._sources.acoustic.english import english_acoustic_model
from cascade._sources.acoustic.interface import (
    Costs,
    Phones,
    Utterance,
    warn_of_narrow_band,
)
from cascade._sources.acoustic.sphinx import parameters
from cascade._sources.acoustic.sphinx.binary import damaged, read_array
from cascade._sources.acoustic.sphinx.cepstra import Matrix, cepstra, is_digital_silence
from cascade._sources.acoustic.sphinx.definition import (
    SILENCE,
    Definition,
    Integers,
    read_definition,
)
from cascade._sources.acoustic.sphinx.endpointer import CepstralModel
from cascade._sources.acoustic.sphinx.features import Features, cut_at_pauses
from cascade._sources.acoustic.sphinx.folder import Folder
from cascade._sources.acoustic.sphinx.graphs import context_graph, hmm_graph
from cascade._sources.acoustic.sphinx.settings import Settings, read_settings

# No model is trained on digital silence. There, every senone but those of silence costs this.
_SPEECH_IN_SILENCE = 5.0
_ENGLISH_PHONES = {"AA", "DH", "NG", "ZH"}

ACOUSTIC_WEIGHT = 0.115
"""Chosen on development speech, against a language model of weight 1."""


class SphinxModel(CepstralModel):
    """A phonetically tied, semi-continuous or continuous model."""

    _beam = Beam(13, 15000)  # only hard speech comes near that size

    def __init__(self, folder: Folder) -> None:
        self._folder, has_lda = folder, "feature_transform" in folder
        self._settings = read_settings(*folder["feat.params"], has_lda=has_lda)
        self._definition = mdef = read_definition(*folder["mdef"])
        self._transitions = _read_transitions(folder, self._settings, mdef)
        lda = read_array(*folder["feature_transform"])[0].astype(np.float64) if has_lda else None
        self._features = Features(self._settings, lda)
        self._mixtures, self._columns = _read_mixtures(folder, self._features, mdef)
        self._kernel = kernels()[0]
        self._narrow_rates: set[int] = set()

        self.phones = mdef.phones
        self.silence = SILENCE
        self.noises = tuple(phone for phone in mdef.phones if phone in mdef.fillers - {SILENCE})
        self.senones = mdef.senones
        self.frame_rate = self._settings.frate
        self._delay = (self._settings.wlen - 1 / self.frame_rate) / 2
        self.language = "en" if set(self.phones) >= _ENGLISH_PHONES else None

    @classmethod
    def read(cls, folder: StrPath | None = None) -> Self:
        """The model in a Sphinx folder, or by default PocketSphinx's English one."""
        return cls(Folder.read(english_acoustic_model() if folder is None else Path(folder)))

    def __reduce__(self) -> tuple[type[Self], tuple[Folder]]:
        return type(self), (self._folder,)

    def save(self, folder: StrPath) -> None:
        """Write the model's Sphinx files, with its README and licence."""
        self._folder.write(Path(folder))

    def utterances(self, audio: Recording) -> Iterator[Utterance]:
        """The recording cut at pauses, each utterance as chunks of frames × senones.

        The costs are in nats above the frame's best. Column k is input label k + 1 of H.
        """
        for first, utterance in self._cepstra(audio):
            yield Utterance(first, (costs for costs, _ in self._costs(utterance)))

    def _components(self) -> tuple[Component, ...]:
        h = self._component("acoustic", hmm_graph(self), ACOUSTIC_WEIGHT)
        return h, self._component("context", context_graph(self, 1))

    @property
    def _alphabet(self) -> Phones:
        return self

    def score_features(
        self, features: NDArray[np.float32], silent: NDArray[np.bool_]
    ) -> Iterator[Costs]:
        return (costs for costs, _ in self._scored(features, silent))

    def _cepstra(self, audio: Recording) -> Iterator[tuple[int, Matrix]]:
        if not isinstance(audio, Audio):
            from cascade._io.frames import Frames

            name = audio._name if isinstance(audio, Frames) else audio.id
            raise DataError(
                f"{name}: this model takes audio, not frames; "
                "for scores or features make one with `cascade train ctc` "
                "or `cascade import kaldi`"
            )
        with audio._open() as signal:
            self._warn_if_narrow(signal)
            blocks = cepstra(signal.mono(self._settings.samprate), self._settings)
            yield from cut_at_pauses(blocks, self._settings.frate)

    def _costs(self, utterance: Matrix) -> Iterator[tuple[Costs, Costs]]:
        """Chunks of costs above each frame's best, and the cost of that best."""
        silent = is_digital_silence(utterance, self._settings)
        return self._scored(self._features(utterance), silent)

    def _scored(
        self, features: NDArray[np.float32], silent: NDArray[np.bool_]
    ) -> Iterator[tuple[Costs, Costs]]:
        silence = self._silence_costs()
        for first in range(0, len(features), BATCH):
            batch, is_silent = features[first : first + BATCH], silent[first : first + BATCH]
            costs = np.empty((len(batch), self.senones), np.float32)
            best = np.array(self._mixtures.score(batch, costs, self._kernel), np.float32)
            costs[is_silent], best[is_silent] = silence, 0
            yield costs, best

    def _silence_costs(self) -> Costs:
        mdef = self._definition
        costs = np.full(self.senones, _SPEECH_IN_SILENCE, np.float32)
        costs[self._columns[mdef.sequences[mdef.sequence[mdef.phones.index(SILENCE)]]]] = 0
        return costs

    def _warn_if_narrow(self, signal: Signal) -> None:
        """Once for each rate, since a whole batch tends to share one."""
        if signal.rate / 2 + 1 < self._settings.upperf and signal.rate not in self._narrow_rates:
            self._narrow_rates.add(signal.rate)
            warn_of_narrow_band(signal, self._settings.samprate)


def _read_transitions(folder: Folder, settings: Settings, mdef: Definition) -> NDArray[np.float32]:
    transitions = parameters.read_transitions(*folder["transition_matrices"], settings)
    states = mdef.sequences.shape[1]
    in_range = 0 <= mdef.matrix.min() <= mdef.matrix.max() < len(transitions)
    if not in_range or transitions.shape[1:] != (states, states + 1):
        raise damaged(folder.path, "transition_matrices does not fit mdef")
    return transitions


def _read_mixtures(
    folder: Folder, features: Features, mdef: Definition
) -> tuple[Mixtures, Integers]:
    """The mixtures with their senones grouped by codebook, and each senone's place among them."""
    means = parameters.read_codebooks(*folder["means"])
    variances = parameters.read_codebooks(*folder["variances"])
    if (means.values.shape, means.widths) != (variances.values.shape, variances.widths):
        raise damaged(folder.path, "variances does not fit means")
    codebooks, gaussians, _ = means.values.shape
    weights = _read_weights(folder, features.settings, (len(means.widths), gaussians, mdef.senones))
    try:
        if (widths := features.widths()) != means.widths:
            raise DataError(f"feat.params gives streams of {widths}, but means has {means.widths}")
        codebook = _codebook_of_senones(mdef, codebooks)
        order = np.argsort(codebook, kind="stable")
        mixtures = Mixtures(
            means.values,
            np.maximum(variances.values, features.settings.varfloor),
            weights.take(order, axis=2),
            widths,
            np.bincount(codebook, minlength=codebooks).tolist(),
        )
    except DataError as error:
        raise DataError(f"{folder.path}: {error}; use the files of one whole model") from None
    return mixtures, np.argsort(order)


def _read_weights(
    folder: Folder, settings: Settings, shape: tuple[int, int, int]
) -> NDArray[np.float32]:
    if "sendump" in folder:
        return parameters.read_sendump(*folder["sendump"], shape)
    weights = parameters.read_mixture_weights(*folder["mixture_weights"], settings)
    if weights.shape != shape:
        raise damaged(folder.path, "mixture_weights does not fit means and mdef")
    return weights


def _codebook_of_senones(mdef: Definition, codebooks: int) -> Integers:
    if codebooks == 1:
        return np.zeros(mdef.senones, np.intp)
    if codebooks == mdef.senones:
        return np.arange(mdef.senones)
    if codebooks == len(mdef.phones):
        return mdef.senone_phones()
    raise DataError(f"means has {codebooks} codebooks: not one, one a phone or one a senone")
