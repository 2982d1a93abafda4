"""Reads a model's parts from the files of its folder.

A model for text needs only mapped graphs. The readers of anything else import NumPy, so each is
imported where a model needs it.
"""

import mmap
import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from cascade._engine.component import Component
from cascade._engine.fst.feature_file import feature_rows
from cascade._engine.fst.graph import Graph
from cascade._io.errors import DataError, FileError
from cascade._io.files import reporting
from cascade._model import folder as names
from cascade._model.folder import Folder
from cascade._model.manifest import Entry
from cascade._model.parts import Coupling, Parts, Speech, Steering, Units
from cascade._native import _engine


def read(folder: Folder | None, path: Path) -> Parts:
    """`folder` is what was found at `path`."""
    if folder is None and path.is_file():
        raise FileError(f"{path} is not a model but a file; name the model's folder first")
    if folder is None:
        cause = f"it has no {names.MANIFEST}" if path.is_dir() else "there is no such folder"
        raise FileError(f"{path} is not a model: {cause}; make one with `cascade train`")
    manifest, averaging = folder.manifest, None
    if manifest.averaging:
        from cascade._systems.ney.storage import read_averaging

        averaging = read_averaging(manifest.averaging.form, folder.path / names.AVERAGING)
    make = partial(
        Parts,
        components=_components(folder, manifest.words.components),
        text=manifest.text,
        beam=manifest.words.beam,
        speech=_speech(folder),
        coupling=_coupling(folder),
        matching=_components(folder, manifest.matching),
        input_weights={name: manifest.weights[name] for name in manifest.inputs},
        averaging=averaging,
        branches={name: _components(folder, each) for name, each in manifest.branches.items()},
        dictation=_steering(folder),
    )
    try:
        return make()
    except DataError as error:
        raise DataError(f"{folder.path / names.MANIFEST}: {error}") from None


def _speech(folder: Folder) -> Speech | None:
    if (front := folder.manifest.speech) is None:
        return None
    from cascade._sources.acoustic.scorer import read_scorer

    scorer = read_scorer(folder.path / names.ACOUSTIC)
    return Speech(scorer, _components(folder, front.components), front.beam, _units(folder))


def _units(folder: Folder) -> Units | None:
    if (units := folder.manifest.units) is None:
        return None
    from cascade._systems.units.macronemes import Macronemes

    path = folder.path / names.MACRONEMES
    return Units(Macronemes.read(path) if units.words_by == "macronemes" else None)


def _coupling(folder: Folder) -> Coupling | None:
    if (handover := folder.manifest.coupling) is None:
        return None
    recognizer = read(folder.inner, path := folder.path / names.RECOGNIZER)
    if recognizer.speech is None or recognizer.text.languages:
        raise DataError(f"{path} is not a recogniser; couple the models again")
    return Coupling(recognizer, handover.method)


def _steering(folder: Folder) -> Steering | None:
    if (steered := folder.manifest.dictation) is None:
        return None
    from cascade._systems.dictation.storage import read_predictions, read_triclass

    tables = folder.path / names.BILEXICON
    if steered.method != "combined":
        return Steering(read_triclass(tables, steered.method, steered.constant))
    translator = read(folder.inner, path := folder.path / names.TRANSLATOR)
    if not translator.text.languages:
        raise DataError(f"{path} is not a translator; train the model again")
    return Steering(read_predictions(tables, folder.manifest.text.unspoken), translator)


def _components(folder: Folder, entries: Sequence[Entry]) -> tuple[Component, ...]:
    checked: list[_engine.Fst] = []

    def component(entry: Entry) -> Component:
        weights = {name: folder.manifest.weights[name] for name in entry.feature_names}
        graph = _graph(entry, folder.path, checked)
        return Component._of(entry.name, graph, weights, entry.reordering)

    return tuple(map(component, entries))


def _graph(entry: Entry, folder: Path, checked: list[_engine.Fst]) -> Graph:
    path = folder / f"{entry.name}.fst"
    if len(data := _mapped(path)) != entry.bytes:
        raise DataError(
            f"{path} has {len(data)} bytes, not {entry.bytes}: it is cut short or was replaced; "
            "copy or train the model again"
        )
    beside, width = path.with_suffix(".npy"), len(entry.features)
    rows = feature_rows(_mapped(beside), width, str(beside)) if width else None
    return Graph(data, rows, str(path), checked)


def _mapped(path: Path) -> mmap.mmap:
    with reporting(path, "read"), path.open("rb") as file:
        if not os.fstat(file.fileno()).st_size:
            raise DataError(f"{path} is empty: it is cut short; copy or train the model again")
        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
