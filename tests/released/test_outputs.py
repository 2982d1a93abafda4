"""Holds for each listed command that has an -o, and so for any that is added."""

import re
from pathlib import Path

import pytest
from typer.testing import CliRunner

from cascade import FileError
from cascade._cli import app

SURFACE = Path(__file__).with_name("surface.txt").read_text(encoding="utf-8")
MODEL = str(Path(__file__).with_name("2f53c07") / "joint")
COMMANDS = re.findall(r"^\$ cascade (.*) -o: ", SURFACE, re.MULTILINE)


@pytest.mark.parametrize("command", COMMANDS)
def test_an_output_that_cannot_be_written_is_refused_before_any_input_is_read(command, tmp_path):
    (tmp_path / "thesis").write_text("mine")
    words = command.split()
    for name in re.findall(
        rf"^\$ cascade {command} (argument \d|--\S+): .*required", SURFACE, re.M
    ):
        if name != "--output":
            is_model = name == "argument 1" and command in ("subtitles", "export phrase-table")
            words += [name] * name.startswith("--") + [MODEL if is_model else "de=absent"]
    more = {
        "tune": ["absent"],
        "train ctc": ["--text", "absent"],
        "edit": ["--words", "absent"],
        "lattice": ["--rescore", "absent"],
    }
    words += [*more.get(command, []), "-o", str(tmp_path / "thesis" / "out.dot")]
    error = CliRunner().invoke(app, words).exception
    assert isinstance(error, FileError) and re.search("thesis.*Not a directory", str(error))
    assert [each.read_text() for each in tmp_path.iterdir()] == ["mine"]
