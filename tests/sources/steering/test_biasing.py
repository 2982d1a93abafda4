"""The FST that rewards hotwords, against counting them in the text."""

import math
import random
import re

import pytest

import cascade
from cascade import Cascade
from cascade._sources.steering import biasing
from cascade._sources.steering.phrases import PhraseList

VOCABULARIES = {
    "letters": ["<blk>", "|", "A", "B"],
    "marked starts": ["<blk>", "▁", "▁a", "▁b", "▁ab", "a", "b", "ab", "ba"],
    "marked ends": ["<blk>", "a</w>", "b</w>", "ab</w>", "a", "b", "ba"],
}


@pytest.mark.parametrize("kind", VOCABULARIES)
def test_each_hotword_that_is_spelled_earns_its_bonus_and_nothing_else_does(kind, monkeypatch):
    monkeypatch.setattr(biasing, "_BONUS", 1.0)
    monkeypatch.setattr(biasing, "_PER_LETTER", 0.0)
    rng, model = random.Random(kind), cascade.train_ctc(VOCABULARIES[kind], text=["a b"])
    tokens = model._stages.first.acoustic._alphabet
    biaser, earned = biasing.Biaser(model["lexicon"], tokens, True), 0
    for _ in range(30):
        words = ["".join(rng.choices("ab", k=rng.randint(1, 3))) for _ in range(9)]
        boosts = {" ".join(rng.sample(words, rng.randint(1, 3))): rng.randint(1, 9) for _ in words}
        acceptor = Cascade([biaser.component(PhraseList.of(boosts, "list"), 1)[0]])
        for _ in range(10):
            columns = rng.choices(list(tokens.symbols), k=rng.randint(1, 9))
            text = b"".join(tokens.written.get(k, b" ") for k in columns).decode().lower()
            found = {each: re.findall(f"(?= {each} )", f" {text} ") for each in boosts}
            bonus = sum(boosts[each] * len(places) for each, places in found.items())
            path = acceptor.decode([tokens.symbols[k] for k in columns], beam=math.inf)
            assert path.cost == pytest.approx(-bonus, abs=1e-3), (text, boosts)
            earned += bonus
    assert earned > 100
