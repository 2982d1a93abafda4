"""The held-out estimate, against what much more of the same made-up text shows."""

import random
import re

import numpy as np
import pytest
from tuning_task import SOURCE, TARGET, logged_scores, tune

import cascade
from cascade._tasks.recipes.tuning import read_curves
from cascade._tasks.report.page import _tuning
from cascade._tasks.tuning import loop
from cascade._tasks.tuning.validation import Step


def estimate(caplog):
    found = re.findall(r"(\d+)% of the step changes \w+ by (\S+) .*: (\S+) to (\S+)\)", caplog.text)
    return tuple(map(float, found[-1]))


def text(model, size, seed, noise):
    """The model's own output, with a share of its words replaced at random."""
    rng = random.Random(seed)
    sources = [" ".join(rng.choices(SOURCE, k=rng.randint(5, 9))) for _ in range(size)]
    references = [
        " ".join(rng.choice(TARGET) if rng.random() < noise else w for w in each.text.split())
        for each in model.decode_all(sources)
    ]
    return sources, references


def score(model, sources, references, metric):
    outputs = [each.text for each in model.decode_all(sources)]
    return cascade.score(outputs, [references], metric=metric, tokenized=True).value


@pytest.mark.parametrize("metric", ["bleu", "wer"])
def test_a_real_gain_is_taken_whole_and_foreseen(task, caplog, metric):
    hidden = task.model.with_weights({"table": 2, "style": -0.3, "length": -2.5, "lm": 0.7})
    tuned = cascade.tune(task.model, *text(hidden, 80, 0, 0.2), metric=metric)
    share, change, low, high = estimate(caplog)
    other = text(hidden, 600, 1, 0.2)
    shown = score(tuned, *other, metric) - score(task.model, *other, metric)
    assert share == 100
    assert low < min(change, shown) <= max(change, shown) < high < low + abs(shown)
    assert "keeping the weights of iteration" in caplog.messages[-1]


def test_a_gain_that_is_chance_is_not_promised_and_costs_less(task, component, caplog):
    """No weights are better than the start, and ten useless features fit the noise."""
    rng, model = random.Random(0), task.model
    for k in range(10):
        arcs = [(0, 0, word, word, rng.uniform(0, 3)) for word in TARGET]
        model = model.insert(component(f"useless{k}", arcs, 0), before="lm")

    def erratic(seed, size):
        """Each reference is the output under weights of its own, which scatter round the start."""
        noise, sources = np.random.default_rng(seed), text(model, size, seed, 0)[0]
        own = ({k: w + noise.normal(0, 0.2) for k, w in model.weights.items()} for _ in sources)
        return sources, [model.with_weights(next(own)).decode(each).text for each in sources]

    other, found = erratic(9, 400), []
    for seed in range(3):
        dev = erratic(seed, 25)
        whole, careful = cascade.tune(model, *dev, folds=0), cascade.tune(model, *dev)
        fitted = score(whole, *dev, "bleu") - score(model, *dev, "bleu")
        assert estimate(caplog)[1] < fitted / 2
        assert f"BLEU {score(careful, *dev, 'bleu'):.2f}" in caplog.messages[-1]
        assert score(careful, *dev, "bleu") >= score(model, *dev, "bleu")
        found.append([score(each, *other, "bleu") for each in (whole, careful)])
    whole, careful = np.mean(found, axis=0)
    assert whole < careful - 1


@pytest.mark.parametrize(
    ("share", "weights", "gain", "kept", "reported"),
    [
        (0.5, [2, 0.2, -2.5, 0.7], 9, "50% of the step to iteration", 0.5),
        (0.5, [-1, 1, 3, -1], 9, "the weights of iteration", 1),
        (0.5, [-1, 1, 3, -1], 1, "the weights of the start", 0),
        (0, [1, 1, -3, 1], -9, "the weights of the start", 0),
    ],
)
def test_a_shorter_step_is_checked_and_reported(
    task, monkeypatch, caplog, tmp_path, share, weights, gain, kept, reported
):
    both = Step(share, np.array(weights, float), 4, 1), Step(1, np.zeros(4), gain, 2)
    monkeypatch.setattr(loop, "steps", lambda *_, **__: both)
    tuned = tune(task)
    assert caplog.messages[-1].startswith(f"keeping {kept}")
    assert (list(tuned.weights.values()) == weights) == (reported == share)

    (log := tmp_path / "log").write_text("".join(f"cascade: {x}\n" for x in caplog.messages))
    [curve] = read_curves(log)
    outcome, outputs = curve.outcome, [each.text for each in tuned.decode_all(task.sources)]
    ratio = len(" ".join(outputs).split()) / len(" ".join(task.references).split())
    assert (outcome.share, outcome.ratio) == (reported, round(ratio, 3))
    assert outcome.score == round(task.score(tuned), 2) >= logged_scores(caplog)[0]
    change, margin = (4, 1) if reported == 0.5 else (gain, 2)
    page = "".join(_tuning([type("Result", (), {"name": "system", "curves": [curve]})]))
    shown = f"<b>{change:+.2f}</b><small>{change - margin:+.2f} to {change + margin:+.2f}"
    assert shown.replace("-", "−") in page
    assert ("had it taken 100%" in page) == (reported == 0)


def test_nothing_is_held_out_of_a_few_lines_or_on_request(task, caplog):
    cascade.tune(task.model, task.sources[:19], task.references[:19])
    assert "under 20 inputs" in caplog.text
    tune(task, folds=0)
    assert "held-out" not in caplog.text
    tune(task, folds=2)
    assert "held-out" in caplog.text
    with pytest.raises(cascade.DataError, match="--folds"):
        tune(task, folds=1)
