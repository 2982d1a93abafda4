"""How a model reaches the workers of a cluster."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from cascade._io.errors import FileError
from cascade._io.files import StrPath
from cascade._model import loading, storage
from cascade._model.folder import MANIFEST, Folder, read_steadily
from cascade._model.pipeline import Pipeline
from cascade._parallel import Portable, SharedFile


@dataclass(frozen=True, eq=False)
class Origin(Portable):
    """The graphs that cascades have in common when they differ only in their weights.

    Workers map the model's folder if it has one, still unchanged. A model that is `derived` from
    others is derived again. Any other is pickled whole.
    """

    stages: Pipeline
    manifest: SharedFile | None = None
    derived: Callable[[], "Origin"] | None = None

    def _recipe(self) -> Callable[[], "Origin"]:
        if self.manifest and not self.manifest.fault():
            return partial(_beside, self.manifest)
        return self.derived or partial(Origin, self.stages)


def opened(path: StrPath) -> Origin:
    def read(folder: Folder | None) -> Origin:
        stages = loading.read(folder, Path(path))
        return Origin(stages, SharedFile(folder.path / MANIFEST) if folder else None)

    return read_steadily(Path(path), read)


def _beside(manifest: SharedFile) -> Origin:
    stages = storage.load(folder := Path(manifest).parent)
    if manifest.fault():
        raise FileError(f"{folder} was replaced while a worker opened it; run the command again")
    return Origin(stages)
