"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, BadParameter, Option

from cascade._io.errors import DataError


def _positive(beam: float | None) -> float | None:
    if beam is not None and not beam > 0:
        raise BadParameter("it must be above 0, or inf")
    return beam


def _known(scheduler: str | None) -> str | None:
    if scheduler is not None:
        from cascade._parallel.targets import target_of

        try:
            target_of(scheduler)
        except DataError as error:
            raise BadParameter(str(error)) from None
    return scheduler


Model = Annotated[Path, Argument(metavar="MODEL", help="The model's folder.")]
Output = Annotated[Path, Option("--output", "-o", metavar="MODEL", help="The folder to write.")]
Tokenized = Annotated[
    bool, Option("--tokenized", help="The text is tokenised already: take it as it is.")
]
Encoding = Annotated[
    str | None,
    Option(metavar="NAME", help="Of text files that are not UTF-8 or UTF-16, such as cp1252."),
]
Language = Annotated[str, Option(metavar="LANG", help="Whose rules tokenise the prose.")]
Jobs = Annotated[int, Option("--jobs", "-j", min=1, help="Threads.")]
Scheduler = Annotated[
    str | None,
    Option(
        metavar="ADDRESS",
        callback=_known,
        help="Run on Dask's workers: a scheduler's HOST:PORT, or slurm, sge or pbs with options "
        "as for Kaldi's queue.pl, to submit --jobs jobs: 'slurm --mem 8G'.",
    ),
]
Words = Annotated[
    Path | None, Option(metavar="FILE", help="Kaldi's words.txt; else the one beside the lattices.")
]
Probabilities = Annotated[
    bool | None,
    Option("--probabilities/--log-scores", help="What PLF has; by default, told from its scores."),
]
Json = Annotated[bool, Option("--json", help="Print a line of JSON for each result.")]
Beam = Annotated[
    float | None,
    Option(callback=_positive, help="Wider is slower and surer; inf is exact. See `cascade info`."),
]
Hotwords = Annotated[
    Path | None,
    Option(metavar="FILE", help="Words or phrases to listen for, one a line, perhaps with :BOOST."),
]
Slot = Annotated[
    list[str] | None,
    Option(metavar="NAME=FILE", help="The phrases that fill the model's $NAME; repeat it."),
]
GrammarFile = Annotated[
    Path | None,
    Option(metavar="FILE", help="JSGF, a list of phrases or an FST. Other speech is rejected."),
]


def request_of(
    hotwords: Path | None, slots: list[str] | None, encoding: str | None
) -> dict[str, Any]:
    """The arguments `hotwords` and `slots` of `Cascade.decode`."""
    if not (hotwords or slots):
        return {}
    from cascade._sources.steering.phrases import PhraseList

    filled = {}
    for name, _, file in (each.partition("=") for each in slots or []):
        if not (name and file) or name in filled:
            raise BadParameter("write each once, as in CONTACT=names.txt", param_hint="--slot")
        filled[name] = PhraseList.read(Path(file).expanduser(), encoding)
    return {"hotwords": hotwords and PhraseList.read(hotwords, encoding), "slots": filled or None}


def by_language(
    values: list[str] | None, option: str, table: Path | None = None
) -> dict[str, Path]:
    """A language alone is one of those in `table`."""
    files: dict[str, Path] = {}
    for value in values or []:
        language, _, file = value.partition("=")
        if (
            table
            and value.replace("-", "").replace("_", "").isalnum()
            and not Path(value).is_file()
        ):
            file = str(table)
        if not language or not file:
            raise BadParameter(f"write LANG=FILE, as in de={value}", param_hint=option)
        if language in files:
            raise BadParameter(f"{language} is given twice", param_hint=option)
        files[language] = Path(file).expanduser()  # no shell expands a ~ after the =
    return files
