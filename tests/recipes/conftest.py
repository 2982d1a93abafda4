import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

import cascade
from cascade._recipes.copying import copy_recipe

# Nothing that the tests inherit may steer Make, or lead a download off this machine.
_STEERING = "MAKE|MFLAGS|DATA|MIRROR|SYSTEMS|SUBSET|EXP$|CONF$|JOBS|SCHEDULER|MEMORY|CASCADE"
ENVIRONMENT = {
    name: value
    for name, value in os.environ.items()
    if not re.match(f"{_STEERING}|PYTHONDONTWRITEBYTECODE|.*_proxy", name, re.IGNORECASE)
} | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}", "LC_ALL": "C.UTF-8"}

SMALL = """
languages: [en, de]
corpus: corpus
sets: {train: train, dev: dev, test: test}
models:
  phrase: {kind: phrase, tokenized: true, order: 2, classes: 0}
systems:
  tuned: {model: phrase, tune: {set: dev, iterations: 1}, metrics: bleu}
  plain: {model: phrase, metrics: bleu}
"""


@dataclass(frozen=True)
class Recipe:
    folder: Path

    def __truediv__(self, name):
        return self.folder / name

    def start(self, *command, **options):
        return subprocess.Popen(command, cwd=self.folder, env=ENVIRONMENT, **options)

    def run(self, *command, fails=False):
        """What the command prints, on both streams."""
        process = self.start(*command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        output = process.communicate(timeout=900)[0]
        assert bool(process.returncode) == fails, output
        assert "Traceback" not in output
        return output

    def make(self, *words, fails=False):
        return self.run("make", *words, fails=fails)

    def stale(self, *words):
        return re.findall(r"for-make run (\S+)", self.make("-n", *words))

    def build(self, *words, fails=False):
        """As `make`, but with one process for all the steps, which saves most of the time."""
        variables = [each for each in words if "=" in each]
        return self.run("cascade", "for-make", "run", *self.stale(*words), *variables, fails=fails)

    def edit(self, name, old, new):
        text = (self / name).read_text(encoding="utf-8")
        assert old in text
        (self / name).write_text(text.replace(old, new, 1), encoding="utf-8")

    def lines(self, name):
        return (self / name).read_text(encoding="utf-8").splitlines()

    @staticmethod
    def steps_in(output):
        return set(re.findall(r"^([a-z]+/[\w.+-]+)(?:$|, since)", output, re.MULTILINE))


@pytest.fixture(scope="session")
def copied(tmp_path_factory):
    def copy(name):
        folder = tmp_path_factory.mktemp(name) / "my recipe"
        copy_recipe(name, folder)
        return Recipe(folder)

    return copy


@pytest.fixture(scope="session")
def unbuilt(copied):
    def small():
        recipe = copied("template")
        (recipe / "conf.yaml").write_text(SMALL)
        (recipe / "corpus").mkdir()
        for language in "en", "de":
            lines = (cascade.demo_data() / f"train.{language}").read_bytes().splitlines(True)
            for name, part in ("train", lines[:60]), ("dev", lines[60:70]), ("test", lines[70:80]):
                (recipe / f"corpus/{name}.{language}").write_bytes(b"".join(part))
        return recipe

    return small


@pytest.fixture(scope="session")
def _built(unbuilt):
    recipe = unbuilt()
    recipe.build("score")
    return recipe


@pytest.fixture
def built(_built, tmp_path):
    """A copy of a small recipe that has run up to `score`."""
    return Recipe(shutil.copytree(_built.folder, tmp_path / "copy"))
