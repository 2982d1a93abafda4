"""Decodes a set into `results.jsonl` and a `text.LANG` for each language, heard or written."""

import html
import json
from collections.abc import Sequence
from pathlib import Path

from cascade._io.progress import log
from cascade._model.hypothesis import Hypothesis
from cascade._tasks.recipes.commands import CommandFailed, Runner, Word, files_of, settings_of
from cascade._tasks.recipes.files import write_lines
from cascade._tasks.recipes.sets import Lines
from cascade._tasks.recipes.steps import Job
from cascade._tasks.report.sentences import Decoded
from cascade._text.prose import join_spoken

RESULTS = "results.jsonl"


def read_results(folder: Path) -> list[Decoded]:
    return [
        Decoded(
            record["id"],
            Hypothesis(
                source=record["source"],
                translations=record["translations"],
                cost=record["cost"] or 0,
                features=record["features"],
                error=record.get("error"),
            ),
        )
        for record in map(json.loads, (folder / RESULTS).read_bytes().splitlines())
    ]


def as_spoken(tokens: str) -> str:
    """Tokenised text as a transcript would have it: "man &apos;s" is "man's"."""
    return join_spoken(html.unescape(tokens).split())


def decode_job(
    command: str, words: Sequence[Word], data: Path, heard: str | None, tokenized: bool, run: Runner
) -> Job:
    """`heard` is the language of the transcripts, if there are any."""

    def make(out: Path) -> None:
        try:
            run(command, [*words, "--json"], out / RESULTS)
        except CommandFailed as failure:
            lines, found = Lines.read(data), read_results(out)
            failed = sum(bool(each.hypothesis.error) for each in found)
            if failure.status != 1 or not failed < len(found) == lines.stop - lines.start:
                raise
            log.warning(f"{failed} of the {len(found)} inputs failed, and count as empty output")
        results = [each.hypothesis for each in read_results(out)]
        if heard:
            sources = (as_spoken(each.source) if tokenized else each.source for each in results)
            write_lines(out / f"text.{heard}", sources)
        for language in results[0].translations:
            write_lines(out / f"text.{language}", (each.translations[language] for each in results))

    return Job([command, settings_of(words), heard], files_of(words), make)
