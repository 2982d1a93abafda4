"""One model for three languages, beside a model for each."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import mean

import cascade
from cascade._io.text import read_lines
from tools.bench.corpora import TEST, bleu, captions
from tools.bench.results import Comparison, Measurement, Result
from tools.bench.running import CASCADE, Run, Setup, beyond_loading, fed, run

_LANGUAGES = "de", "fr", "cs"
_RECORDINGS = 40
_PEER = "Three mono-target models"


def measure(setup: Setup) -> Iterator[Result]:
    every, *monos = (_trained(setup, each) for each in (_LANGUAGES, *zip(_LANGUAGES)))
    sentences = read_lines(captions(setup, TEST, "en"))

    def text(model: Path) -> Run:
        return fed(*CASCADE, "translate", model, lines=sentences)

    loaded, alone = cascade.load(every), setup.work / "alone"
    cascade.Cascade([loaded["joint"]], text=loaded.text, beam=loaded.word_beam).save(alone)
    side = partial(_together, setup, TEST)
    ours, once, theirs = setup.in_turn(
        partial(side, text, [every]), partial(side, text, [alone]), partial(side, text, monos)
    )
    yield Comparison("Text, in the model's three branches", _PEER, ours, theirs)
    yield Comparison("Text, in one search", _PEER, once, theirs)

    audio = sorted((setup.data / "multi30k-flite/audio").iterdir())[:_RECORDINGS]

    def heard(command: str, model: Path) -> Run:
        whole, first = (run(*CASCADE, command, model, *each) for each in (audio, audio[:1]))
        return beyond_loading(whole, first)

    def retranslated(model: Path) -> Run:
        transcripts = heard("transcribe", model)
        found = fed(*CASCADE, "translate", model, lines=transcripts.lines)
        seconds = transcripts.cpu_seconds + found.cpu_seconds
        return replace(transcripts, lines=found.lines, cpu_seconds=seconds)

    side, speech = partial(_together, setup, "val"), partial(heard, "translate")
    ours, twice, theirs = replace(setup, repeats=1).in_turn(
        partial(side, speech, [every]),
        partial(side, retranslated, [every]),
        partial(side, speech, monos),
    )
    yield Comparison("Synthetic speech, in one search", _PEER, ours, theirs)
    yield Comparison("The same, and its transcript through the branches", _PEER, twice, theirs)


def _trained(setup: Setup, languages: Sequence[str]) -> Path:
    model, source = setup.work / "-".join(languages), captions(setup, "train", "en")
    targets = [f"--target={each}={captions(setup, 'train', each)}" for each in languages]
    run(*CASCADE, "train", "joint", "--tokenized", "--source", source, *targets, "-o", model)
    return model


def _together(
    setup: Setup, part: str, decoded: Callable[[Path], Run], models: Sequence[Path]
) -> Measurement:
    """The models' times are added, and so is their memory. BLEU is the languages' mean."""
    runs = [decoded(model) for model in models]
    rows = zip(*(each.lines for each in runs), strict=True)
    columns = zip(*("\t".join(row).split("\t") for row in rows), strict=True)
    scores = [
        bleu(lines, read_lines(captions(setup, part, language))[: len(lines)])
        for language, lines in zip(_LANGUAGES, columns, strict=True)
    ]
    seconds, megabytes = sum(r.cpu_seconds for r in runs), sum(r.megabytes for r in runs)
    return Measurement(seconds, megabytes, f"BLEU {mean(scores):.2f}")
