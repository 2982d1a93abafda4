"""The decoding commands hold only the inputs that they are working on."""

import gzip
import select
import subprocess
import sys
import tracemalloc

import pytest

import cascade
from cascade import DataError
from cascade._cli.inputs import InputReader

WORD = "w" * 2000
SAMPLES = {
    "text": f"{WORD} b\n",
    "plf": f"((('{WORD}',0.5,1),('b',0.5,1),),)\n",
    "kaldi": f"{WORD}\n0 1 b 1,1,\n1\n\n",
}


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("kind", SAMPLES)
def test_ten_times_the_inputs_are_read_in_the_same_memory(tmp_path, kind, pack):
    def peak(count):
        (tmp_path / "in").write_bytes(pack(SAMPLES[kind].encode() * count))
        tracemalloc.start()
        try:
            inputs = InputReader(kind=kind).read([tmp_path / "in"]).inputs
            assert sum(isinstance(each, str | cascade.Lattice) for each in inputs) == count
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(1)  # imports
    # Other threads may allocate meanwhile, so the least of three is taken.
    growth = min(peak(1000) for _ in range(3)) - peak(100)
    assert growth < 900 * len(SAMPLES[kind]) / 4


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
