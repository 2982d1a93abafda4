"""Imported models, against the answers that Moses gave for them."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import cascade
from cascade._io.text import read_lines
from tools.bench.corpora import TEST, captions
from tools.bench.results import Fact, Result
from tools.bench.running import Setup

_EQUAL = 1e-3
_BOTH = [None, math.inf]


def measure(setup: Setup) -> Iterator[Result]:
    german, french, fisher = (
        setup.data / "moses" / name for name in ("en-de", "en-fr-reordering", "es-en-lattice")
    )
    test = read_lines(captions(setup, TEST, "en"))
    cases: list[tuple[str, Path, Sequence[str | cascade.Lattice], list[float | None]]] = [
        ("German, monotone", german / "nbest10.txt", read_lines(german / "input.en"), _BOTH),
        (
            "Fisher lattices",
            fisher / "best1.txt",
            cascade.read_lattices(fisher / "input.plf"),
            _BOTH,
        ),
        ("French with reordering, which Moses pruned", french / "best1.txt", test, [None]),
    ]
    for what, answers, inputs, beams in cases:
        totals: dict[int, float] = {}
        for number, *_, total in (line.split("|||") for line in read_lines(answers)):
            totals.setdefault(int(number), float(total))
        model = cascade.import_moses(answers.with_name("moses.ini"))
        for beam in beams:
            found = enumerate(model.decode_all(inputs, beam=beam))
            gains = [-each.cost - totals[number] for number, each in found]
            better, worse = (sum(sign * gain > _EQUAL for gain in gains) for sign in (1, -1))
            yield Fact(
                f"{what}, at {'`--beam inf`' if beam else 'the default beam'}",
                f"{len(gains) - better - worse} equal, {better} better, {worse} worse",
            )
