"""`cascade tune`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, BadParameter, Option

import cascade
from cascade._cli.dictation import Isolated, read_dictations
from cascade._cli.inputs import AllowPipes, Asr, Coupling, From, InputReader, load_translator
from cascade._cli.options import (
    Beam,
    Encoding,
    Hotwords,
    Jobs,
    Model,
    Output,
    Probabilities,
    Scheduler,
    Slot,
    Words,
    request_of,
)
from cascade._io.files import is_stream, reporting
from cascade._io.replacing import real_path
from cascade._io.text import read_lines
from cascade._model.folder import MANIFEST
from cascade._model.storage import check_destination
from cascade._parallel import Workers
from cascade._tasks.scoring.tokenizers import TokenizerName
from cascade._tasks.tuning.decoding import Method
from cascade._tasks.tuning.grid import grid_points, tune_on_grid
from cascade._tasks.tuning.objective import TuningMetric
from cascade._tasks.tuning.sources import Sources
from cascade._tasks.tuning.tuning import ITERATIONS
from cascade._tasks.tuning.validation import FOLDS


def tune(
    model: Model,
    reference: Annotated[
        list[Path],
        Option(metavar="FILE", help="Repeat it for several; LANG=FILE to tune several languages."),
    ],
    output: Output,
    input: Annotated[
        Path | None,
        Argument(metavar="INPUT", help="Text, recordings or lattices; - is standard input."),
    ] = None,
    source: Annotated[
        Path | None,
        Option(metavar="FILE", help="For a dictation model: line i goes with recording i."),
    ] = None,
    isolated: Isolated = False,
    kind: From = None,
    also: Annotated[
        list[Path] | None,
        Option(metavar="MODEL", help="A translator into another language, to be saved with MODEL."),
    ] = None,
    asr: Asr = None,
    coupling: Coupling = None,
    words: Words = None,
    probabilities: Probabilities = None,
    allow_pipes: AllowPipes = False,
    nbest_list: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="In place of INPUT: optimise once over these Moses lists."),
    ] = None,
    grid: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=W,W,...",
            help="For a recogniser: decode once, and try these weights; repeat it for each name.",
        ),
    ] = None,
    metric: Annotated[
        TuningMetric | None, Option(help="The score to improve; wer for a recogniser, else bleu.")
    ] = None,
    method: Annotated[Method, Option(help="What the line search runs over.")] = "lattice",
    freeze: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="A feature or component whose weight stays; repeat it."),
    ] = None,
    seed: Annotated[int, Option(min=0, help="Of the random restarts and directions.")] = 0,
    iterations: Annotated[int, Option(min=0, help="At most this many.")] = ITERATIONS,
    folds: Annotated[
        int, Option(min=0, help="Held out in turn, to decide how far to move; 0 moves all the way.")
    ] = FOLDS,
    language: Annotated[
        str | None, Option(metavar="LANG", help="Of the references, if the model has several.")
    ] = None,
    checkpoint: Annotated[
        Path | None,
        Option(
            metavar="FILE", help="Resume from this and keep it; else one beside -o, until done."
        ),
    ] = None,
    hotwords: Hotwords = None,
    slot: Slot = None,
    beam: Beam = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    encoding: Encoding = None,
    tokenizer: Annotated[TokenizerName | None, Option(help="As for `cascade score`.")] = None,
) -> None:
    """Find the weights under which a model's translations or transcripts score best (MERT)."""
    if (input is None) == (nbest_list is None):
        raise BadParameter("give either INPUT or --nbest-list")
    decodes = method != "lattice" or iterations != ITERATIONS or checkpoint or beam or kind
    if input is None and (decodes or scheduler or folds != FOLDS):
        raise BadParameter(
            "--nbest-list does not decode; "
            "drop --from, --method, --iterations, --folds, --checkpoint, --beam and --scheduler"
        )
    if (isolated and source is None) or (source and (input is None or kind not in (None, "audio"))):
        raise BadParameter("--source goes with recordings as INPUT, and --isolated with --source")
    if grid and (nbest_list or checkpoint or freeze or asr or len(reference) > 1):
        raise BadParameter(
            "--grid takes INPUT, one --reference, and no --asr, --checkpoint or --freeze"
        )
    if (hotwords or slot) and (grid or nbest_list):
        raise BadParameter("--hotwords and --slot go without --grid and --nbest-list")
    check_destination(output)
    if checkpoint:
        _check_apart(checkpoint, output)
    is_joined = asr or coupling or also
    translator = (
        load_translator(model, asr, coupling, also or ()) if is_joined else cascade.load(model)
    )
    common: dict[str, Any] = {
        "references": _by_language(reference, translator.languages) if input else reference,
        "metric": metric,
        "tokenizer": tokenizer,
        "freeze": freeze or (),
        "seed": seed,
        "language": language,
        "jobs": jobs,
        "encoding": encoding,
    }
    if input is None:
        cascade.tune_on_nbest(translator, nbest_list or [], **common).save(output)
        return
    temporary = Path(f"{real_path(output)}.checkpoint.npz")
    reader = InputReader(
        kind=kind,
        coupling=coupling,
        words=words,
        probabilities=probabilities,
        allow_pipes=allow_pipes,
        encoding=encoding,
    )
    if grid:
        recordings, lines = list(reader.read([input]).inputs), read_lines(reference[0], encoding)
        workers = Workers(jobs, scheduler, most=len(lines))
        tune_on_grid(translator, recordings, lines, grid_points(grid), beam, workers).save(output)
        return
    inputs: Sources
    if source:
        inputs = read_dictations(
            translator, model, source, [input], isolated, allow_pipes, encoding
        )
    elif reader.kind_of(input) == "text" and not is_stream(input):
        inputs = input  # so errors can name it
    else:
        inputs = reader.read([input]).inputs
    cascade.tune(
        translator,
        inputs,
        method=method,
        iterations=iterations,
        folds=folds,
        beam=beam,
        scheduler=scheduler,
        checkpoint=checkpoint or temporary,
        **request_of(hotwords, slot, encoding),
        **common,
    ).save(output)
    if checkpoint is None:
        with reporting(temporary, "remove"):
            for ending in "", *(f".{each}" for each in translator.languages):
                Path(f"{temporary}{ending}").unlink(missing_ok=True)


def _by_language(given: list[Path], languages: Sequence[str]) -> list[Path] | dict[str, list[Path]]:
    named: dict[str, list[Path]] = {}
    for each in given:
        language, _, path = str(each).partition("=")
        if path and language in languages and not each.exists():
            named.setdefault(language, []).append(Path(path))
    if 0 < sum(map(len, named.values())) < len(given):
        raise BadParameter("give each as LANG=FILE, or none", param_hint="--reference")
    return named or given


def _check_apart(checkpoint: Path, output: Path) -> None:
    """Else the checkpoint would make `output` a folder that is not a model, and so not replaced."""
    if real_path(checkpoint).is_relative_to(real_path(output)) and not (output / MANIFEST).exists():
        raise BadParameter(f"keep it outside {output}", param_hint="--checkpoint")
