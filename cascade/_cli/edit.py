"""`cascade edit`."""

from pathlib import Path
from typing import Annotated

from typer import BadParameter, Option

from cascade._cli.options import Encoding, Jobs, Model, Output, by_language
from cascade._io.progress import log
from cascade._io.text import Text, read_lines
from cascade._model.cascade import load
from cascade._model.storage import check_destination


def edit(
    model: Model,
    output: Output,
    word: Annotated[
        list[str] | None, Option("--word", metavar="WORD", help="Make it recognisable; repeat it.")
    ] = None,
    words: Annotated[Path | None, Option(metavar="FILE", help="Words, one a line.")] = None,
    pronunciations: Annotated[
        Path | None, Option(metavar="FILE", help="Lines of `word PHONE...`, for old or new words.")
    ] = None,
    glossary: Annotated[
        list[str] | None,
        Option(metavar="LANG=FILE", help="Lines of a term, a tab and the translation it must get."),
    ] = None,
    lm: Annotated[
        Path | None, Option(metavar="FILE", help="The recogniser's new ARPA or Sphinx model.")
    ] = None,
    target_lm: Annotated[
        list[str] | None, Option(metavar="LANG=FILE", help="A language's new ARPA model.")
    ] = None,
    lexicon: Annotated[
        Path | None, Option(metavar="FILE", help="A dictionary in which to look new words up.")
    ] = None,
    prose: Annotated[
        Path | None, Option(metavar="FILE", help="Text that shows how transcripts are written.")
    ] = None,
    jobs: Jobs = 1,
    encoding: Encoding = None,
) -> None:
    """Add words, pronunciations or glossary entries to a model, or swap a language model.

    Only the components that depend on the change are rebuilt, and the weights stay.
    """
    from cascade._tasks.editing import editing

    if not (word or words or pronunciations or glossary or lm or target_lm or prose):
        raise BadParameter(
            "give --word, --words, --pronunciations, --glossary, --lm, --target-lm or --prose"
        )
    glossaries, lms = by_language(glossary, "--glossary"), by_language(target_lm, "--target-lm")
    check_destination(output)
    old = load(model)
    listed: Text | None = words
    if word:
        listed = [*word, *read_lines(listed or [], encoding)]
    new = editing.edit(
        old,
        words=listed,
        pronunciations=pronunciations,
        glossary=glossaries,
        lm=lm,
        target_lm=lms,
        lexicon=lexicon,
        prose=prose,
        encoding=encoding,
        jobs=jobs,
    )
    new.save(output)
    names = editing.rebuilt(old, new) + ["the written form"] * bool(prose)
    log.info(f"rebuilt {', '.join(names)}" if names else "the model had all of that already")
