import os
import re
import signal
import subprocess
import sys

import pytest
from training_corpus import files_of, saved, use_small_shards, write_pair

import cascade
from cascade._parallel.spill import workspace
from cascade._parallel.spill.scratch import ScratchFile

# The peak is the process's own: what its parent would be told starts at the parent's.
COMMAND = """
import atexit, resource, runpy, sys
from cascade._parallel.spill.memory import resident
largest_file = int(sys.argv.pop(1))
resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file, largest_file))
atexit.register(lambda: print(resident()[1] >> 20))
runpy.run_module("cascade", run_name="__main__")
"""

STOPPED = """
import os, runpy, signal, sys
number, write = int(sys.argv.pop(1)), os.pwrite
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
os.pwrite = lambda *each: (write(*each), signal.raise_signal(number))[0]
runpy.run_module("cascade", run_name="__main__")
"""


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    return write_pair(tmp_path_factory.mktemp("text"), 7000)


@pytest.fixture
def train(large, tmp_path):
    """Gives the exit status, the peak in MB and the last message, and checks that nothing stays."""
    (scratch := tmp_path / "scratch").mkdir()

    def run(name, *options, largest_file=1 << 40):
        text = "--source", large[0], "--target", f"x={large[1]}", "--tokenized"
        arguments = largest_file, "train", "phrase", *text, *options, "-o", tmp_path / name
        done = subprocess.run(
            [sys.executable, "-B", "-c", COMMAND, *map(str, arguments)],
            env=os.environ | {"TMPDIR": str(scratch)},
            capture_output=True,
            text=True,
            timeout=600,
        )
        assert "Traceback" not in done.stderr and not any(scratch.iterdir())
        assert (tmp_path / name).exists() == (done.returncode == 0)
        assert not list(tmp_path.glob(".*"))
        return done.returncode, int(done.stdout), done.stderr.strip().rpartition("\n")[2]

    return run


def test_the_limit_holds_from_reading_to_saving_and_changes_no_byte(train, tmp_path):
    status, free_peak, _ = train("free")
    assert status == 0 and free_peak > 125
    status, peak, message = train("limited", "--memory", "115M")
    assert status == 0 and peak <= 115, message
    assert files_of(tmp_path / "limited") == files_of(tmp_path / "free")


@pytest.mark.parametrize("megabytes", [1, 80])
def test_a_limit_that_cannot_be_kept_is_refused_with_the_need(train, megabytes):
    status, peak, message = train("model", "--memory", f"{megabytes}M")
    need = re.search(rf"--memory {megabytes}M is too little: .* needs at least (\d+)M;", message)
    assert status == 1 and int(need[1]) > megabytes
    assert megabytes == 1 or peak <= megabytes


def test_a_disk_without_room_is_named(train):
    status, _, message = train("model", "--memory", "1G", largest_file=100_000)
    assert status == 1 and "scratch: cannot keep scratch files there" in message


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_signal_while_spilling_leaves_nothing(stop, large, tmp_path):
    text = "--source", large[0], "--target", f"x={large[1]}", "--tokenized"
    arguments = "train", "phrase", *text, "--memory", "115M", "-o", tmp_path / "model"
    with subprocess.Popen(
        [sys.executable, "-B", "-c", STOPPED, str(int(stop)), *arguments],
        env=os.environ | {"TMPDIR": str(tmp_path)},
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        errors = process.communicate(timeout=600)[1]
    assert process.returncode in (-stop, 128 + stop)
    assert len(errors.strip().splitlines()) <= 1 and not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    "options",
    [{}, {"tokenized": True, "reordering": "none", "phrase_smoothing": "good-turing", "order": 1}],
)
def test_spilling_everything_on_threads_changes_no_byte(options, tmp_path, monkeypatch):
    use_small_shards(monkeypatch)
    source, target = write_pair(tmp_path, 300)

    def train(name, **more):
        model = cascade.train_phrase(source, {"x": target}, lm_text=source, **options, **more)
        return saved(model, tmp_path / name), model.decode("Then 1s 0s 5s")

    expected, reads, read = train("free"), [], ScratchFile.read_into
    monkeypatch.setattr(workspace, "_HELD_SHARE", 0)
    monkeypatch.setattr(ScratchFile, "read_into", lambda *each: reads.append(read(*each)))
    assert train("spilled", memory="1T", jobs=3) == expected
    assert len(reads) > 500


def test_shards_change_no_translation(tmp_path, monkeypatch):
    source, target = write_pair(tmp_path, 300)
    lines = source.read_text().splitlines()[:40]

    def translate():
        model = cascade.train_phrase(source, {"x": target}, reordering="none", tokenized=True)
        sizes = [(each.num_states, each.num_arcs) for each in model]
        return sizes, [model.decode(line[5:], beam=float("inf")).cost for line in lines]

    sizes, costs = translate()
    use_small_shards(monkeypatch)
    assert translate() == (sizes, pytest.approx(costs, rel=1e-5))
