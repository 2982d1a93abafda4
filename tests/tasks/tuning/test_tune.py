import math

import numpy as np
import pytest
from tuning_task import logged_scores, scale, tune

import cascade
from cascade import DataError
from cascade._tasks.tuning import checkpoint


@pytest.mark.parametrize("method", ["lattice", "nbest"])
@pytest.mark.parametrize(("metric", "perfect"), [("bleu", 100), ("chrf", 100), ("wer", 0)])
def test_finds_hidden_weights(task, caplog, method, metric, perfect):
    tuned = tune(task, metric=metric, method=method)
    before, after = task.score(task.model, metric), task.score(tuned, metric)
    assert abs(before - perfect) > 40
    assert after == pytest.approx(perfect, abs=3)
    assert tuned.weights["style"] < 0
    assert scale(tuned.weights) == pytest.approx(scale(task.model.weights))
    scores = logged_scores(caplog)
    assert [scores[0], scores[-1]] == pytest.approx([before, after], abs=0.0051)


def test_depends_on_the_seed_but_not_on_jobs(task):
    weights = tune(task, seed=3).weights
    assert tune(task, seed=3, jobs=3).weights == weights
    assert tune(task, seed=4).weights != weights


def test_a_frozen_weight_holds_the_scale(task):
    tuned = tune(task, freeze=["lm"])
    assert tuned.weights["lm"] == 1
    assert tuned.weights["table"] == pytest.approx(2 / 0.7, rel=0.2)
    assert task.score(tuned) > 97


def test_one_weight_alone_can_go_far(component):
    table = component("table", [(0, 0, "a", "x", 0), (0, 0, "a", "y", 12)])
    glossary = component("glossary", [(0, 0, "x", "x", 1), (0, 0, "y", "y", 0)])
    model = cascade.Cascade([table, glossary])
    tuned = cascade.tune(model, ["a"], ["y"], metric="wer", freeze="table")
    assert tuned.decode("a").text == "y"
    assert tuned.weights["table"] == 1


def test_several_references(task):
    rubbish = ["t0 t0 t0"] * len(task.sources)
    first = [*task.references[:15], *rubbish[15:]]
    second = [*rubbish[:15], *task.references[15:]]
    assert task.score(cascade.tune(task.model, task.sources, [first, second])) > 97


def test_retreats_from_a_negative_cycle(component, caplog):
    """The references want insertions, and any weight that favours one favours endlessly many."""
    table = component("table", [(0, 0, "a", "x", 0), (0, 0, "a", "y", 1), (0, 0, "b", "z", 0)])
    copies = [(0, 0, word, word, 0) for word in "xyz"]
    insert = [(0, 1, "<eps>", "w", 1), (1, 1, "<eps>", "w", 1), *((1, *arc[1:]) for arc in copies)]
    model = cascade.Cascade([table, component("insert", [*copies, *insert])])
    tuned = cascade.tune(model, ["a b"], ["w " * 40 + "x z"], metric="wer")
    assert "the search fails" in caplog.text
    assert tuned.decode("a b").text == "x z"


def test_empty_and_unreadable_lines_count_as_empty_output(task, caplog):
    sources, references = ["", "strange", *task.sources], ["t1 t2", "t3", *task.references]
    tuned = cascade.tune(task.model, sources, references)
    outputs = [each.text for each in tuned.decode_all(sources, strict=False)]
    expected = cascade.score(outputs, [references], tokenized=True).value
    assert max(logged_scores(caplog)) == pytest.approx(expected, abs=0.0051)
    assert caplog.text.count("line 2: no path") == 1


def test_prose_in_one_of_several_languages(caplog):
    sources = ["The dog runs home.", "The cat runs home.", "The dog sleeps now."]
    german = ["Der Hund läuft heim.", "Die Katze läuft heim.", "Der Hund schläft jetzt."]
    french = ["Le chien rentre.", "Le chat rentre.", "Le chien dort."]
    model = cascade.train_joint(sources, {"fr": french, "de": german}, speech=False)
    references = ["Der Hund läuft schnell heim.", *german[1:]]
    with pytest.raises(DataError, match=r"fr, de.*--language"):
        cascade.tune(model, sources, references)
    cascade.tune(model, sources, references, language="de", method="nbest")
    outputs = [each.translations["de"] for each in model.decode_all(sources)]
    expected = cascade.score(outputs, [references]).value
    assert logged_scores(caplog)[0] == pytest.approx(expected, abs=0.0051)


class TestCheckpoint:
    @pytest.mark.parametrize("method", ["lattice", "nbest"])
    def test_resumes_to_the_same_weights(self, task, tmp_path, monkeypatch, caplog, method):
        noisy = [line.replace("t3", "t4") for line in task.references]
        run = lambda **more: cascade.tune(task.model, task.sources, noisy, method=method, **more)  # noqa: E731
        whole = run(checkpoint=tmp_path / "whole.npz")
        save = checkpoint.Checkpoint.save

        def save_and_stop(*arguments):
            save(*arguments)
            raise KeyboardInterrupt

        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(checkpoint.Checkpoint, "save", save_and_stop)
            run(checkpoint=tmp_path / "parts.npz")
        caplog.clear()
        assert run(checkpoint=tmp_path / "parts.npz", jobs=2).weights == whole.weights
        assert "iteration 0" not in caplog.text
        with np.load(tmp_path / "whole.npz") as first, np.load(tmp_path / "parts.npz") as second:
            assert all(np.array_equal(first[name], second[name]) for name in first)

    def test_is_tied_to_model_data_and_settings(self, task, component, tmp_path, caplog):
        other = component("length", [(0, 0, f"t{i}", f"t{i}", 1.1) for i in range(16)], -3)
        same = {"model": task.model, "sources": task.sources, "references": task.references}
        for change in (
            {"model": task.model.replace("length", other)},
            {"model": task.model.with_weights({"lm": 2})},
            {"references": [task.references[0] + " t1", *task.references[1:]]},
            {"seed": 1},
            {"freeze": ["lm"]},
            {"beam": math.inf},
        ):
            cascade.tune(**same, iterations=1, checkpoint=tmp_path / "run.npz")
            caplog.clear()
            cascade.tune(**same | change, iterations=1, checkpoint=tmp_path / "run.npz")
            assert "starting afresh" in caplog.text

    def test_is_tied_to_the_limit_of_a_reordering(self, task, tmp_path, caplog):
        for kind in "mj1", "mj2":
            model = task.model.insert(cascade.Component.reordering(kind, 5), before="table")
            tune(task, model, iterations=1, checkpoint=tmp_path / "run.npz")
        assert "starting afresh" in caplog.text

    def test_one_that_cannot_be_written_is_refused_before_decoding(self, task, tmp_path, caplog):
        (tmp_path / "file").touch()
        with pytest.raises(cascade.FileError, match="Not a directory"):
            tune(task, checkpoint=tmp_path / "file" / "run.npz")
        assert not logged_scores(caplog)

    def test_another_file_is_refused_and_kept(self, task, tmp_path):
        path = tmp_path / "run.npz"
        tune(task, iterations=1, checkpoint=path)
        whole = path.read_bytes()
        for content in b"", b"my notes", whole[:-100], whole[:3000] + b"?!" + whole[3002:]:
            path.write_bytes(content)
            with pytest.raises(DataError, match="not a tuning checkpoint"):
                tune(task, checkpoint=path)
            assert path.read_bytes() == content


def test_references_come_in_any_shape(task, tmp_path):
    path = tmp_path / "my references"
    path.write_text("\r\n".join(task.references), encoding="utf-16")
    lines = task.references
    shapes = lines, iter(lines), [lines], path, str(path), [str(path)], [path, lines]
    results = [cascade.tune(task.model, task.sources, each, iterations=1) for each in shapes]
    assert all(each.weights == results[0].weights for each in results)
    with pytest.raises(DataError, match="a line or a file"):
        cascade.tune(task.model, task.sources[:1], [str(path)])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"references": ["t1"] * 29}, "30 lines.* 29"),
        ({"references": [["t1", "t2"]] * 30}, "for each reference set"),
        ({"sources": [], "references": []}, "empty"),
        ({"sources": [" "] * 30}, "no words"),
        ({"sources": ["strange"] * 30}, "no input can be translated"),
        ({"freeze": ["ml"]}, "no weight 'ml'"),
        ({"freeze": ["table", "style", "length", "lm"]}, "every weight is frozen"),
        ({"metric": "per"}, "bleu, chrf or wer"),
        ({"method": "pro"}, "lattice or nbest"),
        ({"language": "fr"}, "writes target"),
        ({"seed": -1}, "--seed"),
        ({"iterations": 1.5}, "--iterations"),
        ({"jobs": 0}, "--jobs"),
        ({"beam": 0}, "beam"),
        ({"model": "exp/en-de"}, "cascade.load"),
    ],
)
def test_refusals(task, change, message):
    given = {"model": task.model, "sources": task.sources, "references": task.references}
    with pytest.raises(DataError, match=message):
        cascade.tune(**given | change)
