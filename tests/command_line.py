import subprocess
import sys


def run(*arguments, input="", status=0):
    """The lines that `cascade` prints on standard output, and its standard error."""
    command = [sys.executable, "-m", "cascade", *map(str, arguments)]
    done = subprocess.run(command, input=input, capture_output=True, encoding="utf-8", timeout=300)
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done.stdout.splitlines(), done.stderr
