"""Past a limit the refusal is quick, and takes little memory."""

import io
import struct
import zipfile

import capped
import numpy as np
import pytest

from cascade import DataError, read_frames, read_lattices
from cascade._model.lattice import sorting

FST = b"u \xd6\xfd\xb2\x7e\6\0\0\0vector\x10\0\0\0compactlattice44"
LATTICES = {
    "nodes.plf": (b"((('a',-1,1))" + b"()" * 5_000_000 + b")", "over 5,000,000 nodes"),
    "nested.plf": (b"(" * 1_000_000, "not PLF at column 4"),
    "jump.plf": (b"((('a',-1,2000000000),),)", "jumps by 2000000000"),
    "header.slf": (b"N=999999999999 L=1\nJ=0 S=0 E=1\n", "over 5,000,000 nodes"),
    "nested.slf": (b"SUBLAT=a\nN=1 L=0\nI=0 L=a\n.\n", "sub-lattice"),
    "times.slf": (b"N=2 L=1\nI=0 t=0\nI=1 t=1e300\nJ=0 S=0 E=1 W=a\n", "200,000,000 frames"),
    "header.lat": (FST + struct.pack("<iiQqqq", 2, 0, 3, 0, 2**62, 0), "over 5,000,000 states"),
    "arcs.lat": (FST + struct.pack("<iiQqqqffiq", 2, 0, 3, 0, 1, 0, 0, 0, 0, 2**62), "cut short"),
}


def test_sizes_and_nesting_of_lattices(tmp_path):
    for name, (data, _) in LATTICES.items():
        (tmp_path / name).write_bytes(data)
    (tmp_path / "words.txt").write_text("a 1\n")
    (tmp_path / "far.slf").write_text("N=2 L=1\nJ=0 S=7 E=999999999999999999 W=a\n")
    (tmp_path / "far.lat").write_text("far\n7 999999999 a 1,1,\n999999999\n")
    paths = [tmp_path / name for name in (*LATTICES, "far.slf", "far.lat")]
    options = "--to", "kaldi", "--words", tmp_path / "words.txt"
    lines, errors = capped.run("lattice", *paths, *options, status=1, megabytes=200)
    for error, (_, message) in zip(errors.splitlines(), LATTICES.values(), strict=True):
        assert message in error
    assert [line.split()[:3] for line in lines if "," in line] == 2 * [["0", "1", "1"]]


@pytest.mark.parametrize(
    "text", ["u\n" + "0 1 a 1,1,\n" * 9 + "1\n", "N=2 L=1\n" + "J=0 S=0 E=1 W=a\n" * 20]
)
def test_arcs_that_no_header_announces_are_counted(text, tmp_path, monkeypatch):
    monkeypatch.setattr(sorting, "MOST_ARCS", 8)
    (tmp_path / "in").write_text(text)
    with pytest.raises(DataError, match="over 8 "):
        read_lattices(tmp_path / "in")


def test_a_confusion_network_that_would_take_too_long_is_refused(tmp_path):
    size = 11_000
    nodes = (f"(('a',0,1),('b',-1,{size - k}))" for k in range(size))
    first = "".join(f"('c',-1,{size})" for _ in range(size))
    (tmp_path / "in").write_text("(" + "".join(nodes).replace("(", f"({first}", 1) + ")")
    assert "prune it first" in capped.refusal("lattice", tmp_path / "in", "--to", "confusion")


def test_sizes_of_matrices(tmp_path):
    def header(shape):
        file, fields = io.BytesIO(), {"descr": "<f4", "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(file, fields)
        return file.getvalue()

    most = 2**31 - 1
    (tmp_path / "tall.ark").write_bytes(b"u \0BFM " + struct.pack("<bibi", 4, most, 4, 1000))
    (tmp_path / "wide.ark").write_bytes(b"u \0BCM " + struct.pack("<ffii", 0, 1, 0, most))
    (tmp_path / "claim.npy").write_bytes(header((10**9, 1000)))
    with zipfile.ZipFile(tmp_path / "claim.npz", "w") as archive:
        archive.writestr("u.npy", header((10**9, 1000)))
    with zipfile.ZipFile(
        tmp_path / "bomb.npz", "w", zipfile.ZIP_DEFLATED, compresslevel=4
    ) as archive:
        archive.writestr("u.npy", header((10**5, 250)) + bytes(10**8))
    code = """
import sys, cascade
for path in sys.argv[1:]:
    try:
        cascade.read_frames(path)[0]._matrix()
    except cascade.DataError as error:
        print(error)
"""
    messages = {
        "tall.ark": "cut short",
        "wide.ark": "the most are 1,000,000",
        "claim.npy": "not a whole",
        "claim.npz": "not a whole",
        "bomb.npz": "over 200 times its size",
    }
    lines, _ = capped.python(code, *(tmp_path / name for name in messages), megabytes=150)
    for line, message in zip(lines, messages.values(), strict=True):
        assert message in line


def test_an_npz_s_index_is_read_once_and_not_for_each_array(tmp_path, monkeypatch):
    np.savez(tmp_path / "x.npz", *np.ones((50, 1, 1)))
    found = read_frames(tmp_path / "x.npz")
    monkeypatch.setattr(zipfile.ZipFile, "__init__", None)
    assert sum(each._matrix().item() for each in found) == 50
