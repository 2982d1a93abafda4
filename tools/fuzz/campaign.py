"""The cases of one target. They depend on the seed, and on which earlier ones were accepted."""

import re
import tempfile
import time
from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass, field
from fnmatch import fnmatch
from pathlib import Path
from random import Random

from tools.fuzz.damage import damage, with_true_sizes
from tools.fuzz.target import Files, Target, write_folder
from tools.fuzz.worker import Limits, Worker

_MOST_KEPT = 50


@dataclass
class Tally:
    used: int = 0  # cases that got past the parser
    refused: int = 0
    faults: int = 0
    findings: dict[str, Path] = field(default_factory=dict)  # the first case of each kind of fault


def fuzz(
    target: Target, seed: int, cases: Iterable[int], seconds: float, limits: Limits, saved: Path
) -> Tally:
    """Until the cases or the seconds end. A finding is saved as a folder and a report."""
    tally, end = Tally(), time.monotonic() + seconds
    with tempfile.TemporaryDirectory() as scratch, closing(Worker(target.uses, limits)) as worker:

        def is_used(files: Files, name: str, *, is_sound: bool = False) -> bool:
            outcome = worker.run(write_folder(files, Path(scratch, "case")))
            fault = outcome.fault
            if is_sound and not fault and (outcome.refusals or not outcome.results):
                fault = f"a sound sample is not used: {' '.join(outcome.refusals[:1])}"
            tally.faults += bool(fault)
            if fault and (kind := _kind(fault)) not in tally.findings:
                tally.findings[kind] = write_folder(files, saved / name)
                (saved / f"{name}.txt").write_text(fault + "\n", "utf-8", "replace")
            elif not fault and not is_sound:
                tally.used += outcome.results > 0
                tally.refused += outcome.results == 0
            return not fault and outcome.results > 0

        samples, kept = list(target.samples(Path(scratch))), list[Files]()
        for number, sample in enumerate(samples):
            is_used(sample, f"sample-{number}", is_sound=True)
        for number in cases:
            if time.monotonic() > end:
                break
            rng = Random(f"{seed} {number}")
            # Damage that was accepted is damaged further.
            files = _damaged(rng.choice(rng.choice([samples, kept or samples])), target, rng)
            if is_used(files, f"{seed}-{number}"):
                kept = [files, *kept[:_MOST_KEPT]]
    return tally


def _damaged(sample: Files, target: Target, rng: Random) -> Files:
    files = dict(sample)
    names = [name for name in files if any(fnmatch(name, each) for each in target.damaged)]
    name = rng.choice(names)
    for _ in range(rng.choice([1, 1, 1, 2, 3])):
        files[name] = damage(files[name], name, rng)
    return with_true_sizes(files, name)


def _kind(fault: str) -> str:
    """What went wrong and where, without the values that differ from case to case."""
    if native := re.search(r"_native/(?!support)(\w+/\w+\.\w+:\d+)", fault):
        return f"a sanitizer's report at {native[1]}"
    places = re.findall(r'File ".*cascade/(_[\w/.]+)", line (\d+)', fault) or [("the target", "")]
    last = re.findall(r"^\w.*", fault, re.MULTILINE)[-1]
    if "Traceback" in fault:
        return f"{last.partition(':')[0]} at {':'.join(places[-1])}"
    return f"{last} at {places[0][0]}"  # a limit strikes at any line
