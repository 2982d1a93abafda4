import math

import pytest
from pytest import approx
from random_lattices import all_paths, random_lattice

from cascade import read_lattices, write_lattices

FORMATS = ["plf", "moses", "slf", "kaldi", "kaldi-binary"]
ODD_WORDS = ["", "it's", "'n'", '"', "a\\b", "),(", "1,2", "0", "7", "é", "<unk>", "#x", "*EPS*"]
ODD_WORDS += ["<eps>", "<s>", "[x]", "#0", "\\<s>"]

PLF = "((('a',-1,1),('b',-2,2),),(('*EPS*',-0.5,1),),)\n"


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("name", ["out", "out.gz", "out.xz"])
def test_paths_survive_a_round_trip(tmp_path, format, name):
    lattices = [random_lattice(seed, ODD_WORDS) for seed in range(20)]
    write_lattices(lattices, tmp_path / name, format)
    for old, new in zip(lattices, read_lattices(tmp_path / name), strict=True):
        before, after = all_paths(old), all_paths(new)
        assert [path.words for path in after] == [path.words for path in before]
        costs = [-math.log(p.posterior) if format == "moses" else p.cost for p in before]
        assert [path.cost for path in after] == approx(costs, abs=1e-4)
        if format not in ("plf", "moses"):
            assert new.id == old.id
            assert [path.spans for path in after] == [path.spans for path in before]
            acoustic = new.weights["acoustic"] * after[0].features["acoustic"]
            assert acoustic == approx(0.25 * before[0].features["acoustic"], abs=1e-4)


@pytest.mark.parametrize("format", FORMATS)
def test_empty_lattices_survive_a_round_trip(tmp_path, format):
    (tmp_path / "in").write_text(f"\n{PLF}()\n")
    write_lattices(read_lattices(tmp_path / "in"), tmp_path / "out", format)
    assert [each.best().text for each in read_lattices(tmp_path / "out")] == ["", "a", ""]


def test_slf_keeps_words_that_look_like_fillers_and_fills_a_folder(tmp_path):
    lattices = [random_lattice(seed, ["sil", "<s>", "!NULL", "a b", "[x]"]) for seed in range(3)]
    lattices[0].id = "../a b"
    write_lattices(lattices, tmp_path, "slf")
    assert len(list(tmp_path.iterdir())) == 3
    found = {each.id: each.best().words for each in read_lattices(tmp_path)}
    assert found == {each.id: each.best().words for each in lattices}
