import os
import subprocess
from pathlib import Path

import pytest

from cascade.semirings import TupleFst

SEMIRINGS = Path(__file__).resolve().parents[3] / "semirings"
OUT = "../build/semirings"


@pytest.fixture(scope="session")
def make():
    """Make a target of semirings/. What it compiles is kept between runs."""

    def run(target):
        command = ["make", "-C", SEMIRINGS, target, f"OUT={OUT}", "CXXFLAGS=-O0"]
        return subprocess.run(command, capture_output=True, text=True, timeout=900)

    return run


class OpenFst:
    """The stock tools, with the plug-in, each in a process of its own."""

    def __init__(self, folder):
        self.folder = folder

    def run(self, *command, input=None):
        environment = {**os.environ, "LD_LIBRARY_PATH": str(SEMIRINGS / OUT)}
        done = subprocess.run(
            command, input=input, capture_output=True, env=environment, cwd=self.folder, timeout=60
        )
        assert done.returncode == 0, done.stderr.decode()
        return done.stdout

    def pipe(self, fst, *commands, weights=None):
        fst.write(self.folder / "in.fst", weights=weights)
        data = (self.folder / "in.fst").read_bytes()
        for command in commands:
            data = self.run(*command.split(), input=data)
        (self.folder / "out.fst").write_bytes(data)
        return TupleFst.read(self.folder / "out.fst")


@pytest.fixture(scope="session")
def plugin(openfst_tools, openfst_headers, make):
    done = make("plugin")
    assert done.returncode == 0, done.stderr


@pytest.fixture
def openfst(plugin, tmp_path):
    return OpenFst(tmp_path)
