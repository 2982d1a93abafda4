"""The command line of the benchmark."""

import argparse
import compileall
import importlib
import os
import platform
import re
import tempfile
from pathlib import Path

import cascade
from tools.bench.page import section, with_section
from tools.bench.running import Setup

TOPICS = (
    "speech",
    "text",
    "agreement",
    "joint",
    "scaling",
    "training",
    "dictation",
    "live",
    "network",
    "ctc",
    "written",
)
"""Each is a module with `measure(setup) -> Iterator[Result]`."""
ON_REQUEST = ("training_scale",)


def _processor() -> str:
    named = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return f"{os.cpu_count()} cores of {named[1] if named else platform.machine()}"


def main() -> None:
    parser = argparse.ArgumentParser(description="Run Cascade and its peers in turn.")
    parser.add_argument("data", type=Path, help="the folder of the corpora")
    parser.add_argument("topics", nargs="*", help=f"by default {', '.join(TOPICS)}")
    parser.add_argument("--moses", type=Path, help="a Moses tree with bin/ and scripts/")
    parser.add_argument("--moses2", type=Path, help="the program")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--page", type=Path, help="the page to write the results into")
    given = parser.parse_args()
    if unknown := set(given.topics) - {*TOPICS, *ON_REQUEST}:
        parser.error(f"no such topic: {', '.join(sorted(unknown))}")
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    compileall.compile_dir(Path(cascade.__file__).parent, quiet=1)  # as an installer does
    moses, moses2 = (each and each.resolve() for each in (given.moses, given.moses2))
    for topic in given.topics or TOPICS:
        repeats = 1 if topic in (*ON_REQUEST, "network", "written", "joint") else given.repeats
        runs = f"medians of {repeats} runs" if repeats > 1 else "one run"
        machine = f"Measured on {_processor()}; {runs}."
        results = []
        with tempfile.TemporaryDirectory() as work:
            setup = Setup(given.data.resolve(), Path(work), moses, moses2, repeats)
            for result in importlib.import_module(f"tools.bench.{topic}").measure(setup):
                print(result, flush=True)
                results.append(result)
        if given.page:
            text = section(topic, results, machine, given.page.parent)
            page = given.page.read_text(encoding="utf-8")
            given.page.write_text(with_section(page, topic, text), encoding="utf-8")


main()
