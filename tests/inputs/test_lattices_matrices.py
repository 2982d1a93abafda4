"""Kaldi's tables of matrices, and NumPy's files."""

import gzip
import os
import struct
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from command_line import call

from cascade import CascadeError, DataError, FileError
from cascade._io.frames import Frames, find_frames, read_frames
from cascade._io.kaldi_matrix import _kaldi_io
from cascade._io.kinds import kind_of

A = np.arange(12.0).reshape(4, 3) - 2.5
B = np.array([[1e-7, -np.inf]])


def binary(matrix, dtype="<f4"):
    kind = b"FM" if dtype == "<f4" else b"DM"
    sizes = struct.pack("<bibi", 4, matrix.shape[0], 4, matrix.shape[1])
    return b"\0B" + kind + b" " + sizes + matrix.astype(dtype).tobytes()


def text(matrix):
    return (" [" + "".join(f"\n  {' '.join(map(str, row))} " for row in matrix) + "]\n").encode()


def written(path, data):
    path.write_bytes(data.encode() if isinstance(data, str) else data)
    return path


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("form", [binary, lambda matrix: binary(matrix, "<f8"), text])
def test_archives_and_lists_of_them(tmp_path, form, pack):
    first = b"a " + form(A) + "é ".encode()
    ark = written(tmp_path / "my feats", pack(first + form(B) + b"none " + form(A[:0, :0])))
    scp = written(tmp_path / "x.scp", f"é my feats:{len(first)}\r\n\r\na\t{ark}:2")
    a, b, none = read_frames(ark)
    listed_b, listed_a = read_frames(scp)
    assert [each.id for each in (a, b, none, listed_b)] == ["a", "é", "none", "é"]
    for frames, expected in (b, B), (a, A), (listed_a, A), (listed_b, B):
        np.testing.assert_allclose(frames._matrix(), expected)
    assert len(none._matrix()) == 0
    assert kind_of(ark) == kind_of(scp) == "scores"


@pytest.mark.parametrize(("kind", "dtype"), [(b"CM2", "<u2"), (b"CM3", "u1")])
def test_cm2_and_cm3_matrices_are_read(tmp_path, kind, dtype):
    top = np.iinfo(dtype).max
    codes = np.array([[0, top, top // 5], [top // 3, 0, top]], dtype)
    data = b"u \0B" + kind + b" " + struct.pack("<ffii", -5, 15, 2, 3) + codes.tobytes()
    for frames in read_frames(written(tmp_path / "x.ark", 2 * data)):
        np.testing.assert_allclose(frames._matrix(), [[-5, 10, -2], [0, -5, 10]], atol=1e-5)


def test_kaldis_own_archives_agree(shared):
    folder = shared / "formats/kaldi-io-arks"
    plain = {each.id: each._matrix() for each in read_frames(folder / "feats.ark")}
    for name, tolerance in ("feats_ascii.ark", 1e-4), ("feats_compressed.ark", 0.7):
        for frames in read_frames(folder / name):
            np.testing.assert_allclose(frames._matrix(), plain[frames.id], atol=tolerance)
    for name in "ali.ark", "conf.ark", "ali_ascii.ark":
        with pytest.raises(DataError, match="no Kaldi matrix"):
            read_frames(folder / name)
    assert kind_of(shared / "formats/kaldi-yesno/lat.1.gz") == "kaldi"


def test_scp_row_ranges_are_read_with_both_ends(tmp_path):
    written(tmp_path / "a.mat", binary(A))
    good = {"1:2": A[1:3], ":": A, ":,1:1": A[:, 1:2], "2:5,0:1": A[2:, :2]}
    lines = [f"u a.mat[{each}]\n" for each in [*good, "2:1", "0:7", "4:5", ":,0:3", "1", ":,:,:"]]
    found = read_frames(written(tmp_path / "x.scp", "".join(lines)))
    for frames, expected in zip(found, good.values(), strict=False):
        np.testing.assert_array_equal(frames._matrix(), expected)
    for frames in found[len(good) :]:
        with pytest.raises(DataError, match=r"line \d+: .* no range of a matrix of 4 × 3"):
            frames._matrix()


def test_an_scp_entry_that_is_a_shell_pipe_is_refused_unless_allowed(tmp_path):
    matrix, ran = written(tmp_path / "a.mat", binary(A)), tmp_path / "ran"
    scp = written(tmp_path / "x.scp", f"a touch {ran}; cat {matrix} |\nb exit 3 |\n")
    assert kind_of(scp) == "scores"
    with pytest.raises(DataError, match=r"line 1: .* --allow-pipes"):
        read_frames(scp)[0]._matrix()
    assert not ran.exists()
    good, bad = read_frames(scp, allow_pipes=True)
    np.testing.assert_array_equal(good._matrix(), A)
    with pytest.raises(DataError, match="status 3"):
        bad._matrix()


@pytest.mark.parametrize("form", [binary, text])
def test_a_cut_loses_only_the_last_matrix(tmp_path, form):
    whole = b"a " + form(A)
    for size in range(1, len(whole) - 1):
        good, bad = read_frames(written(tmp_path / "x.ark", whole + whole[:size]))
        np.testing.assert_array_equal(good._matrix(), A)
        with pytest.raises(DataError, match=r"x\.ark"):
            bad._matrix()


def test_faults_are_named(tmp_path):
    for data, message in [
        (b"", "empty"),
        (b"a [\n 1 2\n 3 ]\n", "differ in length"),
        (b"a [\n 1 x ]\n", "other things than numbers"),
        (b"a \0BFM " + struct.pack("<bibi", 4, 2**31 - 1, 4, 999), "cut short"),
        (gzip.compress(b"a " + binary(A))[:-9], "damaged gzip"),
    ]:
        with pytest.raises(DataError, match=message):
            read_frames(written(tmp_path / "x.ark", data))[0]._matrix()
    written(tmp_path / "x.ark", b"a " + binary(A))
    moved, gone = read_frames(written(tmp_path / "x.scp", "a gone/x.ark:2\nb other/x.ark:2\n"))
    np.testing.assert_array_equal(moved._matrix(), A)
    with pytest.raises(FileError, match=r"other/x\.ark"):
        gone._matrix()


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_an_archive_is_not_held_in_memory(tmp_path, pack):
    ark = written(tmp_path / "x.ark", pack(100 * (b"a " + binary(np.zeros((500, 100))))))
    read_frames(ark)[0]._matrix()
    tracemalloc.start()
    assert sum(len(frames._matrix()) for frames in read_frames(ark)) == 50_000
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2_000_000


def test_arrays_and_npy_files(tmp_path):
    np.save(tmp_path / "b.npy", A[None].astype(">f2"))
    np.save(tmp_path / "a.npy", np.array([{}]), allow_pickle=True)
    pickled, batch = find_frames([tmp_path])
    assert batch.id == "b"
    for frames in batch, Frames(A), Frames(A[:, None].tolist()):
        np.testing.assert_array_equal(frames._matrix(), A)
    with pytest.raises(DataError, match=r"not a whole \.npy file of numbers"):
        pickled._matrix()
    with pytest.raises(DataError, match=r"u1: .* shape \(3,\)"):
        Frames(A[0], id="u1")._matrix()


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_npz_files(tmp_path, save):
    save(tmp_path / "x.npz", b=B, pickled=np.array([{}]), a=A)
    b, pickled, a = read_frames(tmp_path / "x.npz")
    assert (a.id, b.id) == ("a", "b") and kind_of(tmp_path / "x.npz") == "scores"
    np.testing.assert_array_equal(a._matrix(), A)
    with pytest.raises(DataError, match=r"x\.npz, pickled: not a whole array"):
        pickled._matrix()


def test_a_bad_file_keeps_its_place_in_a_batch(tmp_path):
    np.savez(tmp_path / "none.npz")
    faults = {
        tmp_path / "gone.ark": "cannot read",
        tmp_path / "none.npz": "no arrays",
        written(tmp_path / "cut.npz", "PK"): "not a whole",
        written(tmp_path / "list.scp", "a\n"): "line 1",
    }
    *bad, good = find_frames([*faults, written(tmp_path / "a.ark", b"a " + binary(A))])
    np.testing.assert_array_equal(good._matrix(), A)
    for frames, (path, message) in zip(bad, faults.items(), strict=True):
        assert frames.id == path.stem
        with pytest.raises(CascadeError, match=message):
            frames._matrix()


def test_frames_are_told_from_audio_and_text(tmp_path):
    np.save(tmp_path / "a.npy", A)
    assert kind_of(tmp_path) == "scores"
    written(tmp_path / "a.wav", "RIFF")
    assert kind_of(tmp_path) == "audio"
    for line, expected in {
        "a a.wav": False,
        "a sox a.flac -t wav - |": False,
        "a gone.ark:17[0:4]": True,
        "a copy-feats ark:x - |": True,
    }.items():
        scp = written(tmp_path / "x.scp", line)
        assert kind_of(scp) == ("scores" if expected else "audio")
    assert kind_of(written(tmp_path / "text", "see [1] for more\n")) == "text"


def test_kaldi_io_leaves_no_trace(tmp_path):
    script = """
import os, sys, cascade
before = dict(os.environ)
cascade.read_frames("/dev/stdin")[0]._matrix()
assert "kaldi_io" in sys.modules and before == dict(os.environ)
"""
    environment = {name: value for name, value in os.environ.items() if name != "KALDI_ROOT"}
    command = [sys.executable, "-c", script]
    done = subprocess.run(command, input=b"a " + binary(A), capture_output=True, env=environment)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")


def test_cm_matrices_are_read_by_their_quartiles(tmp_path):
    head = struct.pack("<ffii4H", 1, 65535, 7, 1, 0, 64, 320, 383)
    data = b"u \0BCM " + head + bytes([0, 32, 64, 65, 192, 193, 255])
    (frames,) = read_frames(written(tmp_path / "x.ark", data))
    np.testing.assert_allclose(frames._matrix()[:, 0], [1, 33, 65, 67, 321, 322, 384])


def test_text_matrices_are_read_as_freely_as_kaldi_does(tmp_path):
    forms = ["[ 1 2; 3 4 ] ", "[\n1 2\n3 4\n]" + "\n" * 3000, "[\r1 2\r3 4]\r", "[ 1\t2\r\n 3 4 ]"]
    found = read_frames(written(tmp_path / "x.ark", "".join(f"u {form}" for form in forms)))
    assert [each._matrix().tolist() for each in found] == 4 * [[[1, 2], [3, 4]]]


@pytest.mark.parametrize(("kind", "width"), [("ctc", 5), ("kaldi", 1)])
def test_nan_or_a_matrix_of_the_wrong_width_gets_a_refusal_for_that_input(tmp_path, kind, width):
    good = np.random.default_rng(0).normal(0, 3, (30, width))
    matrices = good, good * np.nan, np.tile(good, 7), good
    ark = written(tmp_path / "x.ark", b"".join(b"u " + binary(each) for each in matrices))
    model = Path(__file__).parents[1] / "released/2f53c07" / kind
    lines, errors = call("transcribe", model, ark, status=1)
    assert lines[0] and lines == [lines[0], "", "", lines[0]]
    assert "NaN" in errors and f"{7 * width} " in errors


def test_every_shared_matrix_is_read(shared):
    """kaldi_io reads what is not compressed; a list gives what its archive does."""
    for path in sorted((shared / "formats").rglob("*.npy")):
        np.testing.assert_array_equal(read_frames(path)[0]._matrix(), np.load(path))
    yesno, arks = shared / "formats/kaldi-yesno", shared / "formats/kaldi-io-arks"
    for path in arks / "feats.ark", arks / "feats_ascii.ark", yesno / "cmvn_test_yesno.ark":
        expected = {key: matrix.tolist() for key, matrix in _kaldi_io().read_mat_ark(str(path))}
        assert {each.id: each._matrix().tolist() for each in read_frames(path)} == expected
    *listed, wide, also_wide = read_frames(arks / "feats_ascii.scp")
    listed += read_frames(yesno / "raw_mfcc_test_yesno.1.scp")
    first, second = (each._matrix() for each in read_frames(arks / "feats_ascii.ark"))
    rest = [each._matrix() for each in read_frames(yesno / "raw_mfcc_test_yesno.1.ark")]
    for frames, matrix in zip(listed, [first, second, second, second[:6], *rest], strict=True):
        np.testing.assert_array_equal(frames._matrix(), matrix)
    for frames in wide, also_wide:  # as in Kaldi, which has no column 13 of 13
        with pytest.raises(DataError, match=r"7:13\] is no range"):
            frames._matrix()


def test_an_archive_in_another_encoding_is_not_misread(tmp_path):
    content = "café [\n 1 2 ]\n"
    for encoding, message in ("utf-16", "save it as UTF-8"), ("cp1252", "--encoding"):
        path = written(tmp_path / "x", content.encode(encoding))
        assert kind_of(path) == "scores"
        with pytest.raises(DataError, match=message):
            read_frames(path)
    assert read_frames(path, encoding="cp1252")[0].id == "café"
