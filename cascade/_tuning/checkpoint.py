"""What an interrupted run needs to go on, as a NumPy archive without pickles."""

import hashlib
import json
from dataclasses import asdict, dataclass
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from cascade._errors import DataError
from cascade._formats.files import reporting
from cascade._formats.replacing import replacing
from cascade._model.cascade import Cascade
from cascade._progress import log
from cascade._tuning.pool import Pool

_VERSION = 1


@dataclass(frozen=True, kw_only=True)
class State:
    """Iteration 0 decodes with the starting weights. A higher score is better, even for WER."""

    iteration: int
    weights: list[float]  # for this iteration to decode with
    lines: list[int]  # those that have a translation
    best_weights: list[float]
    best_score: float
    best_iteration: int


def fingerprint(model: Cascade, *settings: object) -> str:
    parts = model._parts
    described = [_VERSION, model.weights, asdict(parts.text), asdict(parts.beam), *settings]
    digest = hashlib.sha256(json.dumps(described, default=str).encode())
    for component in parts.all_components:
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
        with replacing(self.path) as file:
            np.savez(
                file,
                fingerprint=self.fingerprint,
                state=json.dumps(asdict(state)),
                sizes=[len(rows) for rows in features],
                features=np.concatenate(features),
                statistics=np.concatenate(statistics),
            )

    def restore(self, pool: Pool, iterations: int) -> State | None:
        """Fill the pool, if the file is one that a run of these settings would have written."""
        try:
            with reporting(self.path, "read"):
                return self._restore(pool, iterations) if self.path.exists() else None
        except (BadZipFile, EOFError, KeyError, NotImplementedError, TypeError, ValueError):
            raise DataError(
                f"{self.path} is not a tuning checkpoint, or is damaged; remove it or name another"
            ) from None

    def _restore(self, pool: Pool, iterations: int) -> State | None:
        with self.path.open("rb") as file, np.lib.npyio.NpzFile(file) as archive:
            is_ours = archive["fingerprint"].item() == self.fingerprint
            state = State(**json.loads(archive["state"].item())) if is_ours else None
            if state is None or state.iteration > iterations:
                log.warning(f"{self.path} is of another model, data or settings; starting afresh")
                return None
            ends = np.cumsum(archive["sizes"])[:-1]
            features = np.split(archive["features"], ends)
            statistics = np.split(archive["statistics"], ends)
        for segment, *rows in zip(range(len(pool)), features, statistics, strict=True):
            pool.native.restore(segment, *rows)
        log.info(f"resuming from {self.path} at iteration {state.iteration}")
        return state
