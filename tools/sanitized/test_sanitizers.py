"""That the sanitized build is the one in use, and that it can fail. `make sanitize` runs these."""

import importlib
import subprocess
import sys
from pathlib import Path

import pytest

import cascade

NATIVE = Path(cascade.__file__).parent / "_native"


def test_every_module_stops_at_the_first_report() -> None:
    names = [path.parent.name for path in NATIVE.glob("*/bindings.cc")]
    assert "engine" in names
    for name in names:
        code = Path(str(importlib.import_module(f"cascade._native._{name}").__file__)).read_bytes()
        assert b"__asan_report_load8\0" in code and b"__ubsan_handle_add_overflow_abort" in code


@pytest.mark.parametrize(
    ("words", "report"),
    [
        ("np.lib.stride_tricks.as_strided(np.ones(999, 'u4'), [1000])", "heap-buffer-overflow"),
        ("np.frombuffer(bytes(9), 'u4', offset=1)", "runtime error: load of misaligned address"),
    ],
)
def test_a_planted_fault_ends_a_child_process(words: str, report: str) -> None:
    code = f"import numpy as np; from cascade._native import _acoustic; _acoustic.checksum({words})"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode and report in done.stderr and "checksum.h" in done.stderr
