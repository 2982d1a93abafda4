"""What decoding leaves: `results.jsonl`, and a `text.LANG` for each language, heard or written."""

import html
import json
from dataclasses import replace
from pathlib import Path

from cascade._io.progress import log
from cascade._model.cascade import Cascade, load
from cascade._model.hypothesis import Hypothesis
from cascade._systems.dictation.search import DictationSearch
from cascade._tasks.recipes.commands import CommandFailed
from cascade._tasks.recipes.files import write_lines
from cascade._tasks.recipes.sets import Lines
from cascade._tasks.recipes.steps import Job
from cascade._tasks.report.sentences import Decoded
from cascade._text.prose import join_spoken

RESULTS = "results.jsonl"


def read_results(folder: Path) -> list[Decoded]:
    def decoded(line: bytes) -> Decoded:
        record = json.loads(line)
        fields = {key: record.get(key) for key in ("source", "translations", "features", "error")}
        return Decoded(record["id"], Hypothesis(cost=record["cost"] or 0, **fields))

    return list(map(decoded, (folder / RESULTS).read_bytes().splitlines()))


def as_spoken(tokens: str) -> str:
    """Tokenised text as a transcript would have it: "man &apos;s" is "man's"."""
    return join_spoken(html.unescape(tokens).split())


def is_tokenized(model: Cascade) -> bool:
    return model.text.tokenized


def is_dictation(model: Cascade) -> bool:
    return isinstance(model._stages.search, DictationSearch)


def decoded_texts(folder: Path, model: Cascade, heard: str | None) -> dict[str, list[str]]:
    """By language. `heard` is that of the transcripts, if there are any."""
    results = [each.hypothesis for each in read_results(folder)]
    spoken = as_spoken if is_tokenized(model) else str
    texts = {heard: [spoken(each.source) for each in results]} if heard else {}
    return texts | {k: [each.translations[k] for each in results] for k in model.languages}


def decode_job(command: Job, model: Path, data: Path, heard: str | None) -> Job:
    """The `command` prints the results. It may fail on some of the inputs, but not on all."""

    def make(out: Path) -> None:
        try:
            command.make(out)
        except CommandFailed as failure:
            lines, found = Lines.read(data), read_results(out)
            failed = sum(bool(each.hypothesis.error) for each in found)
            if failure.status != 1 or not failed < len(found) == lines.stop - lines.start:
                raise
            log.warning(f"{failed} of the {len(found)} inputs failed, and count as empty output")
        texts = decoded_texts(out, load(model), heard)
        for language, text in texts.items():
            write_lines(out / f"text.{language}", text)
        for old in {*out.glob("text.*")} - {out / f"text.{each}" for each in texts}:
            old.unlink()

    return replace(command, settings=[command.settings, heard], make=make)
