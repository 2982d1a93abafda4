"""`cascade import` and `cascade export`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

import cascade
from cascade._cli.options import Encoding, Model, Output
from cascade._io.replacing import check_writable, replacing
from cascade._model.storage import check_destination

imports = Typer(help="Read another toolkit's model.", no_args_is_help=True)
exports = Typer(help="Write part of a model for another toolkit.", no_args_is_help=True)


@imports.command()
def moses(
    ini: Annotated[Path, Argument(metavar="MOSES.INI", help="Of a phrase-based model.")],
    output: Output,
    language: Annotated[str, Option(metavar="LANG", help="What to call the output.")] = "target",
    encoding: Encoding = None,
) -> None:
    """Read a Moses model with a text phrase table and ARPA language models."""
    check_destination(output)
    cascade.import_moses(ini, language=language, encoding=encoding).save(output)


@exports.command()
def phrase_table(
    model: Model,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="Text; .gz compresses.")],
) -> None:
    """Write a model's phrase table in Moses' format."""
    check_writable(output, *_files_of(model))
    cascade.write_phrase_table(cascade.load(model), output)


@exports.command()
def fst(
    model: Model,
    component: Annotated[str, Argument(metavar="COMPONENT", help="As `cascade info` lists it.")],
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="A binary FST.")],
) -> None:
    """Write one component as an ordinary OpenFst file, with both symbol tables."""
    check_writable(output, *_files_of(model))
    data = cascade.load(model)[component].fst.write_to_string()
    with replacing(output) as file:
        file.write(data)


@exports.command()
def graph(
    model: Model,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="Such as HCLG.fst.")],
    words: Annotated[Path | None, Option(metavar="FILE", help="Write words.txt too.")] = None,
    max_arcs: Annotated[int, Option(min=1, help="Refuse a larger graph.")] = 50_000_000,
) -> None:
    """Write a recogniser as a static HCLG or TLG, for Kaldi's decoders."""
    for each in filter(None, [output, words]):
        check_writable(each, *_files_of(model))
    cascade.write_graph(cascade.load(model), output, words=words, max_arcs=max_arcs)


def _files_of(model: Path) -> list[Path]:
    kinds = "*.fst", "*.npy", "*.graph", "*.symbols", "cascade.yaml"
    return [each for kind in kinds for each in model.glob(kind)]
