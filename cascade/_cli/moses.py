"""`cascade import` and `cascade export`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

import cascade
from cascade._cli.options import Encoding, Model, Output
from cascade._io.replacing import check_writable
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
    check_writable(output, *model.glob("*.fst"), *model.glob("*.npy"), model / "cascade.yaml")
    cascade.write_phrase_table(cascade.load(model), output)
