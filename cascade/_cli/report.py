"""The commands that measure and describe."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import cascade
from cascade._cli.options import Encoding, Json, Language, Model, Tokenized
from cascade._io.files import Content
from cascade._model.storage import check_destination
from cascade._systems.dictation.search import DictationSearch
from cascade._tasks import demo as _demo
from cascade._tasks.scoring.tokenizers import TokenizerName


class Metric(StrEnum):
    BLEU = "bleu"
    CHRF = "chrf"
    WER = "wer"
    PER = "per"


def score(
    hypotheses: Annotated[Path, Argument(metavar="HYPOTHESES", help="- is standard input.")],
    reference: Annotated[list[Path], Option(metavar="FILE", help="Repeat it for several.")],
    metric: Annotated[list[Metric] | None, Option(help="Repeat it for several; else bleu.")] = None,
    tokenized: Tokenized = False,
    as_json: Json = False,
    encoding: Encoding = None,
    language: Annotated[
        str | None, Option(metavar="LANG", help="By default, the references' script tells.")
    ] = None,
    tokenizer: Annotated[
        TokenizerName | None, Option(help="sacreBLEU's; by default, the language's.")
    ] = None,
) -> None:
    """Score output against references, in percent."""
    text, references = Content(hypotheses), list(map(Content, reference))  # read for each metric
    for each in metric or [Metric.BLEU]:
        result = cascade.score(
            text,
            references,
            metric=each.value,
            tokenized=tokenized,
            encoding=encoding,
            language=language,
            tokenizer=tokenizer,
        )
        name = "chrF" if each is Metric.CHRF else each.name
        line = f"{name} {result.value:.2f} {result.signature}"
        print(json.dumps(asdict(result)) if as_json else line, flush=True)


def perplexity(
    lm: Annotated[Path, Argument(metavar="LM", help="An ARPA, Sphinx or tri-class model.")],
    text: Annotated[Path, Argument(metavar="TEXT", help="- is standard input.")],
    source: Annotated[
        Path | None, Option(metavar="FILE", help="For a tri-class model: what TEXT translates.")
    ] = None,
    tokenized: Tokenized = False,
    language: Language = "en",
    encoding: Encoding = None,
) -> None:
    """Report how well a language model predicts a text."""
    result = cascade.perplexity(
        lm,
        text,
        source=source,
        tokenized=tokenized,
        language=language,
        encoding=encoding,
    )
    print(
        f"perplexity {result.with_oovs:.2f} ({result.without_oovs:.2f} without unknown words); "
        f"{result.sentences} sentences, {result.tokens} tokens, {result.oovs} unknown",
        flush=True,
    )


def info(model: Model) -> None:
    """Check a model's graphs, and show its components and weights."""
    loaded = cascade.load(model)
    search, first, coupling = loaded._stages.search, loaded._stages.first, loaded._stages.coupling
    width = max(len("component"), *(len(each.name) for each in loaded))
    text = "tokenised text" if search.text.tokenized else "prose"
    lines = [f"takes:     {text} (beam {search.beam.width:g})"]
    if beam := first.frame_beam:
        coupled = f", coupled by {coupling.method}" if coupling else ""
        lines[0] += f", audio (beam {beam.width:g}{coupled})"
        if isinstance(search, DictationSearch):
            lines[0] = f"takes:     audio (beam {beam.width:g}), with its source as {text}"
    lines.append(f"gives:     {', '.join(loaded.languages) or 'transcripts'}\n")
    lines.append(f"{'component':{width}} {'states':>11} {'arcs':>11}  weights")
    if search.input_weights:
        lines.append(f"{'(lattice)':{width + 24}}  {_listed(search.input_weights)}")
    for each in loaded:
        size = f"{each.num_states:11,} {each.num_arcs:11,}"
        lines.append(f"{each.name:{width}} {size}  {_listed(each.weights)}")
    for stage in loaded._stages.last_pass[1:]:
        lines.append(f"{'(function)':{width + 24}}  {_listed(stage.weights)}")
    print("\n".join(lines), flush=True)


def _listed(weights: Mapping[str, float]) -> str:
    return " ".join(f"{name}={value:g}" for name, value in weights.items())


def demo(
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="MODEL", help="Keep the model here.")
    ] = None,
) -> None:
    """Train on made-up weather forecasts, and translate synthetic speech."""
    if output:
        check_destination(output)
    print("Training on made-up weather forecasts. The recordings are synthetic speech.", flush=True)
    model = _demo.train()
    if output:
        model.save(output)
    for recording in _demo.recordings():
        result = model.decode(recording)
        lines = [f"  {language}  {text}" for language, text in result.translations.items()]
        print(f"\n{recording.id}.flac", f"  en  {result.source}", *lines, sep="\n", flush=True)
