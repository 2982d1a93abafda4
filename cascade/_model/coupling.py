"""The stage between two searches: what the first hands over to the second."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, Self, TypeAlias, get_args

from cascade._io.errors import DataError
from cascade._model.manifest import StageEntry, setting
from cascade._model.stage import Found, Stage
from cascade._model.text_policy import TextPolicy

if TYPE_CHECKING:
    from cascade._model.lattice.lattice import Lattice
    from cascade._model.loading import Loader
    from cascade._model.saving import Saver

Method: TypeAlias = Literal["1best", "nbest", "confusion", "lattice"]

NBEST = 100
_RENAME = "rename "


@dataclass(frozen=True)
class Coupling(Stage):
    """Hands over a recogniser's alternatives or, if there is a `language`, a translator's.

    Prose is handed over as whole sentences, which the next search's policy, `text`, cuts into its
    own tokens. `names` has a new name for each feature whose own the next search uses.
    """

    method: Method
    language: str | None = None
    text: TextPolicy | None = None
    names: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.method not in get_args(Method):
            known = ", ".join(get_args(Method))
            raise DataError(f"the coupling {self.method!r} is unknown; use {known}")

    def run(self, found: Found, beam: float | None, /) -> Lattice:
        from cascade._model.alternatives import listed
        from cascade._model.lattice_input import Written

        if self.language is None:
            return self.spoken(found.lattice(None, None))
        if self.text is None:
            lattice = found.lattice(self.language, math.inf if beam == math.inf else None)
        else:
            best = found.nbest(1 if self.method == "1best" else NBEST)
            paths = [(self.text.tokens(each.text), each.features) for each in best]
            lattice = listed(paths, [*found.weights]).spelled(found.weights, "")
        lattice = reduced(lattice, self.method)
        written = Written._of(lattice._arcs, self.renamed(lattice.weights), lattice.id)
        written.origin = found.source
        return written

    def spoken(self, lattice: Lattice) -> Lattice:
        """What is handed over of a recogniser's lattice."""
        lattice = reduced(lattice, self.method)
        return lattice._of(lattice._arcs, self.renamed(lattice.weights), lattice.id)

    def renamed(self, weights: Mapping[str, float]) -> dict[str, float]:
        return {self.names.get(name, name): weight for name, weight in weights.items()}

    def save(self, saver: Saver) -> StageEntry:
        settings = {"method": self.method, **({"language": self.language} if self.language else {})}
        settings |= {_RENAME + old: new for old, new in self.names.items()}
        text = saver.text(self.text) if self.text else None
        return StageEntry(kind="coupling", settings=settings, text=text)

    @classmethod
    def load(cls, entry: StageEntry, loader: Loader) -> Self:
        with loader.blaming_manifest():
            method = setting(entry.settings, "method", Method)
        renamed = filter(lambda key: key.startswith(_RENAME), entry.settings)
        names = {key.removeprefix(_RENAME): entry.settings[key] for key in renamed}
        return cls(
            method,
            entry.settings.get("language"),
            loader.text(entry.text) if entry.text else None,
            names,
        )


def reduced(lattice: Lattice, method: Method) -> Lattice:
    """What a coupling keeps of a lattice."""
    if method == "lattice":
        return lattice
    if method == "confusion":
        return lattice.confusion_network()
    return lattice._of_best(1 if method == "1best" else NBEST)
