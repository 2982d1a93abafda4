"""`cascade train hmm`."""

from typing import Annotated

from typer import Option

import cascade
from cascade._cli.options import Encoding, Jobs, Language, Output, Tokenized, by_language
from cascade._cli.train import Alignments, Order, Protect, Smoothed, Source, Targets
from cascade._model.storage import check_destination
from cascade._systems.ney.form import Form


def hmm(
    source: Source,
    target: Targets,
    output: Output,
    averaging: Annotated[
        Form | None,
        Option(help="Average over each recognised word's rivals, and do not search the lattice."),
    ] = None,
    order: Order = 3,
    smoothing: Smoothed = "kneser-ney",
    alignment: Alignments = None,
    tokenized: Tokenized = False,
    source_language: Language = "en",
    protect: Protect = None,
    encoding: Encoding = None,
    jobs: Jobs = 1,
) -> None:
    """Train Ney's word-based model with monotone alignments."""
    targets, alignments = (
        by_language(target, "--target", source),
        by_language(alignment, "--alignment"),
    )
    check_destination(output)
    cascade.train_hmm(
        source,
        targets,
        averaging=averaging,
        order=order,
        smoothing=smoothing,
        alignments=alignments,
        tokenized=tokenized,
        source_language=source_language,
        protect=protect or (),
        encoding=encoding,
        jobs=jobs,
    ).save(output)
