"""Stops `make` before it installs anything, on a machine where Cascade cannot be built.

Any Python 3 must be able to run this. CMakeLists.txt checks the compiler's version.
"""

import os
import platform
import shutil
import sys
import sysconfig
from importlib.util import find_spec
from pathlib import Path


def fault() -> str:
    if (platform.system(), platform.machine()) != ("Linux", "x86_64"):
        return (
            "x86-64 Linux, the one platform for which pynini has wheels, and this is "
            f"{platform.machine()} {platform.system()}; use a container or WSL"
        )
    if sys.version_info < (3, 11):  # noqa: UP036
        return (
            f"Python 3.11 or later, and this is {platform.python_version()}; "
            "name another, as in: make PYTHON=python3.12"
        )
    if not (find_spec("ensurepip") and Path(sysconfig.get_path("include"), "Python.h").exists()):
        return "Python's headers and its venv module; on Debian, install python3-dev python3-venv"
    if not (os.environ.get("CXX") or shutil.which("c++") or shutil.which("g++")):
        return "GCC 11 or later; on Debian, install g++"
    return ""


if __name__ == "__main__":
    if missing := fault():
        sys.exit(f"Cascade needs {missing}")
