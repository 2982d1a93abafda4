import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

from cascade._parallel.threads import map_in_order

# Two counters with coprime periods have billions of joint states, all reached on epsilon.
ENDLESS = """
import math, sys
from random_fsts import make_fst
from cascade import Cascade, Component

def counter(name, n):
    arcs = [(q, (q + 1) % n, "<eps>", "<eps>", 1) for q in range(n)]
    arcs += [(q, q, "a", "a", 0) for q in range(n)]
    return Component(name, make_fst(arcs, {0: 0}))

model = Cascade(counter(f"c{n}", n) for n in (997, 991, 983))
print("searching", flush=True)
list(model.decode_all(["a"] * 4, beam=math.inf, jobs=int(sys.argv[1])))
"""


@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_stops_a_search(jobs):
    with subprocess.Popen(
        [sys.executable, "-c", ENDLESS, str(jobs)],
        cwd=Path(__file__).parents[1],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        try:
            assert process.stdout.readline() == "searching\n"
            time.sleep(0.5)
            process.send_signal(signal.SIGINT)
            assert "KeyboardInterrupt" in process.communicate(timeout=20)[1]
        finally:
            process.kill()


def test_results_keep_their_order_when_a_later_one_is_ready_first():
    second_done = threading.Event()

    def work(item):
        if item == 0:
            assert second_done.wait(20)
        second_done.set()
        return -item

    assert list(map_in_order(work, range(100), 2)) == [-item for item in range(100)]
