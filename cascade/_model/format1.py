"""The manifest of format 1, read as one of today's. That format knew components by their names."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from cascade._engine.beam import Beam
from cascade._io.errors import DataError
from cascade._model.manifest import Entry, Manifest, StageEntry
from cascade._model.text_entry import TextEntry

_ACOUSTIC = "acoustic-model"
_ACOUSTIC_FILE = re.compile(
    r"(model-\d+/)?(feat\.params|mdef|means|variances|transition_matrices|sendump|mixture_weights"
    r"|noisedict|feature_transform|ctc\.npz|kaldi\.npz|README|LICEN[SC]E|COPYING|NOTICE)"
)


@dataclass(frozen=True)
class _Search:
    components: tuple[Entry, ...]
    beam: Beam


@dataclass(frozen=True, kw_only=True)
class Format1:
    format_version: int
    weights: dict[str, float]
    speech: _Search | None = None
    units: dict[str, str] | None = None
    coupling: dict[str, str] | None = None
    inputs: tuple[str, ...] = ()
    matching: tuple[Entry, ...] = ()
    averaging: dict[str, str] | None = None
    dictation: dict[str, str] | None = None
    words: _Search
    branches: dict[str, tuple[Entry, ...]] = field(default_factory=dict)
    text: TextEntry

    def converted(self, folder: Path) -> Manifest:
        if self.speech and (self.coupling or self.matching):
            raise DataError("a model with `speech` has no `coupling` or `matching`")
        search = StageEntry(
            kind="search",
            inputs=self.inputs,
            frame_beam=self.speech.beam if self.speech else None,
            front=tuple(self._front()),
            beam=self.words.beam,
            components=tuple(self._words()),
            text=self.text,
        )
        coupling = [StageEntry(kind="coupling", settings=self.coupling)] if self.coupling else []
        models = ["recognizer"] * len(coupling)
        if self.dictation and self.dictation.get("method") == "combined":
            models.append("translator")
        return Manifest(
            weights=self.weights,
            after="recognizer" if coupling else "",
            stages=(*coupling, search),
            models=tuple(models),
            files=tuple(self._files(search.front + search.components, folder)),
        )

    def _front(self) -> Iterator[Entry]:
        yield from self.matching
        for place, each in enumerate(self.speech.components if self.speech else ()):
            if place == 0 or each.name in ("acoustic", "context"):
                each = replace(each, acoustic=_ACOUSTIC)
            elif self.units and each.name == "unit_lm":
                each = replace(each, role={"kind": "units", **self.units})
            yield each

    def _words(self) -> Iterator[Entry]:
        roles = {
            "word_pairs": {"kind": "averaging", **self.averaging} if self.averaging else {},
            "joint": {"kind": "branched"} if self.branches else {},
        }
        if self.dictation:
            names = [each.name for each in self.words.components]
            role = {"kind": "dictation", **self.dictation}
            if "prediction" in names:
                roles["prediction"] = role
            elif names:
                roles[names[0]] = role | {"rebuilt": "false"}
        for each in self.words.components:
            yield replace(each, role=roles.get(each.name, {}))
        for language, own in self.branches.items():
            yield from (
                replace(each, role={"kind": "branch", "language": language}) for each in own
            )

    def _files(self, entries: tuple[Entry, ...], folder: Path) -> Iterator[str]:
        yield from (f"{each.name}.fst" for each in entries)
        yield from (f"{each.name}.npy" for each in entries if each.features)
        yield from ["averaging.npz"] * bool(self.averaging)
        yield from ["bilexicon.npz"] * bool(self.dictation)
        if self.units and self.units.get("words_by") == "macronemes":
            yield "macronemes.json"
        if self.speech and not (acoustic := folder / _ACOUSTIC).is_symlink():
            names = (each.relative_to(acoustic).as_posix() for each in sorted(acoustic.rglob("*")))
            yield from (f"{_ACOUSTIC}/{each}" for each in names if _ACOUSTIC_FILE.fullmatch(each))
