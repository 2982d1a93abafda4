"""A model as a folder."""

from pathlib import Path

from cascade._io.files import StrPath
from cascade._model import loading
from cascade._model.destination import check_destination, replacing_model
from cascade._model.folder import read_steadily
from cascade._model.pipeline import Pipeline

__all__ = ["check_destination", "load", "save"]


def load(path: StrPath) -> Pipeline:
    return read_steadily(Path(path), lambda folder: loading.read(folder, Path(path)))


def save(model: Pipeline, path: StrPath) -> None:
    from cascade._model.saving import write  # with NumPy, which opening a model must not wait for

    with replacing_model(path) as draft:
        write(model, draft)
