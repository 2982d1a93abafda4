"""Reads a model's stages from the files of its folder.

A model for text needs only mapped graphs. The readers of anything else import NumPy, so each is
imported where a model needs it.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from cascade._engine.component import Component
from cascade._engine.fst.feature_file import feature_rows
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.packed import SUFFIX, PackedGraph, Stored, table_names
from cascade._io.errors import DataError, FileError
from cascade._model import kinds
from cascade._model.coupling import Coupling
from cascade._model.folder import MANIFEST, Folder
from cascade._model.manifest import Entry
from cascade._model.pipeline import Pipeline
from cascade._model.text_entry import TextEntry
from cascade._model.text_policy import TextPolicy, WrittenForm
from cascade._native import _engine


def read(folder: Folder | None, path: Path) -> Pipeline:
    """`folder` is what was found at `path`."""
    if folder is None and path.is_file():
        raise FileError(f"{path} is not a model but a file; name the model's folder first")
    if folder is None:
        cause = f"it has no {MANIFEST}" if path.is_dir() else "there is no such folder"
        raise FileError(f"{path} is not a model: {cause}; make one with `cascade train`")
    loader, manifest = Loader(folder), folder.manifest
    stages = [loader.kind(kinds.STAGES, each.kind).load(each, loader) for each in manifest.stages]
    if manifest.after and stages and isinstance(coupling := stages[0], Coupling):
        earlier = loader.model(manifest.after)
        if earlier.text.languages != ((coupling.language,) if coupling.language else ()):
            kind = f"a translator into {coupling.language}" if coupling.language else "a recogniser"
            raise DataError(f"{path / manifest.after} is not {kind}; couple the models again")
        stages[:0] = earlier.stages
    with loader.blaming_manifest():
        return Pipeline(tuple(stages))


class Loader:
    """What a stage or a role reads its files through."""

    def __init__(self, folder: Folder) -> None:
        self._folder, self.file = folder, folder.file
        self.manifest, self.weights = folder.manifest, folder.manifest.weights
        self._checked: list[_engine.Fst] = []
        self._tables: dict[str, Stored] = {}
        self._acoustic: dict[str, object] = {}

    @contextmanager
    def blaming_manifest(self) -> Iterator[None]:
        try:
            yield
        except DataError as error:
            raise DataError(f"{self._folder.path / MANIFEST}: {error}") from None

    def kind(self, known: Mapping[str, str], name: str) -> Any:
        with self.blaming_manifest():
            if name not in known:
                raise DataError(f"the kind {name!r} is unknown; the kinds are {', '.join(known)}")
        return resolve_name(known[name])

    def model(self, name: str) -> Pipeline:
        """One that has a folder inside this one."""
        return read(self._folder.inner.get(name), self._folder.path / name)

    def text(self, entry: TextEntry) -> TextPolicy:
        policy = entry.policy(self.file)
        if not entry.written:
            return policy
        return replace(policy, _written=WrittenForm(self.model(entry.written), entry.least_digits))

    def components(self, entries: Sequence[Entry]) -> tuple[Component, ...]:
        return tuple(map(self._component, entries))

    def _component(self, entry: Entry) -> Component:
        weights = {name: self.weights[name] for name in entry.feature_names}
        component = Component._of(entry.name, self._graph(entry), weights, entry.reordering)
        component._has_text = entry.has_text
        if entry.acoustic:
            component._acoustic = self._acoustic_model(entry.acoustic)
        if entry.role:
            kind = self.kind(kinds.ROLES, entry.role.get("kind", ""))
            component._role = kind.load(entry.role, self)
        return component

    def _acoustic_model(self, name: str) -> object:
        from cascade._sources.acoustic.opening import read_saved

        if name not in self._acoustic:
            self._acoustic[name] = read_saved(self.file(name))
        return self._acoustic[name]

    def _graph(self, entry: Entry) -> Graph:
        path = self.file(entry.name + (SUFFIX if entry.packed else ".fst"))
        own = Stored.at(path)
        if len(data := own.data) != entry.bytes:
            raise DataError(
                f"{path} has {len(data)} bytes, not {entry.bytes}: it is cut short or was "
                "replaced; copy or train the model again"
            )
        if entry.packed:
            tables = [self._table(name) for name in table_names(data, path)]
            return PackedGraph([own, *tables], str(path), self._checked)
        rows = None
        if width := len(entry.features):
            beside = self.file(f"{entry.name}.npy")
            rows = feature_rows(Stored.at(beside).data, width, str(beside))
        return Graph(data, rows, str(path), self._checked)

    def _table(self, name: str) -> Stored:
        if name not in self._tables:
            self._tables[name] = Stored.at(self.file(name))
        return self._tables[name]
