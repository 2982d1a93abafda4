"""What Make reruns, and what it leaves."""

import json
import os
import shutil
import signal
import subprocess
import time

import pytest
from command_line import run

TUNED = {"tune/tuned", "decode/tuned", "score/tuned"}


def test_dates_and_resources_rerun_nothing(built):
    for file in built.folder.rglob("*"):
        os.utime(file, (1, 1))
    (built / "corpus/train.en").touch()
    built.edit("conf.yaml", "order: 2, classes: 0}", "classes: 0, order: '2'} # a comment")
    output = built.make("score", "JOBS=2", "MEMORY=1G", "SCHEDULER=slurm --mem 8G")
    assert "Nothing to be done" in output


def test_a_setting_reruns_its_step_and_those_after(built):
    built.edit("conf.yaml", "iterations: 1", "iterations: 0")
    assert set(built.stale("score")) == TUNED
    assert built.stale("train") == []
    output = built.make("tune", "JOBS=2")
    assert built.steps_in(output) == {"tune/tuned"} and "since its settings changed" in output
    assert "--iterations=0" in (command := built.lines("exp/log/tune/tuned.log")[1])
    assert f"--jobs={min(2, os.cpu_count())}" in command


def test_a_reference_reruns_only_the_scores_even_if_it_looks_older(built):
    before = json.loads((built / "exp/score/plain/scores.json").read_text())[0]["value"]
    shutil.copy(built / "exp/decode/plain/text.de", built / "corpus/test.de")
    os.utime(built / "corpus/test.de", (1, 1))
    assert built.steps_in(built.build("score")) == {"data/test", "score/plain", "score/tuned"}
    after = json.loads((built / "exp/score/plain/scores.json").read_text())[0]["value"]
    assert before < after == pytest.approx(100)


def test_a_lost_output_is_made_again_and_no_more(built):
    (built / "exp/train/phrase/phrase_table.fst").unlink()
    assert built.steps_in(built.build("score")) == {"train/phrase"}


def test_the_choice_of_systems_and_of_steps(built):
    assert not TUNED & set(built.stale("-B", "SYSTEMS=plain"))
    assert built.stale("-B", "train/phrase") == ["data/train", "train/phrase"]
    assert "did you mean plain?" in built.make("SYSTEMS=plane", fails=True)


def test_a_command_on_a_language_model_and_a_target_of_the_users_own(built):
    built.edit("conf.yaml", "models:", "models:\n  lm: {kind: lm, source: de, tokenized: true}")
    command = "[perplexity, $EXP/train/lm/lm.arpa, $EXP/data/test/text.de, --tokenized]"
    built.edit("conf.yaml", "systems:", f"commands:\n  ppl: {command}\nsystems:")
    built.edit("Makefile", "include", "mine: score; @cat exp/score/ppl/output.txt\ninclude")
    output = built.make("mine")
    assert built.steps_in(output) == {"train/lm", "score/ppl"} and "; 10 sentences" in output


def test_a_folder_that_no_step_made_is_not_replaced(built):
    built.edit("conf.yaml", "  plain:", "  mine:")
    (built / "exp/graph/mine").mkdir()
    assert "move or remove it" in built.build("graph", fails=True)


def test_a_killed_step_leaves_nothing_that_looks_finished(built):
    (built / "slow.py").write_text(
        "import os, pathlib, shutil, sys, time\n"
        "for each in 'en', 'de':\n"
        "    shutil.copy(f'{sys.argv[1]}/dev.{each}', f'{sys.argv[2]}/text.{each}')\n"
        "if not os.path.exists('started'):\n"
        "    pathlib.Path('started').touch()\n"
        "    time.sleep(100)\n"
    )
    built.edit("conf.yaml", "dev: dev", "dev: {prepare: slow.py}")
    make = built.start("make", "data", start_new_session=True, stdout=subprocess.DEVNULL)
    while not (built / "started").exists():
        assert make.poll() is None
        time.sleep(0.05)
    os.killpg(make.pid, signal.SIGKILL)
    make.wait()
    assert not (built / "exp/data/dev").exists()
    output = built.build("score")
    assert built.steps_in(output) == {"data/dev"} and "since it did not finish" in output


def test_a_failure_gives_its_cause_and_its_log(built):
    built.edit("corpus/train.de", "\n", " ")
    output = built.make("train", fails=True)
    assert "train.en has 60 lines but corpus/train.de has 59" in output
    assert "see exp/log/data/train.log" in output
    assert "has 59" in (built / "exp/log/data/train.log").read_text()
    assert not (built / "exp/data/train").exists()


def test_two_makes_at_once_run_each_step_once(unbuilt):
    recipe = unbuilt()
    makes = [recipe.start("make", "-j3", "data", stdout=subprocess.PIPE, text=True) for _ in "ab"]
    lines = [line for each in makes for line in each.communicate()[0].split("\n") if "/" in line]
    assert [each.returncode for each in makes] == [0, 0]
    assert sorted(lines) == ["data/dev", "data/test", "data/train"]


def test_paths_stay_text_and_data_is_remembered(unbuilt):
    recipe = unbuilt()
    odd = 'it\'s a  $(shell touch run) `touch run` "x"; #1, 50%: a=b \\ é'
    (recipe / "corpus").rename(recipe / odd)
    recipe.make("train", f"DATA={odd}", f"EXP=-{odd}")
    assert (recipe / f"-{odd}/train/phrase/cascade.yaml").exists()
    assert recipe.stale("train", f"EXP=-{odd}") == []
    assert not (recipe / "run").exists()


def test_clean_removes_only_what_the_steps_made(built):
    (built / "exp/notes.txt").write_text("mine")
    built.make("clean")
    assert [each.name for each in (built / "exp").iterdir()] == ["notes.txt"]
    (built / "exp/train").mkdir()
    assert "was not made by a recipe" in built.make("clean", fails=True)
    assert (built / "exp/train").exists()


def test_help_lists_the_stages_and_systems_and_writes_nothing(unbuilt):
    recipe = unbuilt()
    output = recipe.make("help", "SYSTEMS=plain")
    for stage in "data", "train", "graph", "tune", "decode", "score", "report":
        assert f"make {stage} " in output
    assert "  tuned\n* plain" in output and not (recipe / "exp").exists()


def test_the_command_lists_and_copies_and_overwrites_nothing(tmp_path):
    names = [line.split()[0] for line in run("recipe")[0]]
    assert names == ["an4", "fisher", "multi30k", "prompts", "template", "weather"]
    run("recipe", "fisher", tmp_path)
    files = {"Makefile", "conf.yaml", "README.md", "recipe.mk", "prepare.py", "SHA256SUMS"}
    assert files <= {each.name for each in tmp_path.iterdir()}
    assert "](../" not in (tmp_path / "README.md").read_text(encoding="utf-8")
    assert "not empty" in run("recipe", "an4", tmp_path, status=1)[1]
