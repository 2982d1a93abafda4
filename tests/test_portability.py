"""The package works on each Python and platform that it declares, and says so on the others."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_no_pattern_has_a_possessive_group():
    """Up to CPython 3.11.4, `(?:x)*+` may match wrongly (gh-106052). Write `(?>(?:x)*)`."""
    found = [
        f"{path}:{node.lineno}"
        for path in (ROOT / "cascade").rglob("*.py")
        if not re.search(r"(?m)^import regex$", source := path.read_text())
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Constant) and isinstance(node.value, str | bytes)
        if re.search(r"(?<!\\)\)([*+?]|\{[\d,]+\})\+", str(node.value))
    ]
    assert not found
