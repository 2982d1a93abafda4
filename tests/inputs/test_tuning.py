"""Tuning sets and starting points that would lead a plain MERT astray."""

import numpy as np
import pytest
from tuning_task import _log_everything, component, logged_scores, scale, task, tune  # noqa: F401

import cascade
from cascade import DataError
from cascade._tasks.tuning import loop
from cascade._tasks.tuning.optimizer import Point
from cascade._tasks.tuning.space import Space

# ruff: noqa: F811 (fixtures)


def test_constant_and_special_features_stay_out_of_the_scale(task, component):
    sources = [f"s{i}" for i in range(12)]
    count = component("count", [(0, 0, word, word, 0.1) for word in sources], 50)
    costs = [(0, 0, f"t{i}", f"t{i}", 0.001 * (i == 0)) for i in range(16)]
    model = task.model.insert(count, before="table")
    model = model.insert(component("unknown_words", costs, 100), after="lm")
    weights = tune(task, model).weights
    assert (weights.pop("count"), weights.pop("unknown_words")) == (50, 100)
    assert weights != task.model.weights
    assert scale(weights) == pytest.approx(scale(task.model.weights))


@pytest.mark.parametrize(
    ("line", "message"),
    [("ganz anders", "only 0 of the references' 60 words"), ("T1 T2", "case"), ("", "no words")],
)
def test_references_that_match_nothing_are_refused(task, line, message):
    with pytest.raises(DataError, match=message):
        cascade.tune(task.model, task.sources, [line] * 30)


def test_starts_from_zeros(task, caplog):
    model = task.model.with_weights(dict.fromkeys(task.model.weights, 0))
    assert task.score(tune(task, model)) > 97
    assert logged_scores(caplog)[0] == pytest.approx(task.score(model), abs=0.0051)  # all ties


@pytest.mark.parametrize("freeze", [[], ["lm"]])
def test_weights_stay_bounded_where_references_pull_one_without_end(task, freeze):
    """The longer the output the better, so the length's weight would swamp all others."""
    references = [" ".join(f"t{i % 16}" for i in range(40))] * 30
    tuned = cascade.tune(task.model, task.sources, references, metric="chrf", freeze=freeze)
    assert tuned.weights != task.model.weights
    growth = scale(tuned.weights) / scale(task.model.weights)
    assert 1 / 6 <= growth <= 10 + 1 / 6 if freeze else growth == pytest.approx(1)


def test_a_step_to_collapsed_weights_is_not_taken_and_one_to_huge_ones_is_cut():
    weights, spreads = {"a": 1.0, "b": -2.0, "c": 1.0}, np.ones(3)
    free, held = (Space.of(weights, frozenset(frozen), spreads) for frozen in ("", "c"))
    assert free.rescaled(np.array([1e-5, 0, -1e-5])) is None
    assert free.rescaled(np.array([0.1, 0, -0.1])) == pytest.approx([2, 0, -2])
    assert held.rescaled(np.array([3e6, -1e6, 1])) == pytest.approx([30, -10, 1])


def test_keeps_the_start_if_nothing_is_better(task, monkeypatch, caplog):
    monkeypatch.setattr(loop, "optimize", lambda *_: Point(np.array([-1.0, 1, 3, -1]), 100))
    assert tune(task).weights == task.model.weights
    first, second = logged_scores(caplog)
    assert second < first


def test_keeps_the_best_iteration_and_not_the_last(task, monkeypatch, caplog):
    """The optimiser promises 100 for each."""
    proposals = [[2, 0.2, -2.5, 0.7], [-1, 1, 3, -1], [1, 2, -3, 1], [1, 3, -3, 1]]
    pending = iter(proposals)
    monkeypatch.setattr(loop, "optimize", lambda *_: Point(np.array(next(pending), float), 100))
    tuned = tune(task)
    scores = logged_scores(caplog)
    assert list(tuned.weights.values()) == proposals[0]
    assert max(scores) == scores[1] > scores[0] > scores[4]
    assert task.score(tuned) == pytest.approx(scores[1], abs=0.0051)


def test_goes_halfway_back_if_the_search_loses_what_the_pool_promises(task, monkeypatch, caplog):
    """The optimiser insists on the hidden weights, at which the search is made to lose words."""
    hidden, gather = [2, -0.3, -2.5, 0.7], loop.Loop._gather

    def erring(self, state, method):
        outputs = gather(self, state, method)
        return dict.fromkeys(outputs, "t1") if state.weights == hidden else outputs

    monkeypatch.setattr(loop.Loop, "_gather", erring)
    monkeypatch.setattr(loop, "optimize", lambda *_: Point(np.array(hidden), 100))
    tuned = tune(task, folds=0, iterations=2)
    first, lost, halfway, _ = logged_scores(caplog)
    assert lost < first < halfway == pytest.approx(task.score(tuned), abs=0.0051)


def test_more_jobs_than_inputs_are_fewer_jobs(task, monkeypatch):
    few, run, threads = (task.model, task.sources[:3], task.references[:3]), loop.Loop.run, []

    def noting(self, *arguments):
        threads.append(self.workers.threads)
        return run(self, *arguments)

    monkeypatch.setattr(loop.Loop, "run", noting)
    assert cascade.tune(*few, jobs=500).weights == cascade.tune(*few).weights
    assert threads == [3, 1]
