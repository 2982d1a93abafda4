import contextlib

import pytest
from engine.tuples.random_fsts import all_paths, random_fst

from cascade import DataError, FileError
from cascade.semirings import TupleFst


@pytest.fixture
def file(tmp_path):
    random_fst(0, states=3, arcs=4).write(tmp_path / "a.fst")
    return tmp_path / "a.fst"


def test_round_trip(tmp_path):
    fst = random_fst(0, ["größe", "lm-2"]).with_weights({"lm-2": 1 / 3})
    fst.write(tmp_path / "a.fst")
    copy = TupleFst.read(tmp_path / "a.fst")
    assert copy.weights == fst.weights
    assert all_paths(copy) == all_paths(fst) != []


def test_every_truncation_is_refused(file):
    data = file.read_bytes()
    for size in range(len(data)):
        file.write_bytes(data[:size])
        with pytest.raises(DataError, match=file.name):
            TupleFst.read(file)


def test_any_damaged_byte_gives_an_fst_or_a_refusal(file):
    data = file.read_bytes()
    for place in range(len(data)):
        file.write_bytes(data[:place] + b"\xff" + data[place + 1 :])
        with contextlib.suppress(DataError):
            TupleFst.read(file).determinize(max_arcs=100).nbest(2)


def test_wrong_weights_and_foreign_files_are_refused(file):
    fst = TupleFst.read(file)
    with pytest.raises(DataError, match="3 components"):
        TupleFst.read(file, weights={"x": 1})
    with pytest.raises(DataError, match="weighted sum"):
        TupleFst.read(file, weights=dict.fromkeys("xyz", 9))
    with pytest.raises(DataError, match="lack the feature 'y'"):
        fst.write(file, weights={"x": 1})
    fst.to_pynini().write(file)
    with pytest.raises(DataError, match="from_pynini"):
        TupleFst.read(file)
    with pytest.raises(FileError):
        TupleFst.read(file.with_name("absent.fst"))
