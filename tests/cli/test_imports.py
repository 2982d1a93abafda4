"""A command starts quickly because of what it leaves unimported."""

import subprocess
import sys

import pytest

HEAVY = {"numpy", "pynini", "rich", "sacremoses", "sacrebleu", "cascade._systems.corpora"}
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


def test_nor_does_a_file_of_prose_with_apostrophes_quotes_and_brackets_need_them(
    weather_spanish, tmp_path
):
    (tmp_path / "in").write_text('Mr. Oz\'s snow (3.5 m), it’s "cold"... [Rain] at 5%!\n')
    command = [sys.executable, "-c", SCRIPT, "translate", weather_spanish, tmp_path / "in"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert "nieve" in done.stdout.lower()
    assert set(done.stderr.split()) & HEAVY == set()
