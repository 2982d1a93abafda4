"""`cascade draw`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, BadParameter, Option

from cascade._cli.inputs import Asr, From, InputReader
from cascade._cli.live import load_speech_model
from cascade._cli.options import Encoding, Probabilities
from cascade._engine.component import Component
from cascade._io.errors import DataError
from cascade._io.kinds import slf_files
from cascade._io.recording import Recording
from cascade._io.replacing import check_writable
from cascade._model.cascade import Cascade, load
from cascade._model.lattice.lattice import Lattice, Unreadable
from cascade._model.lattice.results import LatticePath


def draw(
    subject: Annotated[Path, Argument(metavar="MODEL|LATTICES", help="A folder, or a file.")],
    component: Annotated[
        str | None, Argument(metavar="[COMPONENT]", help="See `cascade info`.")
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Else standard output.")
    ] = None,
    format: Annotated[
        Literal["svg", "dot"] | None, Option("--to", help="By default the file's suffix, or svg.")
    ] = None,
    words: Annotated[
        str | None, Option(metavar="TEXT", help="Show the component's arcs for these words.")
    ] = None,
    state: Annotated[
        int | None, Option(metavar="N", min=0, help="Show the component from this state on.")
    ] = None,
    max_arcs: Annotated[int, Option(metavar="N", min=1, help="Show no more.")] = 50,
    text: Annotated[
        str | None, Option(metavar="SENTENCE", help="Show the model's best path for this.")
    ] = None,
    input: Annotated[
        Path | None, Option(metavar="FILE", help="Or for this text, recording or lattice.")
    ] = None,
    id: Annotated[
        str | None,
        Option("--id", metavar="ID", help="Which line, recording or lattice; else the first."),
    ] = None,
    show: Annotated[
        Literal["path", "lattice"] | None,
        Option(help="By default a model's best path, and a file's whole lattice."),
    ] = None,
    language: Annotated[
        str | None, Option(metavar="LANG", help="Of a model's lattice; by default, the first.")
    ] = None,
    asr: Asr = None,
    kind: From = None,
    symbols: Annotated[
        Path | None, Option(metavar="FILE", help="Kaldi's words.txt; else beside the lattices.")
    ] = None,
    probabilities: Probabilities = None,
    encoding: Encoding = None,
) -> None:
    """Draw a model, a component, a lattice or a best path, as SVG or DOT."""
    from cascade._tasks.drawing import drawing

    output = None if str(output) == "-" else output
    format = drawing.format_of(output, format)
    if output:
        check_writable(output, subject, input, symbols)
    reader = InputReader(kind=kind, words=symbols, probabilities=probabilities, encoding=encoding)
    is_decoded = text is not None or input is not None
    if sum(each is not None for each in (component, text, input)) > 1:
        raise BadParameter("give one of COMPONENT, --text and --input")
    drawn: drawing.Subject
    decoded = None
    if not _is_model(subject):
        if component or is_decoded or asr or language:
            load(subject)  # which says why it is no model
        drawn = _lattice(reader, subject, id, show)
    elif is_decoded:
        drawn = load_speech_model(subject, asr, None)
        decoded = text if input is None else _chosen(reader, input, id)
        if show == "lattice" and decoded is not None:
            drawn, decoded = drawn.lattice(decoded, language=language), None
    elif show or id or language:
        raise BadParameter("--show, --id and --language go with --text or --input")
    else:
        drawn = load_speech_model(subject, asr, None)
        drawn = drawn if component is None else _component(drawn, component)
    picture = drawing.draw(
        drawn, output, input=decoded, words=words, state=state, max_arcs=max_arcs, format=format
    )
    if output is None:
        print(picture, end="", flush=True)


def _is_model(path: Path) -> bool:
    if (path / "cascade.yaml").is_file():
        return True
    return not slf_files(path) if path.is_dir() else not (path.exists() or str(path) == "-")


def _component(model: Cascade, name: str) -> Component:
    """Of a coupled model, or else of its recogniser."""
    heard = [each for each in model.recognizer or () if each.name == name]
    return heard[0] if heard and all(each.name != name for each in model) else model[name]


def _lattice(
    reader: InputReader, path: Path, id: str | None, show: str | None
) -> Lattice | LatticePath:
    if reader.kind_of(path) in ("text", "audio", "scores"):
        raise DataError(
            f"{path} is neither a model nor known as lattices; "
            "give --from plf, slf or kaldi, or MODEL --input FILE"
        )
    lattice = _chosen(reader, path, id)
    assert isinstance(lattice, Lattice)
    return lattice.best() if show == "path" else lattice


def _chosen(reader: InputReader, path: Path, id: str | None) -> str | Recording | Lattice:
    ids = []
    for number, each in enumerate(reader.read([path]).inputs, 1):
        ids.append(str(number) if isinstance(each, str) else each.id)
        if id in (None, ids[-1]):
            if isinstance(each, Unreadable):
                raise each.error
            return each
    if not ids:
        raise DataError(f"{path} is empty")
    raise DataError(f"{path} has no id {id!r}; they go from {ids[0]!r} to {ids[-1]!r}")
