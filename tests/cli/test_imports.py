"""A command starts quickly because of what it leaves unimported."""

import subprocess
import sys

import pytest

HEAVY = {"numpy", "pynini", "rich", "sacremoses", "sacrebleu", "cascade._training"}
SCRIPT = """
import atexit, sys
from cascade._cli import main
atexit.register(lambda: print(*sys.modules, file=sys.stderr))
main()
"""


@pytest.mark.parametrize("options", [[], ["--json"]])
def test_a_sentence_is_translated_without_the_heavy_libraries(weather_spanish, options):
    command = [sys.executable, "-c", SCRIPT, "translate", weather_spanish, *options]
    done = subprocess.run(command, input="Tomorrow it will rain.", capture_output=True, text=True)
    assert "Mañana" in done.stdout
    imported = set(done.stderr.split())
    assert "cascade._native._engine" in imported
    assert imported & HEAVY == set()
