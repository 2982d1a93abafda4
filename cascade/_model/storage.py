"""A model as a folder. What only some kinds of model need is imported where it is met."""

import mmap
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path

from cascade._errors import DataError, FileError
from cascade._formats.files import StrPath, reporting
from cascade._formats.replacing import temporary_name
from cascade._fst.feature_file import feature_rows
from cascade._fst.graph import Graph
from cascade._model.manifest import (
    Averages,
    Entry,
    Handover,
    LexicalUnits,
    Manifest,
    Search,
    Steered,
    read_manifest,
    write_manifest,
)
from cascade._model.parts import Coupling, Parts, Speech, Steering, Units
from cascade._search.component import Component, checked_weights

_MANIFEST = "cascade.yaml"
_ACOUSTIC = "acoustic-model"
_RECOGNIZER = "recognizer"
_AVERAGING = "averaging.npz"
_MACRONEMES = "macronemes.json"
_BILEXICON = "bilexicon.npz"
_TRANSLATOR = "translator"


def load(path: StrPath) -> Parts:
    folder = Path(path)
    with reporting(folder, "read"):
        if not (folder / _MANIFEST).is_file():
            cause = f"it has no {_MANIFEST}" if folder.is_dir() else "there is no such folder"
            raise FileError(f"{folder} is not a model: {cause}; make one with `cascade train`")
    manifest = read_manifest(folder / _MANIFEST)

    def components(entries: Sequence[Entry]) -> tuple[Component, ...]:
        return tuple(_read_component(entry, manifest.weights, folder) for entry in entries)

    speech = coupling = averaging = None
    if front := manifest.speech:
        from cascade._acoustic.scorer import read_scorer

        scorer, units = read_scorer(folder / _ACOUSTIC), _read_units(manifest.units, folder)
        speech = Speech(scorer, components(front.components), front.beam, units)
    if handover := manifest.coupling:
        if read_manifest(folder / _RECOGNIZER / _MANIFEST).speech is None:
            raise DataError(f"{folder / _RECOGNIZER} is not a recogniser; couple the models again")
        coupling = Coupling(load(folder / _RECOGNIZER), handover.method)
    if averages := manifest.averaging:
        from cascade._ney.storage import read_averaging

        averaging = read_averaging(averages.form, folder / _AVERAGING)
    inputs = checked_weights({name: manifest.weights[name] for name in manifest.inputs})
    words = manifest.words
    return Parts(
        components(words.components),
        manifest.text,
        words.beam,
        speech,
        coupling,
        components(manifest.matching),
        inputs,
        averaging,
        {language: components(each) for language, each in manifest.branches.items()},
        _read_steering(manifest, folder),
    )


def check_destination(path: StrPath) -> None:
    """Refuse to replace anything but a model or an empty folder. Call it before long work."""
    folder = Path(path)
    with reporting(folder, "write"):
        if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
            if not (folder / _MANIFEST).is_file():
                raise FileError(f"{folder} exists and is not a model; choose another name")
            read_manifest(folder / _MANIFEST)


def save(parts: Parts, path: StrPath) -> None:
    check_destination(path)
    with reporting(path, "write"):
        folder = Path(path).resolve()
        draft = temporary_name(folder)
        draft.mkdir(parents=True)
        try:
            _write(parts, draft)
            _put_in_place(draft, folder)
        finally:
            shutil.rmtree(draft, ignore_errors=True)


def _write(parts: Parts, folder: Path) -> None:
    def entries(components: Sequence[Component]) -> tuple[Entry, ...]:
        return tuple(_write_component(component, folder) for component in components)

    speech, coupling = parts.speech, parts.coupling
    if speech:
        speech.model.save(folder / _ACOUSTIC)
    if coupling:
        (folder / _RECOGNIZER).mkdir()
        _write(coupling.recognizer, folder / _RECOGNIZER)
    if parts.averaging:
        from cascade._ney.storage import write_averaging

        write_averaging(parts.averaging, folder / _AVERAGING)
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
    write_manifest(manifest, folder / _MANIFEST)


def _put_in_place(draft: Path, folder: Path) -> None:
    if not (folder / _MANIFEST).exists():
        draft.replace(folder)
        return
    # Whatever the user keeps beside the old model stays beside the new one.
    for extra in set(folder.iterdir()) - _files_of(folder):
        if extra.is_dir() and not extra.is_symlink():
            shutil.copytree(extra, draft / extra.name, symlinks=True)
        elif (draft / extra.name).exists():
            raise FileError(f"{extra} is in the way of the new model's file; move it")
        else:
            shutil.copy2(extra, draft, follow_symlinks=False)
    old = folder.rename(temporary_name(folder))
    try:
        draft.rename(folder)
    finally:
        if folder.exists():
            shutil.rmtree(old, ignore_errors=True)
        else:
            old.rename(folder)


def _files_of(folder: Path) -> set[Path]:
    entries = read_manifest(folder / _MANIFEST).entries
    names = [f"{entry.name}{suffix}" for entry in entries for suffix in (".fst", ".npy")]
    fixed = _MANIFEST, _ACOUSTIC, _RECOGNIZER, _AVERAGING, _MACRONEMES, _BILEXICON, _TRANSLATOR
    return {folder / name for name in (*fixed, *names)}


def _write_units(units: Units, folder: Path) -> LexicalUnits:
    if units.macronemes is None:
        return LexicalUnits("lattice")
    units.macronemes.write(folder / _MACRONEMES)
    return LexicalUnits("macronemes")


def _read_units(entry: LexicalUnits | None, folder: Path) -> Units | None:
    if entry is None:
        return None
    from cascade._units.macronemes import Macronemes

    return Units(Macronemes.read(folder / _MACRONEMES) if entry.words_by == "macronemes" else None)


def _write_steering(steering: Steering, folder: Path) -> Steered:
    from cascade._dictation.storage import write_bilexicon
    from cascade._dictation.triclass import TriClass

    predictor = steering.predictor
    write_bilexicon(predictor.lexicon, predictor.words, folder / _BILEXICON)
    if steering.translator:
        (folder / _TRANSLATOR).mkdir()
        _write(steering.translator, folder / _TRANSLATOR)
    if isinstance(predictor, TriClass):
        return Steered(predictor.smoothing, predictor.constant)
    return Steered("combined")


def _read_steering(manifest: Manifest, folder: Path) -> Steering | None:
    if (steered := manifest.dictation) is None:
        return None
    from cascade._dictation.predictions import Predictions
    from cascade._dictation.storage import read_bilexicon
    from cascade._dictation.triclass import TriClass

    lexicon, words = read_bilexicon(folder / _BILEXICON)
    if steered.method != "combined":
        return Steering(TriClass(words, lexicon, steered.method, steered.constant))
    if len(lexicon.words) != len(words):
        raise DataError(f"{folder / _BILEXICON} is of a tri-class model; train the model again")
    return Steering(Predictions(words, manifest.text.unspoken, lexicon), load(folder / _TRANSLATOR))


def _write_component(component: Component, folder: Path) -> Entry:
    import numpy as np

    from cascade._spill import write_without_holding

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


def _read_component(entry: Entry, weights: Mapping[str, float], folder: Path) -> Component:
    own = {name: weights[name] for name in entry.feature_names}
    return Component._of(entry.name, _read_graph(entry, folder), own, entry.reordering)


def _read_graph(entry: Entry, folder: Path) -> Graph:
    path = folder / f"{entry.name}.fst"
    if len(data := _mapped(path)) != entry.bytes:
        raise DataError(
            f"{path} has {len(data)} bytes, not {entry.bytes}: it is cut short or was replaced; "
            "copy or train the model again"
        )
    if not entry.features:
        return Graph(data, origin=str(path))
    beside = path.with_suffix(".npy")
    return Graph(data, feature_rows(_mapped(beside), len(entry.features), str(beside)), str(path))


def _mapped(path: Path) -> mmap.mmap:
    with reporting(path, "read"), path.open("rb") as file:
        if not path.stat().st_size:
            raise DataError(f"{path} is empty: it is cut short; copy or train the model again")
        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
