import gzip
import unicodedata

import pytest

from cascade import DataError, FileError
from cascade._formats import text
from cascade._formats.replacing import replacing
from cascade._formats.text import read_lines

CLEAN = "é a\n\nb ü\n"


@pytest.fixture(autouse=True, params=[4, 5, 1000])
def _blocks(request, monkeypatch):
    """Small ones end inside lines and inside characters."""
    monkeypatch.setattr(text, "_BLOCK_BYTES", request.param)


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-32"),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.rstrip().encode(),
        gzip.compress(CLEAN.encode()),
        unicodedata.normalize("NFD", CLEAN).encode(),
        *(CLEAN.replace(" ", space).encode() for space in "\t\xa0\r\u2028"),
    ],
)
def test_ordinary_files_read_like_a_clean_one(data, tmp_path):
    (tmp_path / "text").write_bytes(data)
    assert [line.split() for line in read_lines(tmp_path / "text")] == [["é", "a"], [], ["b", "ü"]]


@pytest.mark.parametrize("encoding", ["cp1252", "utf-32-le"])
def test_an_unmarked_encoding_must_be_named(encoding, tmp_path):
    (tmp_path / "text").write_bytes(CLEAN.encode(encoding))
    with pytest.raises(DataError, match=r"text, line 1: .*--encoding"):
        read_lines(tmp_path / "text")
    assert read_lines(tmp_path / "text", encoding) == CLEAN.splitlines()


@pytest.mark.parametrize("fault", [b"\xff", b"\0"])
def test_a_fault_is_placed_on_its_line(fault, tmp_path):
    (tmp_path / "text").write_bytes(3 * CLEAN.encode() + b"ab " + fault + b"\nc\n")
    with pytest.raises(DataError, match="text, line 10: "):
        read_lines(tmp_path / "text")


def test_utf_16_needs_no_mark_once_it_is_named(tmp_path):
    (tmp_path / "text").write_bytes(CLEAN.encode("utf-16")[2:])
    assert read_lines(tmp_path / "text", "utf-16") == CLEAN.splitlines()


def test_unreadable_files_are_named(tmp_path):
    (tmp_path / "cut.gz").write_bytes(gzip.compress(CLEAN.encode())[:-9])
    with pytest.raises(DataError, match=r"cut\.gz: damaged"):
        read_lines(tmp_path / "cut.gz")
    with pytest.raises(FileError, match="absent: cannot read"):
        read_lines(tmp_path / "absent")


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    (tmp_path / "file").write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "file") as file:
        file.write(b"new")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
