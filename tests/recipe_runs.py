"""Copies of recipes, run by Make."""

import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

import preloaded

import cascade
from cascade._tasks.recipes.copying import copy_recipe

# Nothing that the tests inherit may steer Make, or lead a download off this machine.
_STEERING = "MAKE|MFLAGS|DATA|MIRROR|SYSTEMS|SUBSET|EXP$|CONF$|JOBS|SCHEDULER|MEMORY|CASCADE"
ENVIRONMENT = {
    name: value
    for name, value in os.environ.items()
    if not re.match(f"{_STEERING}|PYTHONDONTWRITEBYTECODE|.*_proxy", name, re.IGNORECASE)
} | {"LC_ALL": "C.UTF-8"}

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

    def start(self, *command, path=None, **options):
        """By default `cascade` is the preloaded one, which a signal does not reach."""
        path = path or f"{preloaded.folder()}:{os.environ['PATH']}"
        environment = ENVIRONMENT | {"PATH": path}
        return subprocess.Popen(command, cwd=self.folder, env=environment, **options)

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
        return re.findall(r"^# (\S+)$", self.make("-n", *words), re.MULTILINE)

    def build(self, *words, fails=False):
        """As `make`, but with one process for all the steps, which is quicker."""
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


def copy_of(name, folder):
    copy_recipe(name, folder)
    return Recipe(folder)


def small_recipe(folder):
    recipe = copy_of("template", folder)
    (recipe / "conf.yaml").write_text(SMALL)
    (recipe / "corpus").mkdir()
    for language in "en", "de":
        lines = (cascade.demo_data() / f"train.{language}").read_bytes().splitlines(True)
        for name, part in ("train", lines[:60]), ("dev", lines[60:70]), ("test", lines[70:80]):
            (recipe / f"corpus/{name}.{language}").write_bytes(b"".join(part))
    return recipe
