"""How a model reaches the workers of a cluster."""

import shutil
import tempfile
import weakref
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from cascade._io.errors import FileError
from cascade._io.files import StrPath, reporting
from cascade._model import loading, storage
from cascade._model.folder import MANIFEST, Folder, read_steadily
from cascade._model.pipeline import Pipeline
from cascade._parallel import Portable, SharedFile


@dataclass(frozen=True, eq=False)
class Origin(Portable):
    """The graphs that cascades have in common when they differ only in their weights.

    Workers map the model's folder if it has one, still unchanged. A model that is `derived` from
    others is derived again. Any other is sent whole, as the files that saving it would write.
    """

    stages: Pipeline
    manifest: SharedFile | None = None
    derived: Callable[[], "Origin"] | None = None

    def _recipe(self) -> Callable[[], "Origin"]:
        if self.manifest and not self.manifest.fault():
            return partial(_beside, self.manifest)
        return self.derived or partial(_unpacked, _files(self.stages))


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


def _files(stages: Pipeline) -> dict[Path, bytes]:
    with reporting(tempfile.gettempdir(), "write"), tempfile.TemporaryDirectory() as scratch:
        storage.save(stages, folder := Path(scratch, "model"))
        files = filter(Path.is_file, folder.rglob("*"))
        return {file.relative_to(folder): file.read_bytes() for file in files}


def _unpacked(files: Mapping[Path, bytes]) -> Origin:
    """Into the worker's own folder, which Dask clears even after the worker is killed."""
    from distributed import get_worker

    folder = Path(tempfile.mkdtemp(prefix="cascade-model-", dir=get_worker().local_directory))
    try:
        with reporting(folder, "write"):
            for name, data in files.items():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(data)
        origin = Origin(storage.load(folder))
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    weakref.finalize(origin, shutil.rmtree, folder, ignore_errors=True)
    return origin
