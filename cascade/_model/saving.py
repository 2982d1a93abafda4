"""Writes a model's stages as the files of a folder."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from cascade._engine.component import Component
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.packed import SUFFIX, is_large, write_packed
from cascade._io.mapping import check_unchanged
from cascade._model.folder import ACOUSTIC, MANIFEST
from cascade._model.manifest import Entry, Manifest, write_manifest
from cascade._model.pipeline import Pipeline
from cascade._model.text_entry import TextEntry
from cascade._model.text_policy import TextPolicy
from cascade._parallel.spill import write_without_holding

_WRITTEN = "written-form"


def write(model: Pipeline, folder: Path) -> None:
    """Into an empty folder, or a new one. The passes before the last are a model inside it."""
    folder.mkdir(exist_ok=True)
    saver, stages, after = Saver(folder), model.last_pass, ""
    if model.earlier and model.coupling:
        after = "first" if model.coupling.language else "recognizer"
        saver.model(after, model.earlier)
        stages = model.coupling, *stages
    entries = tuple(stage.save(saver) for stage in stages)
    written = (each.relative_to(folder) for each in sorted(folder.rglob("*")) if each.is_file())
    manifest = Manifest(
        weights=model.weights,
        after=after,
        stages=entries,
        models=tuple(saver.models),
        files=tuple(each.as_posix() for each in written if each.parts[0] not in saver.models),
    )
    write_manifest(manifest, folder / MANIFEST)


class Saver:
    """What a stage or a role writes its files through."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.models: list[str] = []

    def model(self, name: str, model: Pipeline) -> None:
        """In a folder inside this one."""
        write(model, self.folder / name)
        self.models.append(name)

    def text(self, policy: TextPolicy) -> TextEntry:
        entry = TextEntry.of(policy, self.folder)
        if (form := policy._written) is None:
            return entry
        if _WRITTEN not in self.models:
            self.model(_WRITTEN, form.model)
        return replace(entry, written=_WRITTEN, least_digits=form.least_digits)

    def components(self, components: Sequence[Component]) -> tuple[Entry, ...]:
        return tuple(map(self._component, components))

    def _component(self, component: Component) -> Entry:
        graph = component._graph
        check_unchanged(*graph.buffers)
        path = self.folder / (component.name + (SUFFIX if is_large(graph) else ".fst"))
        (write_packed if is_large(graph) else _write_plain)(graph, path)
        check_unchanged(*graph.buffers)
        if component._acoustic and not (self.folder / ACOUSTIC).exists():
            component._acoustic.save(self.folder / ACOUSTIC)
        only = next(iter(component.weights)) if not graph.has_features else component.name
        return Entry(
            name=component.name,
            bytes=path.stat().st_size,
            features=tuple(component.weights) if graph.has_features else (),
            feature="" if only == component.name else only,
            reordering=component._limits,
            acoustic=ACOUSTIC if component._acoustic else "",
            role=component._role.save(self) if component._role else {},
            has_text=component._has_text,
            packed=is_large(graph),
        )


def _write_plain(graph: Graph, path: Path) -> None:
    with path.open("wb") as file:
        write_without_holding(file, graph.data)
    if graph.features is not None:
        with path.with_suffix(".npy").open("wb") as file:
            header = np.lib.format.header_data_from_array_1_0(graph.features)
            np.lib.format.write_array_header_1_0(file, header | {"fortran_order": False})
            write_without_holding(file, graph.features)
