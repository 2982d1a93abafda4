"""What an interrupted run needs to go on, as a NumPy archive without pickles."""

import hashlib
import json
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from cascade._io.progress import log
from cascade._io.saved_arrays import saved_arrays, write_arrays
from cascade._model.cascade import Cascade
from cascade._model.coupling import Coupling
from cascade._model.rescoring import Rescoring
from cascade._systems.ney.search import AveragedSearch
from cascade._tasks.tuning.pool import Pool

_VERSION = 4
_FOREIGN = "is not a tuning checkpoint, or is damaged; remove it or name another"


@dataclass(frozen=True, kw_only=True)
class State:
    """Iteration 0 decodes with the starting weights. A higher score is better, even for WER."""

    iteration: int
    weights: list[float]  # for this iteration to decode with
    lines: list[int]  # those that have a translation
    best_weights: list[float]
    start_ratio: float  # of the lengths of the outputs and the references
    start_score: float
    best_ratio: float
    best_score: float
    best_iteration: int


def fingerprint(model: Cascade, *settings: object) -> str:
    search = model._stages.search
    limits = [each._limits for each in model]
    averaging = search.averaging.form if isinstance(search, AveragedSearch) else None
    described = [
        _VERSION,
        model.weights,
        search.text,
        search.beam,
        search.frame_beam,
        limits,
        averaging,
        *settings,
    ]
    for stage in model._stages.stages:
        if isinstance(stage, Rescoring):
            described += stage.nbest, getattr(stage.function, "__qualname__", "")
        described.append(stage.method if isinstance(stage, Coupling) else stage.weights)
    digest = hashlib.sha256(json.dumps(described, default=repr).encode())
    for component in model._stages.components:
        digest.update(component._graph.data)
        if component._graph.features is not None:
            digest.update(np.ascontiguousarray(component._graph.features).data)
    return digest.hexdigest()


@dataclass(frozen=True)
class Checkpoint:
    path: Path
    fingerprint: str

    def save(self, state: State, pool: Pool) -> None:
        features = [pool.native.features(segment) for segment in range(len(pool))]
        statistics = [pool.native.statistics(segment) for segment in range(len(pool))]
        arrays = {
            "fingerprint": self.fingerprint,
            "state": json.dumps(asdict(state)),
            "sizes": [len(rows) for rows in features],
            "features": np.concatenate(features),
            "statistics": np.concatenate(statistics),
        }
        write_arrays(self.path, arrays)

    def restore(self, pool: Pool, iterations: int) -> State | None:
        """Fill the pool, if the file is one that a run of these settings would have written."""
        if not self.path.exists():
            return None
        with saved_arrays(self.path, _FOREIGN) as arrays:
            is_ours = arrays["fingerprint"].item() == self.fingerprint
            state = State(**json.loads(arrays["state"].item())) if is_ours else None
            if state is None or state.iteration > iterations:
                log.warning(f"{self.path} is of another model, data or settings; starting afresh")
                return None
            ends = np.cumsum(arrays["sizes"])[:-1]
            columns = np.split(arrays["features"], ends), np.split(arrays["statistics"], ends)
            for segment, features, statistics in zip(range(len(pool)), *columns, strict=True):
                pool.native.restore(segment, features, statistics)
        log.info(f"resuming from {self.path} at iteration {state.iteration}")
        return state
