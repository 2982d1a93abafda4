import math

import numpy as np
import pytest

import cascade
from cascade import Audio, DataError

WORDS = {"text": ["ab c", "c ca ab", "see"], "lexicon": ["ab A B", "c C", "see C", "ca C A"]}


def absolute_cost(model, audio):
    """With each frame's best put back, which a model's own scores leave out."""
    scorer = model._stages.first.acoustic
    ((_, cepstra),) = (members := getattr(scorer, "models", [scorer]))[0]._cepstra(audio)
    bests = [np.concatenate([best for _, best in each._costs(cepstra)]) for each in members]
    best = model.decode(audio, beam=math.inf)
    return best.cost + model.weights["acoustic"] * np.min(bests, axis=0).sum(dtype=float), best.text


def test_a_union_finds_the_best_of_its_models_paths(make_model, tmp_path):
    kinds = "tied", "continuous", "tied"
    folders = [make_model(kind, seed=seed).folder for seed, kind in enumerate(kinds)]
    alone = [cascade.train_asr(acoustic=folder, **WORDS) for folder in folders]
    cascade.train_asr(acoustic=folders, **WORDS).save(tmp_path / "union")
    union, winners = cascade.load(tmp_path / "union"), set()
    for seed in range(12):
        rng = np.random.default_rng(seed)
        audio = Audio.from_samples(rng.normal(0, 0.1, 4000), 16000)
        results = [absolute_cost(model, audio) for model in alone]
        (cost, text), expected = absolute_cost(union, audio), min(results)
        assert (cost, text) == (pytest.approx(expected[0], abs=2e-3), expected[1])
        assert union.lattice(audio, beam=math.inf).best().text == text
        winners.add(results.index(expected))
    assert len(winners) > 1


def test_models_that_cannot_be_compared_are_refused(make_model):
    first, second = (make_model(seed=seed).folder for seed in range(2))
    with (second / "feat.params").open("a") as file:
        file.write("-lowerf 200\n")
    with pytest.raises(DataError, match="differ in -lowerf"):
        cascade.train_asr(acoustic=[first, second], **WORDS)
    with pytest.raises(DataError, match="empty"):
        cascade.train_asr(acoustic=[], **WORDS)
