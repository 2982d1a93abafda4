"""Lines that come down a pipe, with more than one job."""

import select
import signal
import subprocess
import sys

import pytest


@pytest.mark.parametrize("ending", ["the input ends", "Ctrl-C", "the reader leaves"])
def test_each_line_is_answered_before_the_next_is_sent(spanish, ending):
    with subprocess.Popen(
        [sys.executable, "-m", "cascade", "translate", spanish, "--jobs", "2"],
        bufsize=0,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
        **dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE),
    ) as process:
        try:
            for line, answer in (b"snow\n", b"nieve\n"), (b"fog\n", b"niebla\n"):
                process.stdin.write(line)
                assert select.select([process.stdout], [], [], 60)[0]
                assert process.stdout.readline() == answer
            if ending == "the input ends":
                process.stdin.close()
            elif ending == "Ctrl-C":
                process.send_signal(signal.SIGINT)
            else:
                process.stdout.close()
                process.stdin.write(b"snow\n")
            status = process.wait(60)
        finally:
            process.kill()
        assert status == {"the input ends": 0, "Ctrl-C": 130}.get(ending, 1)
        assert not process.stderr.read().strip()
