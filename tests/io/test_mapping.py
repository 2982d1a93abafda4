"""A mapped file that another program overwrites."""

import signal
import subprocess
import sys

import pytest

from cascade import FileError
from cascade._io.files import Content
from cascade._io.mapping import check_unchanged

MAPPED = """
import ctypes, resource, sys
from cascade._io.files import Content
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
mapped = Content(sys.argv[1]).mapped()
"""


def python(code, path):
    done = subprocess.run(
        [sys.executable, "-c", MAPPED + code, path], capture_output=True, text=True
    )
    return done.returncode, done.stderr


@pytest.fixture
def path(tmp_path):
    (tmp_path / "graph").write_bytes(b"old" * 9000)
    return tmp_path / "graph"


def test_a_write_is_noticed_and_a_rename_does_no_harm(path):
    mapped = Content(path).mapped()
    check_unchanged(mapped, b"bytes", None)
    path.write_bytes(b"new")
    with pytest.raises(FileError, match="graph was overwritten"):
        check_unchanged(memoryview(mapped))
    mapped = Content(path).mapped()
    path.with_name("other").write_bytes(b"newer")
    path.with_name("other").replace(path)
    check_unchanged(mapped)
    assert mapped[:] == b"new"


@pytest.mark.parametrize("fault", ["mapped[20000]", "ctypes.string_at(8)"])
def test_a_fault_after_a_write_names_the_file(path, fault):
    status, errors = python(f"open(sys.argv[1], 'wb').close(); {fault}", path)
    assert status == 1 and errors.count("\n") == 1 and f"{path} was overwritten" in errors


def test_any_other_fault_is_left_alone(path):
    assert python("ctypes.string_at(8)", path) == (-signal.SIGSEGV, "")
