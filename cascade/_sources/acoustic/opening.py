"""Tells what kind of acoustic model a name stands for, and opens it."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TypeAlias

from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._sources.acoustic.interface import AcousticModel

Acoustic: TypeAlias = AcousticModel | StrPath | Sequence[AcousticModel | StrPath] | None


def acoustic_model(source: Acoustic = None) -> AcousticModel:
    """Open an acoustic model."""
    from cascade._sources.acoustic.model import SphinxModel
    from cascade._sources.acoustic.union import ModelUnion

    if isinstance(source, AcousticModel):
        return source
    if source is None:
        return SphinxModel.read()
    if isinstance(source, str | PathLike):
        return read_saved(Path(source))
    models = [acoustic_model(each) for each in source]
    if len(models) == 1:
        return models[0]
    sphinx = [each for each in models if isinstance(each, SphinxModel)]
    if len(sphinx) < len(models):
        raise DataError("only Sphinx models can be searched side by side; give one --acoustic")
    return ModelUnion(sphinx)


def read_saved(folder: Path) -> AcousticModel:
    """What a model's `save` wrote."""
    from cascade._sources.acoustic.ctc import CtcScorer
    from cascade._sources.acoustic.kaldi import KaldiScorer
    from cascade._sources.acoustic.model import SphinxModel
    from cascade._sources.acoustic.union import ModelUnion

    for kind in CtcScorer, KaldiScorer, ModelUnion:
        if (folder / kind.MARK).exists():
            return kind.read(folder)
    return SphinxModel.read(folder)
