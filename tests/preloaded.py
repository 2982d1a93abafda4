"""A `cascade` command that starts at once: each run is forked from a process that has imported all.

A recipe starts the command for every step, and importing would be most of its tests' time.
"""

import atexit
import contextlib
import gc
import json
import os
import shutil
import socket
import socketserver
import subprocess
import sys
import tempfile
import threading
import traceback
from functools import cache
from pathlib import Path

MODULES = """
    cascade._public cascade._tasks.recipes.make jiwer sacrebleu sacremoses soundfile
    matplotlib.figure matplotlib.backends.backend_svg
"""
CLIENT = """#!{python} -IS
import json, os, socket, sys
with socket.socket(socket.AF_UNIX) as server:
    server.connect({address!r})
    socket.send_fds(server, [b"."], [0, 1, 2])
    server.sendall(json.dumps([sys.argv, os.getcwd(), dict(os.environ)]).encode() + b"\\n")
    sys.exit(int(server.recv(8) or 255))
"""


@cache
def folder():
    """To put first on the PATH."""
    made = Path(tempfile.mkdtemp())  # a socket's path must be short
    atexit.register(shutil.rmtree, made)
    address = str(made / "socket")
    (made / "cascade").write_text(CLIENT.format(python=sys.executable, address=address))
    (made / "cascade").chmod(0o755)
    pipes = dict.fromkeys(["stdin", "stdout"], subprocess.PIPE)
    server = subprocess.Popen([sys.executable, __file__, address], **pipes)
    atexit.register(server.communicate)
    assert server.stdout.readline() == b"ready\n"
    return made


class Run(socketserver.StreamRequestHandler):
    def handle(self):
        for number, descriptor in enumerate(socket.recv_fds(self.request, 1, 3)[1]):
            os.dup2(descriptor, number)
            os.close(descriptor)
        sys.argv, place, environment = json.loads(self.rfile.readline())
        os.chdir(place)
        os.environ.clear()
        os.environ.update(environment)
        status = 0
        try:
            sys.modules["cascade._cli"].main()
        except SystemExit as exit:
            status = exit.code or 0
        except BaseException:
            traceback.print_exc()
            status = 1
        for stream in sys.stdout, sys.stderr:
            with contextlib.suppress(OSError):
                stream.flush()
        self.wfile.write(str(status).encode())


class Server(socketserver.ForkingMixIn, socketserver.UnixStreamServer):
    request_queue_size = 64


def serve(address):
    """Until standard input ends, as it does with the tests."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from cascade._cli.commands import Commands

    Commands().get_command(None, "every one is built to find the nearest to this")
    for module in MODULES.split():
        __import__(module)
    gc.freeze()
    with Server(address, Run) as server:
        threading.Thread(target=lambda: (os.read(0, 1), server.shutdown()), daemon=True).start()
        print("ready", flush=True)
        server.serve_forever(0.05)


if __name__ == "__main__":
    serve(sys.argv[1])
