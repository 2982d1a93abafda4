import itertools
import os
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

import cascade
from cascade._cli import app
from cascade._tasks.tuning.nbest_files import nbest_line

COMMON = "tune model --reference ref.txt -o model"


@pytest.fixture(autouse=True)
def _files(task, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    task.model.save("model")
    Path("in.txt").write_text("\n".join(task.sources))
    Path("ref.txt").write_text("\n".join(task.references))


def run(arguments):
    return CliRunner().invoke(app, f"{COMMON} {arguments}")


def test_tunes_in_place_and_leaves_no_checkpoint(task):
    assert run("in.txt --seed 2 --metric wer --freeze lm --iterations 1").exit_code == 0
    expected = cascade.tune(
        task.model, "in.txt", "ref.txt", seed=2, metric="wer", freeze=["lm"], iterations=1
    )
    assert cascade.load("model").weights == expected.weights != task.model.weights
    assert {path.name for path in Path().iterdir()} == {"model", "in.txt", "ref.txt"}


def test_a_failed_run_leaves_its_checkpoint(monkeypatch):
    def fail(*_):
        raise cascade.FileError("the disk is full")

    monkeypatch.setattr(cascade.Cascade, "save", fail)
    assert run("in.txt --iterations 1").exit_code == 1
    assert Path("model.checkpoint.npz").is_file()


def test_a_checkpoint_cannot_spoil_the_output():
    assert run("in.txt -o new --checkpoint new/run.npz").exit_code == 2
    assert run("in.txt --iterations 1 --checkpoint model/run.npz").exit_code == 0
    assert Path("model/run.npz").is_file()


def test_a_killed_run_goes_on_to_the_bytes_of_an_unbroken_one(task, caplog):
    """It is killed as it renames its second checkpoint."""
    Path("ref.txt").write_text("\n".join(task.references).replace("t3", "t4"))
    assert run("in.txt -o whole").exit_code == 0
    if not (child := os.fork()):
        renames = itertools.count()
        sys.addaudithook(
            lambda event, _: event == "os.rename" and next(renames) and os.kill(os.getpid(), 9)
        )
        run("in.txt")
        os._exit(0)
    assert os.WIFSIGNALED(os.waitpid(child, 0)[1])
    assert cascade.load("model").weights == task.model.weights
    caplog.clear()
    assert run("in.txt --jobs 2").exit_code == 0
    assert "at iteration 1" in caplog.text
    assert Path("model/cascade.yaml").read_bytes() == Path("whole/cascade.yaml").read_bytes()
    assert {path.name for path in Path().iterdir()} == {"model", "whole", "in.txt", "ref.txt"}


def test_tunes_on_lists(task):
    models = task.model, task.model.with_weights({"table": 3, "style": -0.4})
    lines = [
        nbest_line(*each) for model in models for each in enumerate(model.decode_all(task.sources))
    ]
    Path("list.txt").write_text("\n".join(lines))
    assert run("--nbest-list list.txt").exit_code == 0
    assert task.score(cascade.load("model")) > task.score(task.model)


@pytest.mark.parametrize(
    "arguments", ["", "in.txt --nbest-list x", "--nbest-list x --beam 3", "in.txt --metric per"]
)
def test_wrong_usage(arguments):
    assert run(arguments).exit_code == 2
