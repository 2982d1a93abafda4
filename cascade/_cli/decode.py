"""`cascade transcribe` and `cascade translate`."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, BadParameter, Option

from cascade._cli.hypotheses import Style, print_hypotheses
from cascade._cli.inputs import (
    FROM_HELP,
    AllowPipes,
    Asr,
    Batch,
    Coupling,
    From,
    InputReader,
    load_translator,
    split_models,
)
from cascade._cli.options import (
    Beam,
    Encoding,
    Hotwords,
    Jobs,
    Json,
    Model,
    Probabilities,
    Scheduler,
    Slot,
    Words,
    request_of,
)
from cascade._io.errors import DataError
from cascade._io.structured import are_subtitles
from cascade._model.cascade import Cascade, load
from cascade._parallel import Workers

if TYPE_CHECKING:
    from cascade._cli.lattices import View

Nbest = Annotated[
    int | None, Option(metavar="N", min=1, help="List the N best, as Moses does or in the JSON.")
]
Width = Annotated[
    float | None, Option(min=0, help="A lattice keeps the paths within this cost of the best.")
]


def transcribe(
    model: Model,
    audio: Annotated[list[Path], Argument(metavar="AUDIO...", help="Files, folders or wav.scp.")],
    kind: Annotated[
        Literal["audio", "scores", "segments"] | None, Option("--from", help=FROM_HELP)
    ] = None,
    allow_pipes: AllowPipes = False,
    view: Annotated[
        Literal["text", "ctm", "confusion", "plf", "moses", "slf", "kaldi"],
        Option("--to", help="Words, timed words, confusion networks or lattices."),
    ] = "text",
    written: Annotated[
        bool, Option("--written", help="As prose, with punctuation, capitals and digits.")
    ] = False,
    nbest: Nbest = None,
    width: Width = None,
    hotwords: Hotwords = None,
    slot: Slot = None,
    beam: Beam = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    as_json: Json = False,
    encoding: Encoding = None,
) -> None:
    """Print the words of each recording."""
    _check_view(view, width, nbest or as_json)
    if written and (nbest or as_json or view != "text"):
        raise BadParameter("it goes without --to, --json or --nbest", param_hint="--written")
    loaded = load(model)
    loaded = loaded.recognizer or loaded
    if not loaded.takes_audio:
        raise DataError(
            f"{model} is a translator, and recognises nothing; make a recogniser with "
            "`cascade train asr`"
        )
    loaded = loaded._steered(**request_of(hotwords, slot, encoding))
    batch = InputReader(kind=kind, spoken=True, allow_pipes=allow_pipes, encoding=encoding).read(
        audio
    )
    if view == "text":
        style = Style(json=as_json, nbest=nbest, transcript=True, written=written)
        print_hypotheses(loaded, batch, style, beam, jobs, scheduler)
    else:
        _print_lattices(loaded, batch, view, None, beam, width, jobs, scheduler)


def translate(
    model: Model,
    inputs: Annotated[
        list[Path] | None,
        Argument(
            metavar="[INPUT]...",
            help="Text, subtitles, recordings or lattices; else standard input.",
        ),
    ] = None,
    kind: From = None,
    asr: Asr = None,
    coupling: Coupling = None,
    words: Words = None,
    probabilities: Probabilities = None,
    allow_pipes: AllowPipes = False,
    view: Annotated[
        Literal["text", "plf", "moses", "slf", "kaldi"],
        Option("--to", help="Text, or lattices of the translations."),
    ] = "text",
    language: Annotated[
        str | None, Option(metavar="LANG", help="Of lattices or subtitles; by default, the first.")
    ] = None,
    nbest: Nbest = None,
    segments: Annotated[
        bool, Option("--segments", help="Show which source words each phrase translates.")
    ] = False,
    width: Width = None,
    hotwords: Hotwords = None,
    slot: Slot = None,
    beam: Beam = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    as_json: Json = False,
    encoding: Encoding = None,
) -> None:
    """Print the translations of each line, recording or lattice, separated by tabs.

    More models may follow MODEL, each for another language.
    """
    _check_view(view, width, nbest or as_json or segments)
    if inputs and len(inputs) == 1 and not kind and are_subtitles(inputs[0]):
        from cascade._tasks.subtitle_translation import translate_subtitles

        if view != "text" or nbest or as_json or segments:
            raise BadParameter("subtitles go without --to, --json, --nbest or --segments")
        text = translate_subtitles(
            load_translator(model, None, None),
            inputs[0],
            language=language,
            beam=beam,
            jobs=jobs,
            scheduler=scheduler,
            encoding=encoding,
        )
        print(text, end="", flush=True)
        return
    if language and view == "text":
        raise BadParameter("it chooses the language of lattices; add --to", param_hint="--language")
    others, inputs = split_models(inputs or [])
    translator = load_translator(model, asr, coupling, others)
    translator = translator._steered(**request_of(hotwords, slot, encoding))
    reader = InputReader(
        kind=kind,
        coupling=coupling,
        words=words,
        probabilities=probabilities,
        allow_pipes=allow_pipes,
        encoding=encoding,
    )
    batch = reader.read(inputs or [Path("-")])
    if view == "text":
        style = Style(json=as_json, nbest=nbest, segments=segments)
        print_hypotheses(translator, batch, style, beam, jobs, scheduler)
    else:
        language = translator._language(language)
        _print_lattices(translator, batch, view, language, beam, width, jobs, scheduler)


def _check_view(view: str, width: float | None, is_styled: object) -> None:
    if view == "text" and width is not None:
        raise BadParameter("it prunes lattices; add --to", param_hint="--width")
    if view != "text" and is_styled:
        raise BadParameter(f"{view} goes without --json, --nbest or --segments", param_hint="--to")


def _print_lattices(
    model: Cascade,
    batch: Batch,
    view: "View",
    language: str | None,
    beam: float | None,
    width: float | None,
    jobs: int,
    scheduler: str | None,
) -> None:
    from cascade._cli.lattices import print_lattices

    search = partial(model._lattice_or_fault, language=language, beam=beam, width=width)
    with Workers(jobs, scheduler, most=batch.size) as workers:
        print_lattices(workers.map(search, batch.inputs, is_piped=batch.is_piped), view)
