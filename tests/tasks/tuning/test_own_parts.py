"""A user's own metric, rescoring function, and cascade of two text models."""

import math
import random
from collections import Counter

import pytest
from tuning_task import SOURCE, TARGET, logged_scores, tune

import cascade
from cascade import DataError
from cascade._tasks.tuning.nbest_files import nbest_line


def overlap(output, references):
    given, wanted = Counter(output.split()), Counter(references[0].split())
    return 2 * (given & wanted).total() / (given.total() + wanted.total())


class Overlap:
    def statistics(self, output, references):
        given, wanted = Counter(output.split()), Counter(references[0].split())
        return (given & wanted).total(), given.total() + wanted.total()

    def value(self, totals):
        return 2 * totals[0] / totals[1]


def outputs(task, model):
    return [each.text for each in model.decode_all(task.sources)]


def mean(function, task, model):
    pairs = zip(outputs(task, model), task.references, strict=True)
    return sum(function(output, [wanted]) for output, wanted in pairs) / len(task.sources)


@pytest.mark.parametrize("method", ["lattice", "nbest"])
@pytest.mark.parametrize("metric", [overlap, Overlap()], ids=["function", "object"])
def test_an_own_metric_finds_hidden_weights(task, metric, method):
    tuned = tune(task, metric=metric, method=method, jobs=2)
    assert mean(overlap, task, task.model) < 0.7 < 0.97 < mean(overlap, task, tuned)


def test_the_metric_decides_whatever_its_scale(task, caplog):
    def brevity(output, references):
        return -abs(len(output.split()) - 3)

    tuned = tune(task, metric=brevity)
    assert mean(brevity, task, tuned) > mean(brevity, task, tune(task)) + 1
    assert f"iteration 0: brevity {mean(brevity, task, task.model):.3f}" in caplog.text
    small = tune(task, metric=lambda *each: brevity(*each) / 1024)
    assert small.weights == tuned.weights


def test_the_metric_sees_the_final_text():
    sources = ["The dog runs home.", "The cat runs home."]
    german = ["Der Hund läuft heim.", "Die Katze läuft heim."]
    model, seen = cascade.train_phrase(sources, {"de": german}), set()
    cascade.tune(model, sources, [["Hund heim", "Katze"]], metric=lambda x, _: seen.add(x) or 1)
    assert set(german) <= seen


def test_an_own_metric_on_lists_and_with_a_checkpoint(task, tmp_path, caplog):
    lists = enumerate(task.model.decode_all(task.sources, nbest=50))
    (path := tmp_path / "nbest").write_text(
        "\n".join(nbest_line(k, each) for k, found in lists for each in found)
    )
    tuned = cascade.tune_on_nbest(task.model, path, task.references, metric=overlap)
    assert mean(overlap, task, tuned) > mean(overlap, task, task.model) + 0.1
    weights = [tune(task, metric=Overlap(), checkpoint=tmp_path / "run").weights for _ in "12"]
    assert "resuming" in caplog.text
    assert weights[0] == weights[1]


class Ragged(Overlap):
    def statistics(self, output, references):
        return [1, 1] if output in references else [1, 1, 1]


@pytest.mark.parametrize(
    ("metric", "message"),
    [
        (lambda *each: -overlap(*each), "negate"),
        (lambda *_: math.nan, "finite"),
        (lambda *_: None, "finite"),
        (Ragged(), "same number"),
        (3, "a function"),
    ],
)
def test_a_faulty_metric_is_refused(task, metric, message):
    with pytest.raises(DataError, match=message):
        tune(task, metric=metric)


def test_the_metrics_own_error_reaches_the_caller(task):
    known = {*task.references, *outputs(task, task.model)}
    with pytest.raises(KeyError):
        tune(task, metric=lambda output, _: dict.fromkeys(known, 1)[output], jobs=2)


@pytest.mark.parametrize("method", ["lattice", "nbest"])
def test_a_rescoring_function_is_weighed_with_the_rest(task, caplog, method):
    """The references follow the function, against its starting weight, and not the noise."""

    def style(_, texts):
        return [sum(int(word[1:]) % 3 for word in each.split()) for each in texts]

    def noise(_, texts):
        return [random.Random(each).uniform(0, 3) for each in texts]

    model = task.model.rescore("outside", style, nbest=30).rescore("noise", noise, nbest=30)
    hidden = model.with_weights({"outside": -1, "noise": 0, "table": 1.5})
    references = outputs(task, hidden)
    tuned = cascade.tune(model, task.sources, references, method=method)
    reached = cascade.score(outputs(task, tuned), [references], tokenized=True).value
    assert logged_scores(caplog)[0] < 30 < 80 < reached  # the weights also change the 30 best
    assert f"BLEU {reached:.2f}" in caplog.messages[-1]
    assert tuned.weights["outside"] < -2 * abs(tuned.weights["noise"])
    assert tuned.weights["table"] > tuned.weights["lm"]
    held = cascade.tune(model, task.sources, references, freeze="outside", iterations=1)
    assert held.weights["outside"] == 1


@pytest.mark.parametrize("by", ["lattice", "nbest", "confusion"])
@pytest.mark.parametrize("name", ["choice", "table"])
def test_both_halves_of_a_cascade_of_text_models(task, component, caplog, by, name):
    """With a name of its own and the lattice, it is one search; else two."""
    rng = random.Random(2)
    arcs = [(0, 0, a, b, rng.uniform(0, 3)) for a in TARGET for b in rng.sample(SOURCE, 2)]
    first = cascade.Cascade([component(name, arcs, 0.1)], language="xx")
    model = first.couple(task.model, by=by)
    brought = next(iter(model.weights))
    hidden = model.with_weights({brought: 4, "style": -0.3})
    sources = [" ".join(rng.choices(TARGET, k=5)) for _ in range(30)]
    references = [each.text for each in hidden.decode_all(sources)]
    tuned = cascade.tune(model, sources, references)
    written = [each.text for each in tuned.decode_all(sources)]
    assert logged_scores(caplog)[0] < 60
    assert cascade.score(written, [references], tokenized=True).value > 90
    assert tuned.weights[brought] > tuned.weights["lm"] > 0 > tuned.weights["style"]
