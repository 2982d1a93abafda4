"""Prints pyproject.toml's requirements, for `pip install --requirement`.

The Makefile builds Cascade without isolation, so that a change compiles only what it touches.
That must not spread to the dependencies that come as source, so they are installed from this list.
"""

import argparse
import tomllib
from pathlib import Path


def requirements(groups: list[str]) -> list[str]:
    """A group is `build`, `run` or the name of an extra."""
    settings = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
    project = settings["project"]
    listed = {
        "build": settings["build-system"]["requires"],
        "run": project["dependencies"],
        **project["optional-dependencies"],
    }
    found: list[str] = []
    for each in (each for group in groups for each in listed[group]):
        name, _, extras = each.removesuffix("]").partition("[")
        found += requirements(extras.split(",")) if name == project["name"] else [each]
    return found


def lowest(requirement: str) -> str:
    versions, semicolon, marker = requirement.partition(";")
    return versions.replace(">=", "==") + semicolon + marker


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="+", help="build, run, or the name of an extra")
    parser.add_argument("--lowest", action="store_true", help="pin the lowest declared versions")
    arguments = parser.parse_args()
    for each in requirements(arguments.groups):
        print(lowest(each) if arguments.lowest else each)
