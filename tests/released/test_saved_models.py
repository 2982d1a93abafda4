"""The folders here were saved by released code. A change that fails these tests breaks users."""

import json
from pathlib import Path

import pytest
from released.kinds import answers, tuple_answers

import cascade
from cascade.semirings import TupleFst

SAVED = {
    f"{file.parent.name}/{kind}": expected
    for file in sorted(Path(__file__).parent.glob("*/answers.json"))
    for kind, expected in json.loads(file.read_text()).items()
}


@pytest.mark.parametrize("name", SAVED)
def test_it_answers_as_it_did_and_so_does_a_new_copy(name, tmp_path):
    path, expected = Path(__file__).parent / name, [pytest.approx(x, abs=2e-3) for x in SAVED[name]]
    if path.suffix == ".fst":
        TupleFst.read(path).write(tmp_path / "copy")
        found = [tuple_answers(TupleFst.read(each)) for each in (path, tmp_path / "copy")]
    else:
        cascade.load(path).save(tmp_path / "copy")
        found = [answers(path.name, cascade.load(each)) for each in (path, tmp_path / "copy")]
    assert found == [expected, expected]


def test_every_kind_is_kept():
    assert len(SAVED) >= 44
