"""Puts a system's cascade together from its models."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self, cast

from cascade._model.cascade import load
from cascade._model.parts import Method
from cascade._recipes.conf import System
from cascade._recipes.steps import Job
from cascade._training.vocabulary import restrict

_FILE = "graph.json"


@dataclass(frozen=True, kw_only=True)
class Shape:
    """What later steps need to know of a cascade, without opening it."""

    languages: list[str]
    tokenized: bool
    is_dictation: bool
    sizes: dict[str, list[int]]  # each component's states and arcs

    @classmethod
    def read(cls, folder: Path) -> Self:
        return cls(**json.loads((folder / _FILE).read_bytes()))


def graph_job(system: System, model: Path, asr: Path | None) -> Job:
    coupling = cast(Method, system.coupling or "lattice") if asr else None

    def make(out: Path) -> None:
        cascade = load(model)
        if asr and coupling:
            recognizer = restrict(load(asr), cascade) if system.matched else load(asr)
            cascade = recognizer.couple(cascade, by=coupling)
        cascade = cascade.with_weights(system.weights)
        components = [*(cascade.recognizer or []), *cascade]
        shape = Shape(
            languages=list(cascade.languages),
            tokenized=cascade._parts.text.tokenized,
            is_dictation=bool(cascade._parts.dictation),
            sizes={each.name: [each.num_states, each.num_arcs] for each in components},
        )
        cascade.save(out)
        (out / _FILE).write_text(json.dumps(asdict(shape), indent=1), encoding="utf-8")

    settings = coupling, system.matched, sorted(system.weights.items())
    return Job(settings, [model, *([asr] if asr else [])], make)
