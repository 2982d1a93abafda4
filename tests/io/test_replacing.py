import os
import subprocess
import sys

import pytest

from cascade import FileError
from cascade._io.replacing import check_writable, replacing

KILLED = """
import os, sys
from cascade._io.replacing import replacing
with replacing(sys.argv[1]) as file:
    file.write(b"half" * 10_000)
    os.kill(os.getpid(), 9)
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "lm.arpa").write_text("old")
    return tmp_path / "lm.arpa"


def test_a_kill_leaves_the_old_file_and_the_next_writer_clears_up(path):
    assert subprocess.run([sys.executable, "-c", KILLED, path]).returncode == -9
    assert path.read_text() == "old" and len(list(path.parent.iterdir())) > 1
    with replacing(path) as file:
        file.write(b"new")
    assert path.read_text() == "new" and list(path.parent.iterdir()) == [path]


def test_of_two_writers_the_last_to_finish_wins(path):
    with replacing(path) as first:
        first.write(b"fir")
        with replacing(path) as second:
            second.write(b"the second")
        assert path.read_text() == "the second"
        first.write(b"st")
    assert path.read_text() == "first" and list(path.parent.iterdir()) == [path]


def test_a_link_and_the_permissions_stay(path):
    path.chmod(0o600)
    (link := path.with_name("é" * 120)).symlink_to(path)
    with replacing(link) as file:
        file.write(b"new")
    assert link.is_symlink() and (path.read_text(), path.stat().st_mode & 0o777) == ("new", 0o600)


def test_the_longest_name_will_do(tmp_path):
    with replacing(path := tmp_path / ("𝄞" * 63)) as file:
        file.write(b"new")
    assert path.read_text() == "new"


def test_a_file_that_the_shell_opened_is_added_to(path):
    with path.open("a") as opened, replacing(f"/dev/fd/{opened.fileno()}") as file:
        file.write(b" and new")
    assert path.read_text() == "old and new"


def test_what_cannot_be_written_is_known_beforehand(path):
    check_writable(path, ["a line"], None, path.parent)
    check_writable(path.with_name("new") / "deep" / "file")
    check_writable(os.devnull, os.devnull)
    assert list(path.parent.iterdir()) == [path]
    for arguments, message in [
        ([path.parent], "is a folder"),
        ([path / "file"], "Not a directory"),
        ([path, f"{path.parent}/./{path.name}"], "is an input too"),
    ]:
        with pytest.raises(FileError, match=message):
            check_writable(*arguments)
