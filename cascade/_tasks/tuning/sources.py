"""What is tuned on: sentences, lattices, or recordings, which are recognised once."""

import hashlib
from collections.abc import Iterable, Sequence
from functools import partial
from os import PathLike
from typing import TypeAlias

from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.progress import task
from cascade._io.recording import Recording
from cascade._io.text import name_of, read_lines
from cascade._model.cascade import Cascade
from cascade._model.lattice.lattice import Lattice, Unreadable
from cascade._model.lattice_input import with_input_weights, with_matching
from cascade._model.search import Input
from cascade._parallel import Workers

Sources: TypeAlias = StrPath | Iterable[Input]


def read_sources(sources: Sources, encoding: str | None) -> tuple[str, Sequence[Input]]:
    """What messages call them, and the inputs."""
    if isinstance(sources, str | PathLike):
        return name_of(sources, ""), read_lines(sources, encoding)
    inputs = list(sources)
    if not all(isinstance(each, str | Recording | Lattice | Unreadable) for each in inputs):
        raise DataError("the list of sources holds something other than strings, audio or lattices")
    return "the list of sources", inputs


def searchable(
    model: Cascade, inputs: Sequence[Input], beam: float | None, workers: Workers
) -> tuple[Cascade, list[str | Lattice]]:
    """The inputs as words, and the model with a weight for each feature that they bring."""
    hears = any(isinstance(each, Recording) for each in inputs)
    words = []
    with task("Reading the sources", len(inputs)) as advance:
        for each in (workers if hears else Workers()).map(partial(_as_words, model, beam), inputs):
            words.append(each)
            advance()
    search = old = model._stages.entered("").first
    for each in words:
        if isinstance(each, Lattice):
            search = with_input_weights(with_matching(search), each.weights)
    return model if search is old else model._of(model._stages.swapped(old, search)), words


def _as_words(model: Cascade, beam: float | None, input: Input) -> str | Lattice:
    model._stages.prepare(input, beam)
    if isinstance(input, Unreadable):
        raise input.error
    words = model._stages.heard(input, beam) if isinstance(input, Recording) else input
    return words if isinstance(words, str) else words._with_derived()


def has_words(model: Cascade, input: str | Lattice) -> bool:
    if isinstance(input, str):
        return bool(model._stages.entered(input).first.text.tokens(input))
    return bool(input._arcs.labels.any())


def identity(input: str | Lattice) -> object:
    """What a checkpoint knows an input by."""
    if isinstance(input, str):
        return input
    arcs = input._arcs
    columns = arcs.sources, arcs.targets, arcs.labels, arcs.features
    digest = hashlib.sha256(b"".join(each.tobytes() for each in columns)).hexdigest()
    source = getattr(input, "source", "")  # of a dictation
    return (digest, arcs.words, source) if source else (digest, arcs.words)
