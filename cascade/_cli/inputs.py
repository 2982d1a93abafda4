"""What the decoding commands read: text, recordings or lattices, and the model that takes them."""

import os
from collections.abc import Iterable, Iterator, Sequence, Sized
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice, takewhile
from pathlib import Path
from typing import Annotated, Literal, TypeAlias

from typer import Option

from cascade._io import kinds
from cascade._io.errors import DataError, FileError
from cascade._io.files import Content, file_name, is_stream, read_blocks
from cascade._io.kinds import Kind, LatticeFormat
from cascade._io.listing import SEGMENTS, scp_beside
from cascade._io.recording import Recording
from cascade._io.structured import refusal, structure_of, unstructured
from cascade._io.text import Lines, line_blocks
from cascade._model.cascade import Cascade, fan_out, load
from cascade._model.coupling import Method
from cascade._model.folder import MANIFEST
from cascade._model.search import Input

_MOST_MORE = 63

Given: TypeAlias = Literal[Kind, "segments"]
FROM_HELP = "By default, told from each file. `segments` takes those beside a wav.scp."
From = Annotated[Given | None, Option("--from", help=FROM_HELP)]
Asr = Annotated[
    Path | None, Option(metavar="MODEL", help="The recogniser that hears the recordings.")
]
Coupling = Annotated[
    Method | None, Option(help="How much of each lattice is translated; by default, all of it.")
]
AllowPipes = Annotated[
    bool, Option("--allow-pipes", help="Let a shell run the commands in an scp list.")
]


def split_models(paths: Sequence[Path]) -> tuple[list[Path], list[Path]]:
    """The further models that a command's inputs begin with, and the rest."""
    models = list(takewhile(lambda each: os.path.exists(each / MANIFEST), paths))  # noqa: PTH110
    return models, list(paths[len(models) :])


def load_translator(
    model: Path, asr: Path | None, coupling: Method | None, others: Sequence[Path] = ()
) -> Cascade:
    loaded = [(path, load(path)) for path in (model, *others)]
    for path, each in loaded:
        if not each.languages:
            use = "give it with --asr" if others else "use `cascade transcribe`"
            raise DataError(f"{path} is a recogniser, and translates nothing; {use}")
    translator = fan_out(each for _, each in loaded) if others else loaded[0][1]
    recognizer, saved = load(asr) if asr else translator.recognizer, translator._stages.halves
    if recognizer is None or not (asr or coupling):
        return translator
    if recognizer.languages:
        raise DataError("the first model is not a recogniser; make one with `cascade train asr`")
    return recognizer.couple(translator, by=coupling or (saved[1].method if saved else "lattice"))


@dataclass(frozen=True)
class Batch:
    """Inputs that are read as they are needed, and their number if it is known before."""

    runs: Iterable[Iterable[Input]]  # a pipe waits only between them
    size: int | None
    is_piped: bool = False

    @property
    def inputs(self) -> Iterator[Input]:
        return chain.from_iterable(self.runs)

    def groups(self, jobs: int) -> Iterator[list[Input]]:
        """To be decoded together. They start small, so that a short batch keeps every job busy."""
        count = 0
        for run in map(iter, self.runs):
            for first in run:
                more = 0 if isinstance(first, Recording) else min(count // (4 * jobs), _MOST_MORE)
                yield (group := [first, *islice(run, more)])
                count += len(group)


@dataclass(frozen=True, kw_only=True)
class InputReader:
    kind: Given | None = None
    spoken: bool = False  # every input is a recording
    allow_pipes: bool = False
    coupling: Method | None = None
    words: Path | None = None
    probabilities: bool | None = None
    encoding: str | None = None

    def read(self, paths: Sequence[Path]) -> Batch:
        """Every file is opened first, so that a wrong name stops the command before its work."""
        files = [self._runs(path) for path in paths]
        whole = (runs[0] for runs in files if isinstance(runs, list))
        sizes = [len(run) for run in whole if isinstance(run, Sized)]
        size = sum(sizes) if len(sizes) == len(files) else None
        return Batch(chain(*files), size, not all(isinstance(each, list) for each in files))

    @cached_property
    def _words(self) -> Content | None:
        """It is read for each input."""
        return Content(self.words) if self.words else None

    def kind_of(self, path: Path) -> Kind:
        kind = "audio" if self.kind == "segments" else self.kind or kinds.kind_of(path)
        return "audio" if self.spoken and kind != "scores" else kind

    def _runs(self, path: Path) -> Iterable[Iterable[Input]]:
        if self.kind == "segments":
            path = _segments_of(path)
        kind = self.kind_of(path)
        if kind != "text":
            return [self._read(path, kind)]
        if " " in str(path) and path.name == str(path) and not os.path.lexists(path):
            raise FileError(
                f"{path}: there is no such file; to translate a sentence, pipe it in: "
                "echo ... | cascade translate MODEL"
            )
        if not is_stream(path):
            if not self.kind and (structure := structure_of(path)):
                raise refusal(str(path), structure)
            return [Lines(Content(path), self.encoding)]
        blocks = read_blocks(path) if self.kind else unstructured(_text_only(path), file_name(path))
        return line_blocks(blocks, file_name(path), self.encoding)

    def _read(
        self, path: Path, kind: Literal["audio", "scores"] | LatticeFormat
    ) -> Iterable[Input]:
        files = ["/dev/stdin" if str(path) == "-" else path]  # which gives it an id
        if kind == "audio":
            from cascade._io.audio import find_audio

            return find_audio(files, allow_pipes=self.allow_pipes, encoding=self.encoding)
        if kind == "scores":
            from cascade._io.frames import find_frames

            return list(find_frames(files, allow_pipes=self.allow_pipes, encoding=self.encoding))
        from cascade._model.coupling import reduced
        from cascade._model.lattice.lattice import Lattice
        from cascade._model.lattice.reading import each_lattice

        lattices = each_lattice(
            path, kind, words=self._words, probabilities=self.probabilities, encoding=self.encoding
        )
        method = self.coupling or "lattice"
        return (reduced(each, method) if isinstance(each, Lattice) else each for each in lattices)


def _segments_of(path: Path) -> Path:
    """Of a Kaldi data folder, or of a file in one."""
    segments = (path if os.path.isdir(path) else path.parent) / SEGMENTS  # noqa: PTH112
    if not scp_beside(segments) or path not in (segments, segments.parent, scp_beside(segments)):
        raise DataError(f"{path}: --from segments needs a wav.scp with a `segments` file beside it")
    return segments


def _text_only(pipe: Path) -> Iterator[bytes]:
    """A pipe is taken for text, but lattices must not be translated as if they were words."""
    blocks = read_blocks(pipe)
    first = next(blocks)
    if kind := kinds.kind_in(first):
        raise DataError(f"{file_name(pipe)} holds {kind}, not text; give --from {kind}")
    yield first
    yield from blocks
