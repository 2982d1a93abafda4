"""The text that translation is measured on."""

import re
from collections.abc import Sequence
from pathlib import Path

import cascade
from cascade._io.text import read_lines
from tools.bench.results import Measurement
from tools.bench.running import Run, Setup

TEST = "test_2016_flickr"


def captions(setup: Setup, part: str, language: str) -> Path:
    """Of Multi30k, lower-cased and tokenised."""
    return setup.data / "multi30k/data/task1/tok" / f"{part}.lc.norm.tok.{language}"


def other_captions(setup: Setup) -> list[str]:
    """29,000 more in English, which no model here is trained on."""
    lines = read_lines(setup.data / "multi30k/data/task2/raw/train.1.en.gz")
    return [" ".join(re.findall(r"[\w-]+|[.,]", line.lower())) for line in lines]


def fisher_english(setup: Setup, name: str) -> list[str]:
    lines = read_lines(setup.data / "fisher-callhome/corpus/ldc" / name)
    return [" ".join(re.findall(r"[^\W_]+(?:'[^\W_]+)*", line.lower())) for line in lines]


def bleu(lines: Sequence[str], *references: Path | Sequence[str]) -> float:
    return cascade.score(lines, list(references), metric="bleu", tokenized=True).value


def scored(run: Run, *references: Path | Sequence[str]) -> Measurement:
    return Measurement(run.cpu_seconds, run.megabytes, f"BLEU {bleu(run.lines, *references):.2f}")
