"""Prints what a model finds for a batch: plain lines, Moses' n-best lists or JSON."""

import json
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial

from typer import Exit

from cascade._cli.inputs import Batch
from cascade._io.errors import CascadeError
from cascade._io.progress import log, task
from cascade._io.recording import Recording
from cascade._model.cascade import Cascade
from cascade._model.hypothesis import Hypothesis
from cascade._model.reading import Text
from cascade._model.search import Input
from cascade._parallel import Workers
from cascade._tasks.tuning.nbest_files import nbest_line

_MOST_UNKNOWN = 10_000  # distinct words that are remembered, to name the commonest


@dataclass(frozen=True, kw_only=True)
class Style:
    json: bool = False
    nbest: int | None = None
    segments: bool = False
    transcript: bool = False  # in place of the translations
    written: bool = False

    def lines(self, number: int, id: str, found: Sequence[Hypothesis]) -> list[str]:
        """For the input that has this number, counting from 1."""
        best = found[0]
        if self.json:
            record = self._record(id, best)
            if self.nbest:
                record["nbest"] = [self._record(id, each) for each in found if not each.error]
            return [json.dumps(record, ensure_ascii=False)]
        if self.nbest:
            return [nbest_line(number - 1, self._shown(each)) for each in found if not each.error]
        has_words = best.source or any(best.translations.values())
        return [self._shown(best).text if has_words and not best.error else ""]

    def _shown(self, hypothesis: Hypothesis) -> Hypothesis:
        if self.transcript:
            return replace(hypothesis, translations={})
        if not self.segments:
            return hypothesis
        traces = {language: _trace(hypothesis, language) for language in hypothesis.translations}
        return replace(hypothesis, translations=traces)

    def _record(self, id: str, hypothesis: Hypothesis) -> dict[str, object]:
        record: dict[str, object] = {
            "id": id,
            "source": hypothesis.source,
            "translations": hypothesis.translations,
            "cost": None if hypothesis.error else hypothesis.cost,
            "features": hypothesis.features,
        }
        if self.segments:
            record["segments"] = [asdict(each) for each in hypothesis.segments]
        if hypothesis.error:
            record["error"] = hypothesis.error
        return record


def _trace(hypothesis: Hypothesis, language: str) -> str:
    """As Moses has it: after each phrase, the first and last position of its source."""
    tokens: list[str] = []
    for each in hypothesis.segments:
        tokens += each.translations[language]
        if each.source:
            tokens.append(f"|{each.start}-{each.start + len(each.source) - 1}|")
    return " ".join(tokens)


def print_hypotheses(
    model: Cascade,
    batch: Batch,
    style: Style,
    beam: float | None,
    jobs: int,
    scheduler: str | None = None,
) -> None:
    """An input that fails is reported, keeps its line, and makes the exit status 1."""
    unknown: Counter[str] = Counter()
    copied, failed = 0, False
    # On a terminal the results themselves show the progress.
    progress = task("Decoding", batch.size, shown=not sys.stdout.isatty())
    with Workers(jobs, scheduler, most=batch.size) as workers, progress as advance:
        decode, groups = partial(_texts, model, style, beam), _numbered(batch.groups(jobs))
        for texts in workers.map(decode, groups, is_piped=batch.is_piped):
            for text in texts:
                if text.error:
                    failed = True
                    log.error(text.error)
                if text.unknown:
                    unknown.update(text.unknown)
                    copied += len(text.unknown)
            if len(unknown) > _MOST_UNKNOWN:
                unknown = Counter(dict(unknown.most_common(_MOST_UNKNOWN // 2)))
            if lines := [text.line for text in texts if text.line or not style.nbest]:
                print("\n".join(lines), flush=True)
            advance(len(texts))
    if unknown:
        examples = " ".join(word for word, _ in unknown.most_common(5))
        log.info(f"unknown words copied through: {copied} (most often: {examples})")
    if failed:
        raise Exit(1)


def _numbered(groups: Iterable[list[Input]]) -> Iterator[tuple[int, list[Input]]]:
    """Each group with the number of its first input."""
    number = 1
    for group in groups:
        yield number, group
        number += len(group)


def _texts(
    model: Cascade, style: Style, beam: float | None, group: tuple[int, list[Input]]
) -> list[Text]:
    first, inputs = group
    is_plain = style == Style() and not isinstance(inputs[0], Recording)
    quick = model._stages.texts(inputs, beam) if is_plain else [None] * len(inputs)
    return [
        text or _styled(model, style, beam, first + k, inputs[k]) for k, text in enumerate(quick)
    ]


def _written(model: Cascade, recording: Recording, beam: float | None) -> Text:
    from cascade._tasks.live.sentences import written_form

    model._stages.prepare(recording, beam)  # a fault of the model is no fault of one recording
    try:
        return Text(written_form(model, recording, beam=beam), ())
    except CascadeError as error:
        return Text("", (), str(error))


def _styled(model: Cascade, style: Style, beam: float | None, number: int, input: Input) -> Text:
    if style.written and isinstance(input, Recording):
        return _written(model, input, beam)
    result = model._decode_one(input, beam=beam, nbest=style.nbest, strict=False)
    found = result if isinstance(result, list) else [result]
    id, place = (str(number), f"line {number}: ") if isinstance(input, str) else (input.id, "")
    lines, error = style.lines(number, id, found), found[0].error
    return Text("\n".join(lines), found[0].unknown, error and place + error)
