"""What `recipe.mk` asks for. Users have copies of it, so the questions and answers must stay."""

import os
import re
import shlex
import sys
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Literal, TypeAlias

from cascade._io.errors import CascadeError
from cascade._tasks.recipes.commands import Program
from cascade._tasks.recipes.experiment import STAGES, Experiment
from cascade._tasks.recipes.plan import Plan
from cascade._tasks.recipes.running import run
from cascade._tasks.recipes.selection import summary
from cascade._tasks.recipes.steps import Step

Action: TypeAlias = Literal["makefile", "rules", "run", "systems", "clean"]

_NEWLINE = "<newline>"  # $(shell) would turn the real one into a space
_PLAIN = re.compile(r"[\w@+,./-]+")  # a path that Make can hold
_NO_FOLDER = "EXP-has-signs-that-Make-cannot-hold"


def serve(action: Action, words: Sequence[str], program: Program) -> str | None:
    """Gives what to print. `words` are targets, and VARIABLE=value."""
    targets = [word for word in words if "=" not in word]
    experiment = Experiment.of(settings := [word for word in words if "=" in word])
    if action == "clean":
        experiment.clean()
        return None
    plan = Plan(experiment, program)
    if action == "systems":
        return summary(plan.conf, plan.selection)
    if action != "run" or not experiment.state.exists():
        experiment.open()
    if action == "run":
        for target in targets:
            run(plan.step(target), experiment)
        return None
    for target in targets:
        if re.fullmatch(rf"({'|'.join(STAGES)})/[\w+-]+", target):
            plan.step(target)  # a misspelt one gets a better answer than Make's
    stale = plan.stale(plan.steps)
    # The first recipe.mk asks for `rules`, which are words, and knows steps only by their names.
    has_folders = action == "makefile" and _PLAIN.fullmatch(str(experiment.folder))
    lines = [*(_by_folders if has_folders else _by_names)(plan, experiment, stale)]
    if action == "rules":
        return " ".join([*lines, *(f"stale+={name}" for name in stale)])
    for step in plan.steps.values() if has_folders else map(plan.step, stale):
        lines.append(f"{experiment.output(step.name) if has_folders else step.name}:")
        if experiment.is_dry:
            lines += (f"\t{_literal(each)}" for each in _shown(step, settings))
        else:
            ours = " ".join(_prerequisites(step, plan, experiment, stale))
            lines.append(f"\t@$(call run,{step.name},$(filter-out {ours},$^))")
    if not has_folders:  # so that a rule of the user's that has it is still well formed
        lines.append(f"override EXP := {_NO_FOLDER}")
    source, *others = plan.conf.languages
    lines += f"SOURCE := {source}", f"TARGET := {' '.join(others)}"
    return _NEWLINE.join([*lines, f"PYTHON ?= {_literal(shlex.quote(sys.executable))}"])


def _by_names(plan: Plan, _: Experiment, stale: Collection[str]) -> Iterator[str]:
    """Lines without a space. They name no file, so any path will do."""
    for goal in *STAGES, *plan.steps:
        yield f".PHONY:{goal}"
        needs = plan.meant(goal) if goal in STAGES else plan.needs(plan.step(goal))
        yield from (f"{goal}:{name}" for name in needs if name in stale)


def _by_folders(plan: Plan, experiment: Experiment, stale: Collection[str]) -> Iterator[str]:
    """A step's folder is its target, so that the user's rules can come before it and after it."""
    yield from (f"override EXP := {experiment.folder}", f".PHONY: stale {' '.join(STAGES)}")
    yield from (f"{stage}: {' '.join(plan.meant(stage))}" for stage in STAGES)
    for step in plan.in_order(plan.steps):
        folder, needs = experiment.output(step.name), _prerequisites(step, plan, experiment, stale)
        if step.name not in stale:
            _date(folder, needs)
        yield from (f".PHONY: {step.name}", f"{step.name}: {folder}")
        yield f"{folder}: {' '.join(needs)}"
        # A file without a rule is left for the step to complain of.
        yield from (f"{each}:" for each in needs)
        # With a + even `make -n` looks at the file, and does not take it for changed.
        yield f"{folder}/%: {folder} ; {'' if step.name in stale else '+'}"


def _prerequisites(
    step: Step, plan: Plan, experiment: Experiment, stale: Collection[str]
) -> list[str]:
    """The steps before it, and those of its files that a rule of the user's could make."""
    is_stale = step.name in stale
    files = [each for each in step.reads if not experiment.producers([each])]
    names = [os.path.normpath(each) for each in files if is_stale or os.path.exists(each)]  # noqa: PTH110
    names = [each for each in names if each not in (*STAGES, *plan.steps, "all", "help", "clean")]
    names += (str(experiment.output(each)) for each in plan.needs(step))
    return [*filter(_PLAIN.fullmatch, dict.fromkeys(names)), *["stale"] * is_stale]


def _date(folder: Path, prerequisites: Iterable[str]) -> None:
    """Make goes by dates. Tell it that the folder is up to date, as its content has shown."""
    with suppress(OSError):
        newest = max((Path(each).stat().st_mtime_ns for each in prerequisites), default=0)
        if newest > folder.stat().st_mtime_ns:
            os.utime(folder, ns=(newest, newest))


def _shown(step: Step, settings: Sequence[str]) -> Iterator[str]:
    """What `make -n` prints, as a script for the shell."""
    yield f"# {step.name}"
    with suppress(CascadeError):  # running it will report that
        if commands := step.job().commands:
            yield from commands
            return
    variables = (each for each in settings if not each.startswith("DRY="))
    yield shlex.join(["cascade", "for-make", "run", step.name, *variables])


def _literal(text: str) -> str:
    """$() is nothing. It breaks up what Make would take for more than text, such as $(MAKE)."""
    return text.replace("$", "$$$()").replace("<", "<$()").replace("\n", "$(newline)")
