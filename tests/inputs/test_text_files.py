"""The one way in which text is opened."""

import bz2
import gzip
import io
import lzma
import tarfile
import unicodedata
import zipfile

import pytest

from cascade import DataError, FileError
from cascade._io import files, text
from cascade._io.text import read_lines

CLEAN = "é a\n\nb ü\n"
PACKERS = gzip, bz2, lzma


@pytest.fixture(autouse=True, params=[1, 5, 1000])
def _blocks(request, monkeypatch):
    """Small ones end inside lines, characters and marks, as those of a pipe may."""
    monkeypatch.setattr(text, "BLOCK_BYTES", request.param)


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-32"),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.rstrip().encode(),
        CLEAN.replace("\n", "\r").rstrip().encode(),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("utf-16-be"),
        *(packer.compress(CLEAN.encode()) for packer in PACKERS),
        *(
            b"".join(packer.compress(each.encode()) + bytes(4) for each in CLEAN)
            for packer in PACKERS
        ),
        unicodedata.normalize("NFD", CLEAN).encode(),
        *(CLEAN.replace(" ", space).encode() for space in "\t\xa0\r\u2028"),
    ],
)
def test_ordinary_files_read_like_a_clean_one(data, tmp_path):
    (tmp_path / "text").write_bytes(data)
    assert [line.split() for line in read_lines(tmp_path / "text")] == [["é", "a"], [], ["b", "ü"]]


@pytest.mark.parametrize("fault", [b"\xff", b"\0"])
def test_a_fault_is_placed_on_its_line(fault, tmp_path):
    (tmp_path / "text").write_bytes(3 * CLEAN.encode() + b"ab " + fault + b"\nc\n")
    with pytest.raises(DataError, match="text, line 10: "):
        read_lines(tmp_path / "text")


@pytest.mark.parametrize(
    ("encoding", "line"),
    [("cp1252", "é"), ("cp1251", "дом"), ("shift_jis", "雨です"), ("utf-16", "天气很好天气很好")],
)
def test_a_named_encoding_is_for_the_files_that_are_not_utf_8(encoding, line, tmp_path):
    lines, path = (
        [line] if encoding == "utf-16" else ["plain at first", f"a {line} b"],
        tmp_path / "text",
    )
    path.write_bytes(
        "".join(f"{each}\n" for each in lines).encode(encoding).removeprefix(b"\xff\xfe")
    )
    with pytest.raises(DataError, match=rf"text, line {len(lines)}: .*--encoding"):
        read_lines(path)
    assert read_lines(path, encoding) == lines
    path.write_bytes(f"plain\nuntil here {line}\n".encode())
    assert read_lines(path, encoding) == ["plain", f"until here {line}"]


def test_utf_16_is_known_without_a_mark_in_other_alphabets(tmp_path):
    (tmp_path / "text").write_bytes("дождь\nβροχή\n".encode("utf-16-be"))
    assert read_lines(tmp_path / "text") == ["дождь", "βροχή"]


@pytest.mark.parametrize("encoding", ["klingon", "hex", "unicode_escape", "undefined"])
def test_an_unknown_encoding_is_refused(encoding, tmp_path):
    (tmp_path / "text").write_text("a")
    with pytest.raises(DataError, match=f"--encoding {encoding} is unknown"):
        read_lines(tmp_path / "text", encoding)


@pytest.mark.parametrize("packer", PACKERS)
def test_damaged_compression_is_never_taken_for_the_end(packer, tmp_path):
    whole = packer.compress(CLEAN.encode())
    for data in whole[:-3], whole + whole[:-3], whole + b"?" + whole[1:]:
        (tmp_path / "text").write_bytes(data)
        with pytest.raises(DataError, match="text: damaged"):
            read_lines(tmp_path / "text")


def test_other_packings_are_refused_by_name(tmp_path):
    with zipfile.ZipFile(zipped := io.BytesIO(), "w") as archive:
        archive.writestr("text", CLEAN)
    with tarfile.open(fileobj=(tarred := io.BytesIO()), mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("text"))
    for packing, data in {
        "zip": zipped.getvalue(),
        "tar": tarred.getvalue(),
        "zstd": b"\x28\xb5\x2f\xfd" + bytes(20),
        "gzip": gzip.compress(gzip.compress(b"twice")),
    }.items():
        (tmp_path / "text").write_bytes(data)
        with pytest.raises(DataError, match=f"packed by {packing}; unpack it"):
            files.read_bytes(tmp_path / "text")
    with pytest.raises(FileError, match="absent: cannot read"):
        read_lines(tmp_path / "absent")


def test_lines_from_python_are_cleaned_like_a_file_s():
    assert read_lines(["\ufeffe\u0301 a\r\n", "b\n"]) == ["é a", "b"]
    for line, message in (b"a", "other than strings"), ("caf\udce9", "not valid Unicode"):
        with pytest.raises(DataError, match=message):
            read_lines([line])
