"""What `recipe.mk` asks for. Users have copies of it, so the questions and answers must stay."""

from collections.abc import Iterator, Sequence
from typing import Literal, TypeAlias

from cascade._tasks.recipes.commands import Program
from cascade._tasks.recipes.experiment import STAGES, Experiment
from cascade._tasks.recipes.plan import Plan
from cascade._tasks.recipes.running import run
from cascade._tasks.recipes.selection import summary

Action: TypeAlias = Literal["rules", "run", "systems", "clean"]


def serve(action: Action, words: Sequence[str], program: Program) -> str | None:
    """Gives what to print. `words` are targets, and VARIABLE=value."""
    targets = [word for word in words if "=" not in word]
    experiment = Experiment.of(word for word in words if "=" in word)
    if action == "clean":
        experiment.clean()
        return None
    plan = Plan(experiment, program)
    if action == "systems":
        return summary(plan.conf, plan.selection)
    if action == "rules":
        experiment.open()
        return " ".join(_rules(plan, targets))
    for target in targets:
        run(plan.step(target), experiment)
    return None


def _rules(plan: Plan, targets: Sequence[str]) -> Iterator[str]:
    """Lines for Make, each without a space. They name no file, so any path will do."""
    goals = [target for target in targets if target.partition("/")[0] in STAGES]
    if len(goals) < len(targets):  # a target of the user's own may need any stage or step
        goals += *STAGES, *plan.meant(STAGES[-1])
    stale = {step.name: step for step in plan.stale(goals)}
    for goal in goals:
        yield f".PHONY:{goal}"
        if goal in STAGES:
            yield from (f"{goal}:{name}" for name in plan.meant(goal) if name in stale)
    for step in stale.values():
        yield f"stale+={step.name}"
        yield from (f"{step.name}:{need}" for need in step.needs if need in stale)
