import ctypes
import math
import os
from contextlib import closing
from itertools import takewhile
from random import Random

import numpy as np
import pytest

from cascade import DataError
from cascade._engine.fst.graph import Graph
from tools.fuzz.campaign import fuzz
from tools.fuzz.graphs import change_graph
from tools.fuzz.target import Target
from tools.fuzz.targets.decoding import RELEASED
from tools.fuzz.worker import Limits, Worker

pytestmark = pytest.mark.filterwarnings("ignore:.*multi-threaded.*fork:DeprecationWarning")

LIMITS = Limits(seconds=0.3, megabytes=30)


def refuse(message="one line"):
    raise DataError(message)


def spin():
    while True:
        pass


def hoard():
    held = b"x" * 60_000_000
    os.read(os.pipe()[0], len(held))


def planted(fault):
    """Its parser trusts a count."""

    def uses(folder):
        fields = (folder / "list").read_bytes().split()
        if not fields or not fields[0].isdigit():
            refuse()
        yield fault if fields[0] != b"%d" % (len(fields) - 1) else list

    return Target(lambda _: [{"list": b"2 a b\n"}], ("*",), uses)


@pytest.mark.parametrize(
    ("fault", "kind"),
    [
        (lambda: ctypes.string_at(0), "SIGSEGV"),
        (lambda: os._exit(0), "ended with status 0"),
        (spin, "over the limit of time"),
        (hoard, "over the limit of memory"),
        (lambda: [][0], "IndexError"),
        (lambda: np.log(np.zeros(1)), "RuntimeWarning"),
        (lambda: refuse(""), "AssertionError"),
    ],
)
def test_a_planted_fault_is_found_saved_and_replayed(fault, kind, tmp_path):
    target = planted(fault)
    until_found = takewhile(lambda _: not any(tmp_path.iterdir()), range(200))
    tally = fuzz(target, 0, until_found, math.inf, LIMITS, tmp_path)
    ((found, folder),) = tally.findings.items()
    assert kind in found and tally.faults == 1
    with closing(Worker(target.uses, LIMITS)) as worker:
        assert kind in worker.run(folder).fault
    assert kind in folder.with_suffix(".txt").read_text()


def test_refusals_are_no_findings_and_the_seed_fixes_the_cases(tmp_path):
    def cases(seed):
        def uses(folder):
            with (tmp_path / "seen").open("ab") as file:
                file.write((folder / "list").read_bytes())
            yield from sound.uses(folder)

        sound = planted(refuse)
        (tmp_path / "seen").write_bytes(b"")
        tally = fuzz(Target(sound.samples, ("*",), uses), seed, range(30), 60, Limits(), tmp_path)
        assert tally.used and tally.refused and not tally.faults
        return (tmp_path / "seen").read_bytes()

    assert cases(1) == cases(1) != cases(2)


def test_a_sample_that_is_refused_would_test_nothing(tmp_path):
    target = Target(lambda _: [{"list": b"a"}], ("*",), planted(list).uses)
    (found,) = fuzz(target, 0, [], math.inf, Limits(), tmp_path).findings
    assert "a sound sample is not used" in found


def test_most_changed_graphs_pass_the_engine_s_check():
    data, passed = (RELEASED / "phrase" / "target_lm.fst").read_bytes(), set()
    for seed in range(50):
        try:
            graph = Graph(change_graph(data, Random(seed)))
            assert len(graph.arcs) == len(Graph(data).arcs)
            passed.add(graph.data)
        except (DataError, UnicodeEncodeError):
            pass
    assert len(passed - {data}) > 25
