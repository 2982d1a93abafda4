"""A made-up word-for-word translator, whose references are its output under hidden weights."""

import logging
import random
import re
from dataclasses import dataclass

import pynini
import pytest

import cascade

SOURCE = [f"s{i}" for i in range(12)]
TARGET = [f"t{i}" for i in range(16)]


def _component(name, arcs, weight=1.0):
    """From (source state, target state, input, output, cost); every state is final."""
    fst = pynini.Fst()
    tables = pynini.SymbolTable(), pynini.SymbolTable()
    for table in tables:
        table.add_symbol("<eps>")
    fst.add_states(1 + max(max(arc[:2]) for arc in arcs))
    fst.set_start(0)
    for state in fst.states():
        fst.set_final(state)
    for source, target, read, written, cost in arcs:
        labels = tables[0].add_symbol(read), tables[1].add_symbol(written)
        fst.add_arc(source, pynini.Arc(*labels, cost, target))
    fst.set_input_symbols(tables[0])
    fst.set_output_symbols(tables[1])
    return cascade.Component(name, fst, weight)


@dataclass(frozen=True)
class Task:
    model: cascade.Cascade
    sources: list[str]
    references: list[str]

    def score(self, model, metric="bleu"):
        outputs = [each.text for each in model.decode_all(self.sources)]
        return cascade.score(outputs, [self.references], metric=metric, tokenized=True).value


@pytest.fixture(scope="session")
def component():
    return _component


@pytest.fixture(scope="session")
def task():
    rng = random.Random(1)
    table = [
        (0, 0, word, each, rng.uniform(0, 3))
        for word in SOURCE
        for each in [*rng.sample(TARGET, 4), "<eps>"]
    ]
    bigrams = [
        (state, after, word, word, rng.uniform(0, 3))
        for state in range(len(TARGET) + 1)
        for after, word in enumerate(TARGET, 1)
    ]
    model = cascade.Cascade(
        [
            _component("table", table),
            _component("style", [(0, 0, word, word, rng.uniform(0, 3)) for word in TARGET]),
            _component("length", [(0, 0, word, word, 1) for word in TARGET], -3),
            _component("lm", bigrams),
        ]
    )
    sources = [" ".join(rng.choices(SOURCE, k=rng.randint(5, 9))) for _ in range(30)]
    hidden = model.with_weights({"table": 2, "style": -0.3, "length": -2.5, "lm": 0.7})
    return Task(model, sources, [each.text for each in hidden.decode_all(sources)])


@pytest.fixture(autouse=True)
def _log_everything(caplog):
    caplog.set_level(logging.INFO, "cascade")


def logged_scores(caplog):
    return [float(value) for value in re.findall(r"iteration \d+: \w+ ([\d.]+)", caplog.text)]


def tune(task, model=None, **settings):
    return cascade.tune(model or task.model, task.sources, task.references, **settings)


def scale(weights):
    return sum(map(abs, weights.values()))
