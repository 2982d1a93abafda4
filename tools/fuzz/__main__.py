"""The command line of the fuzzer."""

import argparse
import itertools
import logging
import math
import shlex
import sys
from contextlib import closing
from pathlib import Path

from tools.fuzz.campaign import fuzz
from tools.fuzz.targets import TARGETS
from tools.fuzz.worker import Limits, Worker


def _replay(folder: Path) -> bool:
    with closing(Worker(TARGETS[folder.parent.name].uses, Limits())) as worker:
        outcome = worker.run(folder)
    print(outcome.fault or "\n".join([*outcome.refusals, f"{outcome.results} results, no fault"]))
    return not outcome.fault


def _fuzz(name: str, seed: int, cases: int | None, seconds: float, saved: Path) -> bool:
    numbers = itertools.islice(itertools.count(), cases)
    tally = fuzz(TARGETS[name], seed, numbers, seconds, Limits(), saved / name)
    print(f"{name:17}{tally.used:6} used{tally.refused:6} refused{tally.faults:4} faults")
    for kind, folder in tally.findings.items():
        print(f"  {kind}, in {folder}.txt\n    make fuzz REPLAY={shlex.quote(str(folder))}")
    sys.stdout.flush()
    return not tally.findings


def main() -> None:
    parser = argparse.ArgumentParser(description="Give damaged files to Cascade's parsers.")
    parser.add_argument("targets", nargs="*", help=f"by default {', '.join(TARGETS)}")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--seconds", type=float, default=300, help="for all the targets together")
    parser.add_argument("--cases", type=int, help="for each target, in place of a time")
    parser.add_argument("--saved", type=Path, default=Path("build/fuzz"), help="for the findings")
    parser.add_argument("--replay", type=Path, help="the folder of one finding")
    given = parser.parse_args()
    logging.disable()
    names = [given.replay.resolve().parent.name] if given.replay else given.targets or [*TARGETS]
    if unknown := set(names) - set(TARGETS):
        parser.error(f"no such target: {', '.join(sorted(unknown))}")
    if given.replay:
        sys.exit(not _replay(given.replay.resolve()))
    seconds = given.seconds / len(names) if given.cases is None else math.inf
    passed = sum(_fuzz(name, given.seed, given.cases, seconds, given.saved) for name in names)
    print(f"fuzz: {passed} passed, {len(names) - passed} failed")
    sys.exit(passed < len(names))


main()
