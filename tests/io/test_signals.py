"""However the process is stopped, it says no more than it must and leaves nothing behind."""

import signal
import subprocess
import sys

import pytest

START = """
import os, signal, sys, time
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
signal.signal(signal.SIGHUP, signal.SIG_DFL)
"""
IMPORTING = """
class Dropping:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)

def plain():
    signal.raise_signal(signal.SIGINT)

def converted():
    try:
        plain()
    except KeyboardInterrupt:
        raise ImportError("as an extension module does")

def dropped():
    Dropping()
    time.sleep(60)

module, how = sys.argv[1:]
sys.addaudithook(lambda event, what: event == "import" and what[0] == module and globals()[how]())
sys.argv[1:] = ["translate", "--help"]
from cascade._cli import main
main()
"""
SAVING = """
import cascade
model, sync = cascade.load(sys.argv[1]), os.fsync
os.fsync = lambda _: signal.raise_signal(int(sys.argv[3]))
model.save(sys.argv[2])
"""


def python(code, *arguments):
    command = [sys.executable, "-c", START + code, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    return done.returncode, done.stderr


@pytest.mark.parametrize(
    ("module", "how"),
    [
        ("cascade._io.signals", "plain"),
        ("typer", "plain"),
        ("typer", "converted"),
        ("typer", "dropped"),
    ],
)
def test_ctrl_c_during_an_import_is_quiet(module, how):
    assert python(IMPORTING, module, how) == (130, "")


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
def test_a_kill_leaves_no_draft(weather_spanish, tmp_path, number):
    assert python(SAVING, weather_spanish, tmp_path / "m", int(number)) == (128 + number, "")
    assert not list(tmp_path.iterdir())
