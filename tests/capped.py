"""Running the product in a process that may take only so much memory and processor time."""

import os
import signal
import subprocess
import sys

# The child caps itself: preexec_fn is unsafe beside the threads of other tests.
_CAPS = """\
import resource
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_CPU, ({seconds}, {seconds} + 1))
resource.setrlimit(resource.RLIMIT_DATA, ({size}, {size}))
"""
_MAIN = "import runpy; runpy.run_module('cascade', run_name='__main__')"


def python(code, *arguments, input=b"", status=0, megabytes=500, seconds=10):
    """The lines that `code` prints on standard output, and its standard error.

    The seconds are the processor's, so a busy machine fails no test. The megabytes are of private
    writable memory: files that are mapped for reading are free.
    """
    sanitized = "asan" in os.environ.get("LD_PRELOAD", "")  # it reserves terabytes
    caps = _CAPS.format(seconds=seconds, size=-1 if sanitized else megabytes << 20)
    done = subprocess.run(
        [sys.executable, "-c", caps + code, *map(str, arguments)],
        input=input.encode() if isinstance(input, str) else input,
        capture_output=True,
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},  # each thread would reserve a buffer
        timeout=300,
    )
    errors = done.stderr.decode(errors="replace")
    assert done.returncode != -signal.SIGXCPU, f"it took over {seconds} s\n{errors}"
    assert done.returncode == status, errors
    for sign in ("Traceback", "MemoryError", "bad_alloc", "out of memory"):
        assert sign not in errors, errors
    return done.stdout.decode().splitlines(), errors


def run(*arguments, **options):
    """The same for `cascade ARGUMENTS`."""
    return python(_MAIN, *arguments, **options)


def refusal(*arguments, **options):
    """What `cascade ARGUMENTS` says on standard error as it ends with status 1."""
    return run(*arguments, status=1, **options)[1]
