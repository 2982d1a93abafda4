import gc
import io
import subprocess
import sys
from unittest.mock import patch

from cascade._cli import main
from cascade._io.progress import log


def run(*arguments, input="", status=0):
    """The lines that `cascade` prints on standard output, and its standard error."""
    command = [sys.executable, "-m", "cascade", *map(str, arguments)]
    done = subprocess.run(command, input=input, capture_output=True, encoding="utf-8", timeout=300)
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done.stdout.splitlines(), done.stderr


def call(*arguments, input="", status=0):
    """The same in this process, which is much quicker. `input` may be bytes."""
    data = input.encode() if isinstance(input, str) else input
    output, errors = io.TextIOWrapper(io.BytesIO(), "utf-8"), io.StringIO()
    stand_ins = {"stdin": io.TextIOWrapper(io.BytesIO(data)), "stdout": output, "stderr": errors}
    kept, threshold, ended = (log.handlers, log.level), gc.get_threshold(), 0
    with patch.multiple(sys, argv=["cascade", *map(str, arguments)], **stand_ins):
        try:
            main()
        except SystemExit as exit:
            ended = exit.code or 0
        finally:
            log.handlers = kept[0]
            log.setLevel(kept[1])
            gc.set_threshold(*threshold)
    assert ended == status, errors.getvalue()
    output.flush()
    return output.buffer.getvalue().decode().split("\n")[:-1], errors.getvalue()
