"""The quick way to plain lines gives what the whole hypotheses have."""

import pytest

import cascade
from cascade import Lattice, demo_data
from cascade._cli.hypotheses import Style, _texts
from cascade._model.lattice.arcs import Arcs

LINES = [
    *(demo_data() / "test.en").read_text(encoding="utf-8").splitlines(),
    "",
    " \t",
    "Snow in ZERMATT, and <unk> \\<s> &amp; cafe\u0301",
    "\ud800",
    "...",
]


def lattice(*words):
    arcs = [(i, i + 1, word, [0.5]) for i, word in enumerate(words)]
    return Lattice._of(Arcs.of([*arcs, (0, 1, "rain", [0.7])] if arcs else [], 1), {"lattice": 1})


@pytest.mark.parametrize("kind", ["joint", "prose", "tokenized"])
def test_they_are_the_same(kind, weather, weather_spanish):
    if kind == "tokenized":
        data = demo_data()
        model = cascade.train_phrase(data / "train.en", {"de": data / "train.de"}, tokenized=True)
    else:
        model = cascade.load(weather if kind == "joint" else weather_spanish)
    lattices = [lattice("snow", "in", "Zermatt"), lattice(), lattice("", ""), lattice("<s>", "fog")]
    for inputs in LINES[:-2], LINES, lattices, [*LINES[:2], *lattices]:
        whole = list(model.decode_all(inputs, strict=False))
        texts = _texts(model, Style(), None, (1, inputs))
        for number, (text, best) in enumerate(zip(texts, whole, strict=True), 1):
            assert text.line.strip("\t") == best.text.strip("\t")
            assert (tuple(text.unknown), text.error) == (
                best.unknown,
                best.error and f"line {number}: {best.error}",
            )
        assert any(each.unknown for each in whole)
    assert all(model._stages.texts(LINES[:5], None))
