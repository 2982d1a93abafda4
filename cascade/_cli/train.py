"""`cascade train`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, BadParameter, Option, Typer

import cascade
from cascade._cli.options import (
    Encoding,
    GrammarFile,
    Jobs,
    Language,
    Output,
    Scheduler,
    Tokenized,
    by_language,
)
from cascade._model.storage import check_destination
from cascade._sources.lm import Smoothing
from cascade._sources.lm.model import HIGHEST_ORDER
from cascade._sources.phrase.smoothing import PhraseSmoothing
from cascade._systems.phrase.training import Reordering
from cascade._systems.units.search import WordsBy

app = Typer(help="Train a model.", no_args_is_help=True)

Order = Annotated[int, Option(min=1, max=HIGHEST_ORDER, help="The n of the n-grams.")]
Smoothed = Annotated[Smoothing, Option(help="Of the n-gram model.")]
Acoustic = Annotated[
    Path | None,
    Option(metavar="NAME|DIR", help="A network, on the hub or in a folder, or a Sphinx model."),
]
Spoken = Annotated[
    str | None, Option(metavar="LANG", help="The language spoken; else the acoustic model's.")
]
Closed = Annotated[
    bool, Option("--closed-vocabulary", help="A network spells no word that the LM lacks.")
]
Lexicon = Annotated[
    Path | None, Option(metavar="FILE", help="A pronouncing dictionary, in place of cmudict.")
]
Source = Annotated[
    Path, Option(metavar="FILE", help="A sentence a line; or all languages as TSV, CSV or TMX.")
]
Targets = Annotated[
    list[str],
    Option(metavar="LANG[=FILE]", help="Its translation, line by line; or a language in --source."),
]
Protect = Annotated[
    list[str] | None,
    Option(metavar="REGEX", help="Spans to pass through, beside placeholders, tags and URLs."),
]
Alignments = Annotated[
    list[str] | None,
    Option(metavar="LANG=FILE", help="Word links in Pharaoh format, in place of our own."),
]


@app.command()
def lm(
    text: Annotated[Path, Argument(metavar="TEXT", help="A sentence a line; - is standard input.")],
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="ARPA; .gz compresses.")],
    order: Order = 3,
    smoothing: Smoothed = "kneser-ney",
    tokenized: Tokenized = False,
    language: Language = "en",
    encoding: Encoding = None,
) -> None:
    """Estimate an n-gram language model."""
    cascade.train_lm(
        text,
        output,
        order=order,
        smoothing=smoothing,
        tokenized=tokenized,
        language=language,
        encoding=encoding,
    )


@app.command()
def asr(
    output: Output,
    text: Annotated[Path | None, Option(metavar="FILE", help="Estimate the LM from this.")] = None,
    lm: Annotated[Path | None, Option(metavar="FILE", help="An ARPA or Sphinx binary LM.")] = None,
    acoustic: Annotated[
        list[Path] | None,
        Option(
            metavar="NAME|DIR",
            help="A network, on the hub or in a folder; or several Sphinx models.",
        ),
    ] = None,
    lexicon: Lexicon = None,
    units: Annotated[
        bool, Option("--units", help="Recognise lexical units, learned from --text.")
    ] = False,
    max_units: Annotated[
        int | None, Option(metavar="N", min=1, help="Learn up to N units, not just those that pay.")
    ] = None,
    unit_list: Annotated[
        Path | None, Option(metavar="FILE", help="Units to use instead: the phones of one a line.")
    ] = None,
    words_by: Annotated[
        WordsBy | None, Option(help="How units become words; by default, by their lattice.")
    ] = None,
    order: Order = 3,
    smoothing: Smoothed = "kneser-ney",
    tokenized: Tokenized = False,
    encoding: Encoding = None,
    jobs: Jobs = 1,
    language: Spoken = None,
    closed_vocabulary: Closed = False,
    grammar: GrammarFile = None,
) -> None:
    """Build a speech recogniser, by default for general English."""
    if grammar and (text or lm):
        raise BadParameter("give --grammar without --text or --lm")
    if text and lm:
        raise BadParameter("give --text or --lm, not both")
    if not units and (max_units or unit_list or words_by):
        raise BadParameter("--max-units, --unit-list and --words-by go with --units")
    if max_units and unit_list:
        raise BadParameter("give --max-units or --unit-list, not both")
    if units and not text:
        raise BadParameter("units are learned from a text; give --text", param_hint="--units")
    check_destination(output)
    cascade.train_asr(
        text=text,
        lm=lm,
        acoustic=acoustic or None,
        lexicon=lexicon,
        units=unit_list or max_units or units,
        words_by=words_by,
        grammar=grammar,
        closed_vocabulary=closed_vocabulary,
        language=language,
        order=order,
        smoothing=smoothing,
        tokenized=tokenized,
        encoding=encoding,
        jobs=jobs,
    ).save(output)


@app.command()
def joint(
    source: Source,
    target: Targets,
    output: Output,
    order: Order = 4,
    smoothing: Smoothed = "kneser-ney",
    alignment: Alignments = None,
    tokenized: Tokenized = False,
    source_language: Language = "en",
    protect: Protect = None,
    speech: Annotated[bool, Option(help="Whether the model takes audio as well as text.")] = True,
    single_search: Annotated[
        bool, Option("--single-search", help="Search speech once with J, and not with each branch.")
    ] = False,
    acoustic: Acoustic = None,
    lexicon: Lexicon = None,
    encoding: Encoding = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
) -> None:
    """Infer one transducer from speech or text to several languages."""
    targets, alignments = (
        by_language(target, "--target", source),
        by_language(alignment, "--alignment"),
    )
    check_destination(output)
    cascade.train_joint(
        source,
        targets,
        order=order,
        smoothing=smoothing,
        alignments=alignments,
        tokenized=tokenized,
        source_language=source_language,
        protect=protect or (),
        speech=speech,
        single_search=single_search,
        acoustic=acoustic,
        lexicon=lexicon,
        encoding=encoding,
        jobs=jobs,
        scheduler=scheduler,
    ).save(output)


@app.command()
def phrase(
    source: Source,
    target: Targets,
    output: Output,
    order: Order = 5,
    smoothing: Smoothed = "kneser-ney",
    lm_text: Annotated[
        Path | None, Option(metavar="FILE", help="More target text, for a second language model.")
    ] = None,
    classes: Annotated[int, Option(min=0, help="Of the word-class model; 0 for none.")] = 100,
    phrase_smoothing: Annotated[
        PhraseSmoothing, Option(help="Of the phrase probabilities.")
    ] = "kneser-ney",
    max_phrase_length: Annotated[int, Option(min=1, help="In words, on either side.")] = 7,
    pruning: Annotated[bool, Option(help="Whether long pairs seen only once are dropped.")] = True,
    expansion: Annotated[
        bool, Option(help="Whether a word seen only inside phrases gets an entry of its own.")
    ] = True,
    reordering: Annotated[Reordering, Option(help="Of the phrases.")] = "window",
    distortion_limit: Annotated[int, Option(min=1, help="A window's longest jump, in words.")] = 6,
    alignment: Alignments = None,
    tokenized: Tokenized = False,
    source_language: Language = "en",
    protect: Protect = None,
    encoding: Encoding = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    memory: Annotated[
        str | None,
        Option(metavar="SIZE", help="A limit such as 8G; the rest goes to files in $TMPDIR."),
    ] = None,
) -> None:
    """Train a phrase-based cascade from text to one language."""
    targets, alignments = (
        by_language(target, "--target", source),
        by_language(alignment, "--alignment"),
    )
    check_destination(output)
    cascade.train_phrase(
        source,
        targets,
        order=order,
        smoothing=smoothing,
        lm_text=lm_text,
        classes=classes,
        phrase_smoothing=phrase_smoothing,
        max_phrase_length=max_phrase_length,
        pruning=pruning,
        expansion=expansion,
        reordering=reordering,
        distortion_limit=distortion_limit,
        alignments=alignments,
        tokenized=tokenized,
        source_language=source_language,
        protect=protect or (),
        encoding=encoding,
        jobs=jobs,
        scheduler=scheduler,
        memory=memory,
    ).save(output)
