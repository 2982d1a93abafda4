"""Draws whatever it is given."""

from collections.abc import Sequence
from numbers import Integral
from pathlib import Path
from typing import Literal, TypeAlias, get_args

from cascade._engine.component import Component
from cascade._engine.fst.picture import MAX_ARCS
from cascade._io.dot import Picture
from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.recording import Recording
from cascade._io.replacing import check_writable, replacing
from cascade._io.text import read_lines
from cascade._model.cascade import Cascade
from cascade._model.hypothesis import Hypothesis
from cascade._model.lattice.lattice import Lattice
from cascade._model.lattice.results import LatticePath
from cascade._model.online import OnlineDecoder, gives_times, joined
from cascade._model.picture import cascade_picture
from cascade._tasks.drawing.paths import lattice_picture, path_picture

Format: TypeAlias = Literal["svg", "dot"]
Subject: TypeAlias = Cascade | Component | Lattice | Hypothesis | LatticePath

_SUFFIXES: dict[str, Format] = {".svg": "svg", ".dot": "dot", ".gv": "dot"}


def draw(
    subject: Subject,
    path: StrPath | None = None,
    *,
    input: str | Recording | Lattice | None = None,
    words: str | Sequence[str] | None = None,
    state: int | None = None,
    max_arcs: int = MAX_ARCS,
    format: Format | None = None,
) -> str:
    """Draw a cascade's components, one component, a lattice or a path.

    Args:
        subject: What is drawn.
        path: A file to write too. Its suffix gives the `format`.
        input: For a cascade: draw its best path for this.
        words: For a component: draw its arcs for these.
        state: Or those from this state, by default the start.
        max_arcs: The most that are shown. A lattice shows its best paths.
        format: "svg" or "dot".

    Returns:
        The picture as text.

    Raises:
        DataError: The options do not suit the subject.
        FileError: Graphviz is missing for SVG, or the file cannot be written.
    """
    format = format_of(path, format)
    if not isinstance(max_arcs, Integral) or max_arcs < 1:
        raise DataError(f"--max-arcs is {max_arcs!r}; give a whole number above 0")
    if words is not None and state is not None:
        raise DataError("give either --words or a --state to start from")
    if (words is not None or state is not None) and not isinstance(subject, Component):
        raise DataError("--words and --state choose a part of a component; name one")
    if input is not None and not isinstance(subject, Cascade):
        raise DataError("an input is decoded by a whole model; give one")
    if path is not None:
        check_writable(path)
    if isinstance(subject, Component):
        chosen = read_lines(words.split() if isinstance(words, str) else words or [])
        picture = subject._picture(chosen, state, max_arcs)
    elif isinstance(subject, Lattice):
        picture = lattice_picture(subject, max_arcs)
    elif isinstance(subject, Hypothesis | LatticePath):
        picture = path_picture(subject)
    elif isinstance(subject, Cascade):
        picture = cascade_picture(subject._stages) if input is None else _best(subject, input)
    else:
        raise DataError(
            f"cannot draw a {type(subject).__name__}; "
            "give a Cascade, a Component, a Lattice or a Hypothesis"
        )
    text = picture.svg() if format == "svg" else picture.dot()
    if path is not None:
        with replacing(path) as file:
            file.write(text.encode())
    return text


def format_of(path: StrPath | None, format: Format | None) -> Format:
    if format is None:
        suffix = Path(path or "").suffix.lower()
        if suffix and suffix not in _SUFFIXES:
            raise DataError(f"{path}: name it .svg or .dot; Graphviz makes other kinds from DOT")
        return _SUFFIXES.get(suffix, "svg")
    if format not in get_args(Format):
        raise DataError(f"the picture format {format!r} is unknown; use svg or dot")
    return format


def _best(model: Cascade, input: str | Recording | Lattice) -> Picture:
    if not (isinstance(input, Recording) and gives_times(model)):
        return path_picture(model.decode(input))
    whole = joined(list(OnlineDecoder(model, None, None).utterances(input)), model.languages)
    return path_picture(whole.hypothesis, whole.words)
