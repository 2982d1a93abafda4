"""The decoding commands hold only the inputs that they are working on."""

import gzip
import select
import subprocess
import sys
from itertools import product

import capped
import pytest

from cascade import DataError
from cascade._cli.inputs import InputReader

WORD = "w" * 2000
SAMPLES = {
    "text": f"{WORD} b\n",
    "plf": f"((('{WORD}',0.5,1),('b',0.5,1),),)\n",
    "slf": f"U={WORD}\nN=2 L=1\nJ=0 S=0 E=1 W=b\n",
    "kaldi": f"{WORD}\n0 1 b 1,1,\n1\n\n",
}
# tracemalloc counts a whole process. In pytest's own, the Dask client of another test takes a
# quarter of a megabyte for each heartbeat, and now and then Python rebuilds its table of names.
PEAKS = """
import sys, tracemalloc
from pathlib import Path
from cascade._cli.inputs import InputReader
for path in map(Path, sys.argv[1:]):
    next(InputReader().read([path]).inputs)  # imports
    tracemalloc.start()
    kinds = (type(each).__name__ for each in InputReader().read([path]).inputs)
    print(sum(kind in ("str", "Lattice") for kind in kinds), tracemalloc.get_traced_memory()[1])
    tracemalloc.stop()
"""


def test_more_inputs_are_read_in_the_same_memory(tmp_path):
    """Keeping as little as a pointer for each input would show."""
    paths = []
    for kind, pack, count in product(SAMPLES, [bytes, stored_in_gzip], [150, 600]):
        paths.append(tmp_path / f"{len(paths):02}")
        paths[-1].write_bytes(pack(SAMPLES[kind].encode() * count))
    rows = [tuple(map(int, line.split())) for line in capped.python(PEAKS, *paths, seconds=60)[0]]
    for (few, small), (many, large) in zip(rows[::2], rows[1::2], strict=True):
        assert (few, many) == (150, 600)
        assert large - small < 8 * (many - few)


def stored_in_gzip(data):
    """Not made smaller, so that even the shorter file fills the blocks that are read."""
    return gzip.compress(data, 0)


def test_a_fault_at_the_end_of_a_file_is_refused_before_any_work(tmp_path):
    (tmp_path / "in").write_bytes(b"snow\n" * 50_000 + b"caf\xe9\n")
    with pytest.raises(DataError, match="line 50001: not utf-8"):
        InputReader().read([tmp_path / "in"])


def test_results_that_are_appended_to_the_input_are_not_read(tmp_path):
    (path := tmp_path / "in").write_text("snow\n")
    inputs = InputReader().read([path]).inputs
    path.write_text("snow\nnieve\n")
    assert list(inputs) == ["snow"]


def test_a_line_from_a_pipe_is_answered_before_the_next_is_sent(weather_spanish):
    command = [sys.executable, "-m", "cascade", "translate", weather_spanish]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, bufsize=0, **pipes) as process:
        try:
            process.stdin.write(b"snow\n")
            assert select.select([process.stdout], [], [], 60)[0]
            assert process.stdout.readline().lower() == b"nieve\n"
            output, errors = process.communicate(b"caf\xe9\n", timeout=60)
        finally:
            process.kill()
    assert (process.returncode, output) == (1, b"")
    assert b"standard input, line 2: not utf-8" in errors
