"""Binary FSTs and FAR archives, as OpenFst's tools, pynini and Thrax write them.

OpenFst trusts the sizes in a file, so a damaged one can end the process or take all memory.
A child with limits reads it first.
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from cascade._io.errors import DataError
from cascade._io.files import StrPath, read_bytes

if TYPE_CHECKING:
    import pywrapfst

# Writes the FST that is meant as a vector FST or else, with status 3, the keys to choose from.
_CHILD = """
import contextlib, os, resource, sys, pywrapfst
size = os.path.getsize(sys.argv[1])
limits = dict(CORE=0, CPU=3 + size // 10**6, DATA=2**28 + 50 * size)
for name, limit in limits.items():
    with contextlib.suppress(ValueError):
        resource.setrlimit(getattr(resource, "RLIMIT_" + name), (limit, limit))
reader, found = pywrapfst.FarReader.open(sys.argv[1]), {}
while not reader.done():
    found[reader.get_key()] = reader.get_fst()
    reader.next()
found.pop("*StringFstSymbolTable", None)
assert found and not reader.error()
wanted = list(found) if reader.far_type() == "fst" else sys.argv[2:] or list(found)
if len(wanted) > 1 or wanted[0] not in found:
    sys.stdout.buffer.write(", ".join(found).encode())
    sys.exit(3)
sys.stdout.buffer.write(pywrapfst.convert(found[wanted[0]], "vector").write_to_string())
"""
_CHOOSE = 3


def read_fst(path: StrPath, rule: str | None) -> "pywrapfst.Fst":
    """`rule` is a key of an archive. The file may be compressed."""
    import pywrapfst

    with tempfile.TemporaryDirectory() as folder:
        (copy := Path(folder, "fst")).write_bytes(read_bytes(path))
        command = [sys.executable, "-P", "-c", _CHILD, str(copy), *([str(rule)] if rule else [])]
        done = subprocess.run(command, capture_output=True)
    if done.returncode == _CHOOSE:
        fault = f"has no rule {rule!r}" if rule else "has several rules"
        raise DataError(f"{path} {fault}; choose one of {done.stdout.decode()}")
    if done.returncode:
        raise DataError(
            f"{path} is no binary FST or FAR archive that pynini reads, or is damaged; "
            "write it again, or compile a text FST with fstcompile"
        )
    return pywrapfst.Fst.read_from_string(done.stdout)
