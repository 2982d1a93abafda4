"""What is tuned on: sentences, lattices or recordings."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from inspect import signature
from os import PathLike
from typing import Any, TypeAlias

from cascade._io.audio import Audio, find_audio
from cascade._io.errors import CascadeError, DataError, check_type
from cascade._io.files import StrPath, is_stream
from cascade._io.frames import Frames, read_frames
from cascade._io.kinds import kind_of
from cascade._io.progress import task
from cascade._io.recording import Recording
from cascade._io.structured import sentence_lines
from cascade._io.text import name_of
from cascade._model.cascade import Cascade
from cascade._model.lattice.lattice import Lattice, Unreadable
from cascade._model.lattice.reading import each_lattice
from cascade._model.lattice_input import taking
from cascade._model.request import with_features
from cascade._model.search import Input
from cascade._parallel import Workers
from cascade._parallel.recordings import portable_audio
from cascade._parallel.spill.memory import available
from cascade._sources.acoustic.scored import Allowance, Scored

Sources: TypeAlias = StrPath | Iterable[str | Recording | Lattice | Unreadable]
Source: TypeAlias = str | Lattice | Recording
Options: TypeAlias = Mapping[str, Any]
"""Further arguments of `Cascade.decode`."""

_NO_OPTIONS = {"self", "input", "nbest"}
_SHARE_OF_MEMORY = 0.25  # of what is free, for acoustic scores


def read_sources(sources: Sources, encoding: str | None) -> tuple[str, Sequence[Input]]:
    """What messages call them, and the inputs."""
    if isinstance(sources, str | PathLike):
        return name_of(sources, ""), _read(sources, encoding)
    check_type("sources", sources, Iterable, "a path or a list")
    inputs = list(sources)
    if not all(isinstance(each, str | Recording | Lattice | Unreadable) for each in inputs):
        raise DataError("the list of sources holds something other than strings, audio or lattices")
    return "the list of sources", inputs


def _read(path: StrPath, encoding: str | None) -> Sequence[Input]:
    match kind := kind_of(path):
        case "text":
            return list(sentence_lines(path, encoding))
        case "audio":
            return find_audio([path], encoding=encoding)
        case "scores":
            return read_frames(path, encoding=encoding)
    return list(each_lattice(path, kind, encoding=encoding))


def options_of_each(options: Options, inputs: Sequence[Input]) -> list[Options]:
    """An option that is a function is asked for each input's value."""
    for name in options.keys() - (signature(Cascade.decode).parameters.keys() - _NO_OPTIONS):
        raise TypeError(f"tune() got an unexpected keyword argument {name!r}")
    return [
        {name: value(each) if callable(value) else value for name, value in options.items()}
        for each in inputs
    ]


def searchable(
    model: Cascade,
    inputs: Sequence[Input],
    options: Sequence[Options],
    beam: float | None,
    workers: Workers,
) -> tuple[Cascade, list[Source]]:
    """The inputs as each iteration takes them, and the model with a weight for each feature that
    they bring. For a translator, a recording is recognised here, once and for all."""
    if not model.languages:  # else the lattices bring them
        asked = {name for each in options for name, value in each.items() if value is not None}
        stages = with_features(model._stages, sorted(asked))
        model = model if stages is model._stages else model._of(stages)
    hears = bool(model.languages) and any(isinstance(each, Recording) for each in inputs)
    sources, pairs = [], zip(inputs, options, strict=True)
    with task("Reading the sources", len(inputs)) as advance:
        for each in (workers if hears else Workers()).map(partial(_source, model, beam), pairs):
            sources.append(each)
            advance()
    search = old = model._stages.entered("").first
    lattices = (each for each in sources if isinstance(each, Lattice))
    for own in dict.fromkeys(tuple(each.weights.items()) for each in lattices):
        search = taking(search, dict(own))
    return model if search is old else model._of(model._stages.swapped(old, search)), sources


def _source(model: Cascade, beam: float | None, pair: tuple[Input, Options]) -> Source:
    input, options = pair
    if isinstance(input, str) and not model.languages:
        raise DataError("the model is a recogniser; tune it on recordings, not on text")
    model._stages.prepare(input, beam)
    if isinstance(input, Unreadable):
        raise input.error
    if isinstance(input, Recording):
        if not model.languages:
            return _rereadable(input)
        input = model._stages.heard(input, beam, **options)
    return input if isinstance(input, str) else input._with_derived()


def _rereadable(recording: Recording) -> Recording:
    """A pipe can be read only once, so its samples are kept."""
    match recording:
        case Audio(_open=partial(args=[str() | PathLike() as path])) if is_stream(path):
            return portable_audio(recording)
    return recording


def scored_once(sources: Sequence[Source]) -> list[Source]:
    """Recordings keep their acoustic scores, as far as this process has memory to spare."""
    allowance = Allowance(int(_SHARE_OF_MEMORY * available()))
    return [Scored(each, allowance) if isinstance(each, Recording) else each for each in sources]


def has_words(model: Cascade, input: Source) -> bool:
    if isinstance(input, str):
        return bool(model._stages.entered(input).first.text.tokens(input))
    return isinstance(input, Recording) or bool(input._arcs.labels.any())


def identity(input: Source) -> object:
    """What a checkpoint knows an input by."""
    if isinstance(input, str):
        return input
    if isinstance(input, Recording):
        digest = hashlib.sha256()
        with suppress(CascadeError):  # decoding reports it
            if isinstance(input, Frames):
                digest.update(input._matrix().tobytes())
            elif isinstance(input, Audio):
                with input._open() as signal:
                    for block in signal.blocks:
                        digest.update(block.tobytes())
        return input.id, digest.hexdigest()
    arcs = input._arcs
    columns = arcs.sources, arcs.targets, arcs.labels, arcs.features
    digest = hashlib.sha256(b"".join(each.tobytes() for each in columns))
    source = getattr(input, "source", "")  # of a dictation
    return digest.hexdigest(), arcs.words, source
