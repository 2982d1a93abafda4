"""Writes a model's parts as the files of a folder."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from cascade._engine.component import Component
from cascade._model import folder as names
from cascade._model.manifest import (
    Averages,
    Entry,
    Handover,
    LexicalUnits,
    Manifest,
    Search,
    Steered,
    write_manifest,
)
from cascade._model.parts import Parts, Steering, Units
from cascade._parallel.spill import write_without_holding
from cascade._systems.dictation.storage import write_bilexicon
from cascade._systems.dictation.triclass import TriClass
from cascade._systems.ney.storage import write_averaging


def write(parts: Parts, folder: Path) -> None:
    """Into an empty folder, or a new one."""

    def entries(components: Sequence[Component]) -> tuple[Entry, ...]:
        return tuple(_write_component(component, folder) for component in components)

    folder.mkdir(exist_ok=True)
    speech, coupling = parts.speech, parts.coupling
    if speech:
        speech.model.save(folder / names.ACOUSTIC)
    if coupling:
        write(coupling.recognizer, folder / names.RECOGNIZER)
    if parts.averaging:
        write_averaging(parts.averaging, folder / names.AVERAGING)
    manifest = Manifest(
        weights=parts.weights,
        speech=Search(entries(speech.components), speech.beam) if speech else None,
        units=_write_units(speech.units, folder) if speech and speech.units else None,
        coupling=Handover(coupling.method) if coupling else None,
        inputs=tuple(parts.input_weights),
        matching=entries(parts.matching),
        averaging=Averages(parts.averaging.form) if parts.averaging else None,
        dictation=_write_steering(parts.dictation, folder) if parts.dictation else None,
        words=Search(entries(parts.components), parts.beam),
        branches={language: entries(each) for language, each in parts.branches.items()},
        text=parts.text,
    )
    write_manifest(manifest, folder / names.MANIFEST)


def _write_units(units: Units, folder: Path) -> LexicalUnits:
    if units.macronemes is None:
        return LexicalUnits("lattice")
    units.macronemes.write(folder / names.MACRONEMES)
    return LexicalUnits("macronemes")


def _write_steering(steering: Steering, folder: Path) -> Steered:
    predictor = steering.predictor
    write_bilexicon(predictor.lexicon, predictor.words, folder / names.BILEXICON)
    if steering.translator:
        write(steering.translator, folder / names.TRANSLATOR)
    if isinstance(predictor, TriClass):
        return Steered(predictor.smoothing, predictor.constant)
    return Steered("combined")


def _write_component(component: Component, folder: Path) -> Entry:
    graph = component._graph
    with (folder / f"{component.name}.fst").open("wb") as file:
        write_without_holding(file, graph.data)
    if graph.features is None:
        return Entry(component.name, len(graph.data))
    with (folder / f"{component.name}.npy").open("wb") as file:
        header = np.lib.format.header_data_from_array_1_0(graph.features)
        np.lib.format.write_array_header_1_0(file, header | {"fortran_order": False})
        write_without_holding(file, graph.features)
    return Entry(component.name, len(graph.data), tuple(component.weights), component._limits)
