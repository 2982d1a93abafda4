"""From a corpus to a tuned model, beside the Moses pipeline, and how training grows."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import cascade
from tools.bench import training_moses
from tools.bench.results import Comparison, Fact, Growth, Measurement, Result
from tools.bench.running import CASCADE, Run, Setup, run
from tools.bench.training_text import write_made_up

LANGUAGE = "de"
MONOTONE = "--order", "3", "--reordering", "none", "--classes", "0"
GROWTH_PAIRS = 10_000
GROWTH_MEMORY = "300M"


def measure(setup: Setup) -> Iterator[Result]:
    train, dev, test = (_pair(setup, name) for name in ("train", "val", "test_2016_flickr"))
    system = partial(_System, setup.work, train, dev, test)
    monotone, default = system(MONOTONE), system(())

    # Ours runs before and after the peer, which is too slow to run more than once.
    runs = [monotone.build() for _ in range(setup.repeats // 2)]
    moses = training_moses.build(setup, train, dev, test[0])
    runs += [monotone.build() for _ in range(setup.repeats - len(runs))]
    steps = sorted(runs, key=lambda each: _seconds(each.values()))[(len(runs) - 1) // 2]
    yield Comparison(
        "Corpus to tuned model: Multi30k into German, monotone, trigram; whole processes",
        "eflomal and Moses, one run",
        _measured(steps, monotone.translate(), test[1]),
        _measured(*moses, test[1]) if moses else None,
    )
    yield Fact("Our seconds", _listed(steps))
    if moses:
        yield Fact("The peer's", _listed(moses[0]))
    steps = default.build()
    whole = _measured(steps, default.translate(), test[1])
    yield Fact(
        "Our default system, with reordering, a 5-gram and classes, in one run",
        f"{_listed(steps)} seconds; {whole.megabytes:,.0f} MB; {whole.quality}",
    )

    yield from growth(setup, GROWTH_PAIRS, GROWTH_MEMORY)


def growth(setup: Setup, pairs: int, memory: str) -> Iterator[Result]:
    """From this many made-up pairs to ten times as many. Each size is trained once."""
    small, large = (_MadeUp(setup.work, n * pairs, memory) for n in (1, 10))
    yield Growth(
        f"made-up corpus, from {small.pairs:,} pairs, with `--memory {memory}`, one run",
        small.train(),
        large.train(),
    )
    for each in small, large:
        yield Fact(f"{each.pairs:,} made-up pairs", each.describe())


def _pair(setup: Setup, name: str) -> tuple[Path, Path]:
    stem = setup.data / f"multi30k/data/task1/tok/{name}.lc.norm.tok"
    return Path(f"{stem}.en"), Path(f"{stem}.{LANGUAGE}")


def _train(text: tuple[Path, Path], model: Path, *options: str) -> Run:
    files = "--source", text[0], "--target", f"{LANGUAGE}={text[1]}", "--tokenized"
    return run(*CASCADE, "train", "phrase", *files, *options, "-o", model)


@dataclass(frozen=True)
class _System:
    work: Path
    train: tuple[Path, Path]
    dev: tuple[Path, Path]
    test: tuple[Path, Path]
    options: Sequence[str]

    def build(self) -> dict[str, Run]:
        model, (sources, references) = self.work / "model", self.dev
        return {
            "training": _train(self.train, model, *self.options),
            "tuning": run(*CASCADE, "tune", model, sources, "--reference", references, "-o", model),
        }

    def translate(self) -> list[str]:
        return run(*CASCADE, "translate", self.work / "model", self.test[0]).lines


class _MadeUp:
    """The default system, trained on made-up text."""

    def __init__(self, work: Path, pairs: int, memory: str) -> None:
        self.pairs, self._memory = pairs, memory
        self._text, self._model = write_made_up(work, pairs), work / f"made-up-{pairs}"

    def train(self) -> Measurement:
        done = _train(self._text, self._model, "--memory", self._memory)
        return Measurement(done.cpu_seconds, done.megabytes)

    def describe(self) -> str:
        words, vocabulary = 0, set[str]()
        with self._text[0].open() as lines:
            for sentence in map(str.split, lines):
                words += len(sentence)
                vocabulary.update(sentence)
        pairs = cascade.load(self._model)["phrase_table"].num_arcs
        size = sum(each.stat().st_size for each in self._model.iterdir())
        return (
            f"{words:,} source words, {len(vocabulary):,} of them distinct; "
            f"{pairs:,} phrase pairs kept; a model of {size / 2**20:,.0f} MB"
        )


def _seconds(steps: Iterable[Run]) -> float:
    return sum(each.cpu_seconds for each in steps)


def _measured(steps: dict[str, Run], translations: list[str], references: Path) -> Measurement:
    bleu = cascade.score(translations, [references], tokenized=True).value
    megabytes = max(each.megabytes for each in steps.values())
    return Measurement(_seconds(steps.values()), megabytes, f"BLEU {bleu:.2f}")


def _listed(steps: dict[str, Run]) -> str:
    return ", ".join(f"{name} {each.cpu_seconds:.1f}" for name, each in steps.items())
