"""Several Sphinx models in one search, as (C₁ ∪ C₂ ∪ ...) ∘ det(L)."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import count, takewhile
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cascade._engine.component import Component
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import EPSILON
from cascade._io.audio import Signal
from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.recording import Recording
from cascade._sources.acoustic.interface import Costs, Phones, Utterance
from cascade._sources.acoustic.sphinx.cepstra import is_digital_silence
from cascade._sources.acoustic.sphinx.definition import Integers
from cascade._sources.acoustic.sphinx.endpointer import CepstralModel
from cascade._sources.acoustic.sphinx.graphs import context_graph, hmm_graph
from cascade._sources.acoustic.sphinx.model import ACOUSTIC_WEIGHT, SphinxModel


class ModelUnion(CepstralModel):
    """The columns of its scores are those of each model in turn."""

    MARK = "model-1"

    def __init__(self, models: Sequence[SphinxModel]) -> None:
        if not models:
            raise DataError("the list of acoustic models is empty; name at least one folder")
        for other in models[1:]:
            if difference := _difference(models[0], other):
                raise DataError(
                    f"{models[0]._folder.path} and {other._folder.path} differ in {difference}; "
                    "a union needs one front end and one set of phones"
                )
        self.models = models
        self.frame_rate, self.language = models[0].frame_rate, models[0].language
        self._delay = models[0]._delay
        self._beam, self._features = models[0]._beam, models[0]._features

    @classmethod
    def read(cls, folder: Path) -> Self:
        folders = takewhile(Path.exists, (folder / f"model-{k}" for k in count(1)))
        return cls([SphinxModel.read(each) for each in folders])

    def save(self, folder: StrPath) -> None:
        for k, model in enumerate(self.models, 1):
            model.save(Path(folder, f"model-{k}"))

    def utterances(self, audio: Recording) -> Iterator[Utterance]:
        front = self.models[0]
        for first, utterance in front._cepstra(audio):
            silent = is_digital_silence(utterance, front._settings)
            yield Utterance(first, self.score_features(front._features(utterance), silent))

    def score_features(
        self, features: NDArray[np.float32], silent: NDArray[np.bool_]
    ) -> Iterator[Costs]:
        """Above the frame's best in any model, so that the models' paths can be compared."""
        scored = (model._scored(features, silent) for model in self.models)
        for chunks in zip(*scored, strict=True):
            least = np.min([best for _, best in chunks], axis=0)
            yield np.hstack([costs + (best - least)[:, None] for costs, best in chunks])

    def _warn_if_narrow(self, signal: Signal) -> None:
        self.models[0]._warn_if_narrow(signal)

    def _components(self) -> tuple[Component, ...]:
        """The Cs share only the start and the end, so an utterance stays in one model."""
        h = _union([hmm_graph(model) for model in self.models], shared=1, own_outputs=True)
        c = _union([context_graph(model, 1) for model in self.models], shared=2, own_outputs=False)
        return self._component("acoustic", h, ACOUSTIC_WEIGHT), self._component("context", c)

    @property
    def _alphabet(self) -> Phones:
        return self.models[0]


def _difference(a: SphinxModel, b: SphinxModel) -> str | None:
    ours, theirs = _front_end(a), _front_end(b)
    for name in ours:
        if ours[name] != theirs[name]:
            return f"-{name} ({ours[name]} and {theirs[name]})"
    if len({model._folder.files.get("feature_transform") for model in (a, b)}) > 1:
        return "feature_transform"
    if odd := set(a.phones) ^ set(b.phones) or set(a.noises) ^ set(b.noises):
        return f"the phones {' '.join(sorted(odd))}"
    return None


def _front_end(model: SphinxModel) -> dict[str, object]:
    settings = model._settings
    own = {name: value for name, value in asdict(settings).items() if not name.endswith("floor")}
    return own | {"nfft": settings.fft_size, "cmn": "none" if settings.cmn == "none" else "batch"}


def _union(graphs: Sequence[Graph], *, shared: int, own_outputs: bool) -> Graph:
    """The graphs with their first `shared` states in common. Own symbols get a model's number."""
    if len(graphs) == 1:
        return graphs[0]
    inputs, outputs = {EPSILON: 0}, {EPSILON: 0}
    finals, tables = graphs[0].states["final"][:shared], []
    for k, graph in enumerate(graphs, 1):
        arcs, states = graph.arcs, np.arange(len(graph.states))
        states[shared:] += len(finals) - shared
        finals = np.append(finals, graph.states["final"][shared:])
        ilabels = _labels(graph.native.input_symbols(), f"{k}:", inputs)
        olabels = _labels(graph.native.output_symbols(), f"{k}:" if own_outputs else "", outputs)
        ends = states[graph.sources], states[arcs["target"]]
        tables.append([*ends, ilabels.take(arcs["ilabel"]), olabels.take(arcs["olabel"])])
    sources, targets, ilabels, olabels = np.hstack(tables)
    return Graph.build(
        sources=sources,
        targets=targets,
        ilabels=ilabels,
        olabels=olabels,
        weights=np.concatenate([graph.arcs["weight"] for graph in graphs]),
        finals=finals,
        input_symbols=list(inputs),
        output_symbols=list(outputs),
    )


def _labels(symbols: Sequence[str], prefix: str, table: dict[str, int]) -> Integers:
    """Each symbol's label in `table`, which gains those that it lacks."""
    return np.array([0, *(table.setdefault(prefix + each, len(table)) for each in symbols[1:])])
