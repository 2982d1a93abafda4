import inspect
from pathlib import Path

import pytest
from released.surface import surface

import cascade

LISTED = Path(__file__).with_name("surface.txt").read_text(encoding="utf-8").splitlines()


@pytest.fixture(scope="module")
def offered():
    return surface()


def test_nothing_that_was_released_is_gone_or_changed(offered):
    """Change a listed line only so that every call that it allowed still means the same."""
    assert [line for line in LISTED if line not in offered] == []


def test_whatever_is_public_is_listed(offered):
    """What is listed is promised for ever. See surface.py."""
    assert [line for line in offered if line not in LISTED] == []


def test_the_package_shows_no_other_names():
    shown = {name for name in dir(cascade) if not name.startswith("_")}
    modules = {name for name in shown if inspect.ismodule(getattr(cascade, name))}
    assert (shown - modules, modules) == (set(cascade.__all__), {"graphs", "semirings"})
