"""`cascade lattice`, and the printing of lattices for any command that has them."""

import math
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Annotated, Literal, TypeAlias, cast, get_args

from typer import Argument, BadParameter, Exit, Option

from cascade._cli.options import Encoding, Probabilities, Words
from cascade._engine.fst.symbols import UNKNOWN
from cascade._io.errors import CascadeError, DataError
from cascade._io.files import Content
from cascade._io.kinds import LatticeFormat
from cascade._io.progress import log
from cascade._io.replacing import check_writable, real_path
from cascade._io.text import read_lines
from cascade._model.lattice import kaldi
from cascade._model.lattice.lattice import Lattice, Unreadable, attempt
from cascade._model.lattice.lines import confusion_line, ctm_lines
from cascade._model.lattice.reading import each_lattice
from cascade._model.lattice.rescoring import Rescorer, read_rescorer
from cascade._model.lattice.writing import Formatter, OutputFormat, key_of, output_file
from cascade._tasks.tuning.nbest_files import nbest_line

View = Literal["text", "nbest", "ctm", "confusion", "plf", "moses", "slf", "kaldi", "kaldi-binary"]
Stream: TypeAlias = Iterable[Lattice | Unreadable]

NBEST = 10
_LINE_FOR_EACH = ("text", "confusion", "plf", "moses")


def lattice(
    inputs: Annotated[
        list[Path] | None,
        Argument(metavar="[INPUT]...", help="Files or folders of SLF; else standard input."),
    ] = None,
    kind: Annotated[
        LatticeFormat | None, Option("--from", help="By default, told from each file.")
    ] = None,
    words: Words = None,
    probabilities: Probabilities = None,
    frame_shift: Annotated[
        float, Option(metavar="SECONDS", help="Of Kaldi's frames; 0.03 for chain models.")
    ] = kaldi.FRAME_SHIFT,
    weight: Annotated[
        list[str] | None, Option(metavar="NAME=VALUE", help="A feature's weight; repeat it.")
    ] = None,
    rescore: Annotated[
        Path | None, Option(metavar="LM", help="An ARPA or Sphinx model, as source_lm.")
    ] = None,
    prune: Annotated[
        float | None, Option(metavar="WIDTH", min=0, help="Keep paths this close to the best.")
    ] = None,
    oracle: Annotated[
        Path | None, Option(metavar="REFERENCES", help="Keep the path closest to each line.")
    ] = None,
    view: Annotated[
        View, Option("--to", help="text is the best path; moses is PLF with probabilities.")
    ] = "text",
    nbest: Annotated[int, Option(metavar="N", min=1, help="The size of --to nbest.")] = NBEST,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="A .gz is compressed.")
    ] = None,
    encoding: Encoding = None,
) -> None:
    """Rescore, prune and convert lattices, or print their best paths."""
    weights = _weights(weight or [])
    if output:
        check_writable(output, words, rescore, oracle)
    table = Content(words) if words else None  # it is read for each input
    read = partial(
        each_lattice,
        format=kind,
        words=table,
        probabilities=probabilities,
        frame_shift=frame_shift,
        encoding=encoding,
    )
    lattices: Stream = (each for path in inputs or [Path("-")] for each in read(path))
    if rescore:
        lattices = _rescored(lattices, read_rescorer(rescore, encoding))
    lattices = (_weighted(each, weights) for each in lattices)
    if prune is not None:
        lattices = (_changed(each, lambda lattice: lattice.prune(prune)) for each in lattices)
    if oracle:
        lattices = _oracles(list(lattices), oracle, encoding)
    numbers = kaldi.Words.read(table, encoding) if table and view.startswith("kaldi") else None
    in_place = output is not None and real_path(output) in map(real_path, inputs or ())
    print_lattices(
        lattices,
        view,
        output,
        nbest=nbest,
        words=numbers,
        frame_shift=frame_shift,
        in_place=in_place,
    )


def print_lattices(
    lattices: Stream,
    view: View,
    output: Path | None = None,
    *,
    nbest: int = NBEST,
    words: kaldi.Words | None = None,
    frame_shift: float = kaldi.FRAME_SHIFT,
    in_place: bool = False,
) -> None:
    """Write to `output` or standard output. A lattice that fails is reported, keeps its line in
    the views that have one for each, and makes the exit status 1."""
    if view == "kaldi-binary" and output is None and words is None:
        raise BadParameter("kaldi-binary needs -o FILE, or --words", param_hint="--to")
    formatter = None
    show: Callable[[Lattice, int], bytes] = partial(_results, view, nbest)
    if view in get_args(OutputFormat):
        formatter = Formatter(cast(OutputFormat, view), words, frame_shift)
        show = formatter.bytes
    failed = False
    with output_file(output) if output else nullcontext(sys.stdout.buffer) as file:
        for number, each in enumerate(lattices, 1):
            try:
                shown = _shown(each, number, show)
            except CascadeError as error:
                log.error(error)
                failed, shown = True, b"\n" if view in _LINE_FOR_EACH else b""
            file.write(shown)
            if not output:
                file.flush()
        if failed and in_place:
            raise DataError(
                f"{output} stays as it was, or those lattices would be lost; choose another -o"
            )
        if formatter and output:
            formatter.write_words(output)
    if failed:
        raise Exit(1)


def _shown(each: Lattice | Unreadable, number: int, show: Callable[[Lattice, int], bytes]) -> bytes:
    if isinstance(each, Unreadable):
        raise each.error
    try:
        return show(each, number)
    except DataError as error:
        raise DataError(f"lattice {each.id!r}: {error}") from None


def _results(view: View, nbest: int, lattice: Lattice, number: int) -> bytes:
    if view == "text":
        lines = [lattice.best().text]
    elif view == "nbest":
        lines = [nbest_line(number - 1, path) for path in lattice.nbest(nbest)]
    elif view == "ctm":
        lines = ctm_lines(lattice, key_of(lattice, number))
    else:
        lines = [confusion_line(lattice, key_of(lattice, number))]
    return "".join(f"{line}\n" for line in lines).encode(errors="surrogateescape")


def _weights(settings: Sequence[str]) -> dict[str, float]:
    weights = {}
    for setting in settings:
        name, _, value = setting.partition("=")
        try:
            weights[name] = float(value)
        except ValueError:
            weights[name] = math.nan
        if not math.isfinite(weights[name]):
            raise BadParameter("write NAME=VALUE, as in acoustic=0.1", param_hint="--weight")
    return weights


def _weighted(each: Lattice | Unreadable, weights: dict[str, float]) -> Lattice | Unreadable:
    """An unknown name stops the command, since it would fail every lattice."""
    return each.with_weights(weights) if isinstance(each, Lattice) else each


def _changed(
    each: Lattice | Unreadable, change: Callable[[Lattice], Lattice]
) -> Lattice | Unreadable:
    if isinstance(each, Unreadable):
        return each
    return attempt(partial(change, each), each.id, f"lattice {each.id!r}")


def _rescored(lattices: Stream, lm: Rescorer) -> Iterator[Lattice | Unreadable]:
    words: Counter[str] = Counter()
    for each in lattices:
        if isinstance(each, Lattice):
            words.update(each._arcs.words[1:])
        yield _changed(each, lambda lattice: lattice._rescored(lm))
    if unknown := [word for word, _ in words.most_common() if lm.symbol(word) == UNKNOWN]:
        log.warning(
            f"the language model lacks {len(unknown)} of the lattices' {len(words)} words "
            f"(most often: {' '.join(unknown[:5])})"
        )


def _oracles(
    lattices: Sequence[Lattice | Unreadable], path: Path, encoding: str | None
) -> Iterator[Lattice | Unreadable]:
    """References go line by line or, as in Kaldi's `text`, start with the lattices' ids."""
    references = [line.split() for line in read_lines(path, encoding)]
    by_id = {words[0]: words[1:] for words in references if words}
    if all(each.id in by_id for each in lattices):
        references = [by_id[each.id] for each in lattices]
    if len(references) != len(lattices):
        raise DataError(
            f"{path} has {len(references)} lines but there are {len(lattices)} lattices; "
            "give a line for each, or start each line with its lattice's id"
        )
    for each, reference in zip(lattices, references, strict=True):
        yield _changed(each, partial(_oracle, reference))


def _oracle(reference: Sequence[str], lattice: Lattice) -> Lattice:
    return lattice._only(lattice._oracle_arcs(reference))
