"""Puts a system's cascade together from its models."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

from cascade._model.cascade import load
from cascade._systems.asr.vocabulary import restrict
from cascade._tasks.recipes.conf import System
from cascade._tasks.recipes.files import read_json, write_json
from cascade._tasks.recipes.steps import Job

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
        return cls(**read_json(folder / _FILE))


def graph_job(system: System, model: Path, asr: Path | None) -> Job:
    coupling = (system.coupling or "lattice") if asr else None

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
        write_json(out / _FILE, shape)

    settings = coupling, system.matched, sorted(system.weights.items())
    return Job(settings, [model, *([asr] if asr else [])], make)
