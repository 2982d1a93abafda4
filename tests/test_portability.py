"""The package works on each Python and platform that it declares, and says so on the others."""

import ast
import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def test_no_pattern_has_a_possessive_group():
    """Up to CPython 3.11.4, `(?:x)*+` may match wrongly (gh-106052). Write `(?>(?:x)*)`."""
    found = [
        f"{path}:{node.lineno}"
        for path in (ROOT / "cascade").rglob("*.py")
        if not re.search(r"(?m)^ *import regex$", source := path.read_text())
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Constant) and isinstance(node.value, str | bytes)
        if re.search(r"(?<!\\)\)([*+?]|\{[\d,]+\})\+", str(node.value))
    ]
    assert not found


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("platform.system", lambda: "Darwin", "x86-64 Linux.*pynini.*Darwin"),
        ("platform.machine", lambda: "aarch64", "x86-64 Linux.*aarch64"),
        ("sys.version_info", (3, 10, 12), "Python 3.11 or later"),
        ("sysconfig.get_path", lambda _: "nowhere", "python3-dev"),
    ],
)
def test_make_stops_early_elsewhere_and_says_why(monkeypatch, name, value, cause):
    fault = runpy.run_path(ROOT / "tools/check_platform.py")["fault"]
    assert not fault()
    with monkeypatch.context() as patched:
        patched.setattr(name, value)
        assert re.search(cause, fault())
