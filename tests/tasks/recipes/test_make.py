"""What Make reruns, and what it leaves."""

import json
import os
import re
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
from command_line import call

from cascade import FileError
from cascade._tasks.recipes.copying import copy_recipe
from cascade._tasks.recipes.tuning import read_curves

TUNED = {"tune/tuned", "decode/tuned", "score/tuned"}


def files(folder):
    return {each: each.read_bytes() for each in folder.rglob("*") if each.is_file()}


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
    assert f"--jobs={min(2, len(os.sched_getaffinity(0)))}" in command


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
    built.edit(
        "Makefile", "include", "mine: score train/phrase; @cat exp/score/ppl/output.txt\ninclude"
    )
    output = built.make("mine")
    assert built.steps_in(output) == {"train/lm", "score/ppl"} and "; 10 sentences" in output


def test_the_printed_commands_are_the_logged_ones_and_give_the_same_bytes(built, unbuilt):
    script = unbuilt.make("-n", "score")
    assert not (unbuilt / "exp/data").exists()
    logs = (log.read_text().splitlines() for log in (built / "exp/log").rglob("*.log"))
    logged = {line[2:] for lines in logs for line in lines if line.startswith("$ ")}
    assert logged == {x for x in script.splitlines() if re.match("cascade (?!for-make)", x)}
    assert {each.split()[1] for each in logged} == {"train", "graph", "tune", "translate"}
    unbuilt.run("sh", "-ec", script)
    for stage in "data", "train", "graph", "tune", "decode", "score":
        by_hand = files(unbuilt / f"exp/{stage}")
        assert by_hand
        for path, content in by_hand.items():
            assert content == (built / path.relative_to(unbuilt.folder)).read_bytes(), path


RULES = """
corpus/test.de: raw.de
\tcp $< $@
exp/count: $(EXP)/data/test/text.$(TARGET)
\twc -w < $< > $@
"""


def test_the_users_rules_come_before_and_after_a_step(built):
    (built / "corpus/test.de").rename(built / "raw.de")
    built.edit("Makefile", "\n# A rule", f"{RULES}# A rule")
    assert not built.steps_in(built.make("exp/count", "score"))  # the file is as it was
    assert "up to date" in built.make("-n", "exp/count") and not built.stale("score")
    words = int((built / "exp/count").read_text())
    built.edit("raw.de", " ", " und ")
    assert built.make("-n", "data").startswith("cp raw.de corpus/test.de\n# data/test\n")
    output = built.make("-j2", "exp/count", "score")
    assert built.steps_in(output) == {"data/test", "score/plain", "score/tuned"}
    assert int((built / "exp/count").read_text()) == words + 1
    built.make("-q", "exp/count", "score")


SCRIPT = """
import sys, cascade
from cascade import graphs
from table import PAIRS
m, t, n = graphs.phrase_table(PAIRS)
g = graphs.language_model(open(sys.argv[2]), order=int(sys.argv[3]))
cascade.Cascade([m, t, n, graphs.word_penalty(), g], language="de").save(sys.argv[1])
"""


def test_a_scripts_model_is_a_system_and_follows_the_users_prerequisites(built):
    (built / "mine.py").write_text(SCRIPT)
    (built / "table.py").write_text("PAIRS = [('the', 'der', 0.5), ('the', 'die', 0.5)]")
    built.edit("conf.yaml", "models:", "models:\n  mine: {script: [mine.py, corpus/train.de, 2]}")
    built.edit("conf.yaml", "tuned: {model: phrase", "tuned: {model: mine")
    built.edit("Makefile", "\n# A rule", "$(EXP)/train/mine: table.py\n# A rule")
    assert "mine.py exp/train/mine corpus/train.de 2\n" in built.make("-n")
    assert built.steps_in(built.make("score")) == {"train/mine", "graph/tuned", *TUNED}
    assert " the " not in (text := (built / "exp/decode/tuned/text.de").read_text())
    assert re.search(" (der|die) ", text)
    (built / "table.py").write_text("import sys; sys.exit()")
    shutil.rmtree(built / "exp/train/mine")
    assert "save the model to the script's first argument" in built.make("train", fails=True)
    (built / "table.py").write_text("PAIRS = [('the', 'das', 1.0)]")
    built.make("train")
    (built / "table.py").write_text("PAIRS = [('the', 'das', 0.5)]")
    assert "train/mine, since table.py changed" in built.make("train")


def test_a_working_folder_may_have_any_name(unbuilt):
    folder = "EXP=a $(MAKE): #<newline>"
    assert "'--output=a $(MAKE): #<newline>/train/phrase'" in unbuilt.make("-n", "train", folder)
    assert "train/phrase" in unbuilt.steps_in(unbuilt.make("train", folder))
    assert "Nothing to be done" in unbuilt.make("train", folder)


def test_a_folder_that_no_step_made_is_not_replaced(built):
    built.edit("conf.yaml", "  plain:", "  mine:")
    (built / "exp/graph/mine").mkdir()
    assert "move or remove it" in built.build("graph", fails=True)


def test_a_killed_step_leaves_its_old_output_whole_and_is_run_again(built):
    (built / "slow.py").write_text(
        "import os, pathlib, shutil, sys, time\n"
        "for each in 'en', 'de':\n"
        "    shutil.copy(f'{sys.argv[1]}/dev.{each}', f'{sys.argv[2]}/text.{each}')\n"
        "if not os.path.exists('started'):\n"
        "    pathlib.Path('started').touch()\n"
        "    time.sleep(100)\n"
    )
    built.edit("conf.yaml", "dev: dev", "dev: {prepare: slow.py}")
    before = files(built / "exp/data")
    # Without the tests' own, `cascade` is the one that copied the recipe.
    options = {"path": os.defpath, "start_new_session": True, "stdout": subprocess.DEVNULL}
    make = built.start("make", "data", **options)
    while not (built / "started").exists():
        assert make.poll() is None
        time.sleep(0.05)
    os.killpg(make.pid, signal.SIGKILL)
    make.wait()
    assert files(built / "exp/data") == before
    output = built.build("score")
    assert built.steps_in(output) == {"data/dev"} and "since it did not finish" in output


def test_a_full_disk_leaves_the_old_model_whole(built):
    """A limit on the size of files fails a write as a full disk does."""
    (built / "full.py").write_text(
        "import resource, shutil, sys\n"
        "for each in 'en', 'de':\n"
        "    shutil.copy(f'{sys.argv[1]}/dev.{each}', f'{sys.argv[2]}/text.{each}')\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))\n"
    )
    built.edit("conf.yaml", "train: train", "train: {prepare: full.py}")
    before = files(built / "exp/train")
    output = built.build("train", fails=True)
    assert "File too large" in output and "train/phrase failed" in output
    assert files(built / "exp/train") == before
    assert "since it did not finish" in built.make("train")


def test_interrupted_tuning_is_taken_up(built):
    (built / "stop.py").write_text(
        "import logging, os, shutil, sys\n"
        "for each in 'en', 'de':\n"
        "    shutil.copy(f'{sys.argv[1]}/dev.{each}', f'{sys.argv[2]}/text.{each}')\n"
        "stop = lambda record: not record.getMessage().startswith('iteration 1:') or os._exit(9)\n"
        "logging.getLogger('cascade').addFilter(stop)\n"
    )
    built.edit("conf.yaml", "dev: dev", "dev: {prepare: stop.py}")
    built.edit("conf.yaml", "iterations: 1", "iterations: 1, seed: 1")
    built.build("tune", fails=True)
    built.make("tune")
    assert "resuming" in (built / "exp/log/tune/tuned.log").read_text()
    [curve] = read_curves(built / "exp/log/tune/tuned.log")
    assert (curve.language, curve.xs) == ("de", [0, 1])


def test_a_failure_gives_its_cause_and_its_log(unbuilt):
    unbuilt.edit("corpus/train.de", "\n", " ")
    output = unbuilt.make("train", fails=True)
    assert "train.en has 60 lines but corpus/train.de has 59" in output
    assert "see exp/log/data/train.log" in output
    assert "has 59" in (unbuilt / "exp/log/data/train.log").read_text()
    assert not (unbuilt / "exp/data/train").exists()


def test_a_name_may_be_that_of_the_reports_step(built):
    built.edit("conf.yaml", "  plain:", "  page:")
    built.build("graph")
    assert all((built / f"exp/graph/{each}/cascade.yaml").exists() for each in ("page", "tuned"))


def test_two_makes_at_once_run_each_step_once(unbuilt):
    makes = [unbuilt.start("make", "-j3", "data", stdout=subprocess.PIPE, text=True) for _ in "ab"]
    lines = [line for each in makes for line in each.communicate()[0].split("\n") if "/" in line]
    assert [each.returncode for each in makes] == [0, 0]
    assert sorted(lines) == ["data/dev", "data/test", "data/train"]


def test_clean_removes_only_what_the_steps_made(built):
    shutil.copytree(built / "exp/tune/tuned", built / "exp/tune/mine")
    (built / "exp/notes.txt").write_text("mine")
    mine = files(built / "exp/tune/mine") | {built / "exp/notes.txt": b"mine"}
    built.make("clean")
    assert files(built / "exp") == mine
    assert "data/train" in built.stale("data")
    shutil.rmtree(built / "exp/tune")
    built.make("clean")
    assert [each.name for each in (built / "exp").iterdir()] == ["notes.txt"]
    (built / "exp/train").mkdir()
    assert "was not made by a recipe" in built.make("clean", fails=True)
    assert (built / "exp/train").exists()


def test_the_released_include_still_runs_a_recipe(unbuilt):
    shutil.copy(Path(__file__).with_name("released.mk"), unbuilt / "recipe.mk")
    (unbuilt / "Makefile").write_text("include recipe.mk\n")
    assert "* plain" in unbuilt.make("help")
    settings = "SYSTEMS=plain SUBSET=5 EXP=out CONF=conf.yaml DATA=corpus MIRROR= JOBS=1 MEMORY=1G"
    unbuilt.make("score", *settings.split(), "SCHEDULER=local")
    assert "Nothing to be done" in unbuilt.make("score", *settings.split())
    assert len(unbuilt.lines("out/decode/plain/text.de")) == 5
    unbuilt.make("clean", "EXP=out")
    assert not (unbuilt / "out").exists()


def test_the_released_template_still_plans(unbuilt):
    shutil.copy(Path(__file__).with_name("released.yaml"), unbuilt / "conf.yaml")
    assert {"tune/asr", "tune/speech", "score/text"} < set(unbuilt.stale("SYSTEMS=all"))


def test_help_lists_the_stages_and_systems_and_writes_nothing(unbuilt):
    output = unbuilt.make("help", "SYSTEMS=plain")
    for stage in "data", "train", "graph", "tune", "decode", "score", "report":
        assert f"make {stage} " in output
    assert "  tuned\n* plain" in output and not (unbuilt / "exp").exists()


def test_the_command_lists_and_copies_and_overwrites_nothing(tmp_path):
    names = [line.split()[0] for line in call("recipe")[0]]
    assert names == ["an4", "fisher", "librispeech", "multi30k", "prompts", "template", "weather"]
    call("recipe", "fisher", tmp_path)
    copied = {"Makefile", "conf.yaml", "README.md", "recipe.mk", "prepare.py", "SHA256SUMS"}
    assert {each.name for each in tmp_path.iterdir()} == {*copied, ".path"}
    assert "](../" not in (tmp_path / "README.md").read_text(encoding="utf-8")
    before = files(tmp_path)
    (tmp_path / "link").symlink_to(".")
    for taken in tmp_path, tmp_path / "Makefile", tmp_path / "link":
        with pytest.raises(FileError, match="not empty"):
            copy_recipe("an4", taken)
    assert files(tmp_path) == before
