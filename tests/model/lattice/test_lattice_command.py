import math

from command_line import call
from pytest import approx

import cascade
from cascade._tasks import demo

LATTICES = "((('a',0.75,1),('b',0.25,1),),(('c',1,1),),)\n((('oops'\n()\n"
KALDI = "one\n0 1 a 1,0,1_1\n0 1 b 0,20,1_1\n1 2 c 0,0,1\n2\n\n"


def lattice(*arguments, input=KALDI, status=0):
    return call("lattice", *arguments, input=input, status=status)[0]


def test_a_bad_lattice_keeps_its_line():
    lines, errors = call("lattice", input=LATTICES, status=1)
    assert lines == ["a c", "", ""]
    assert "standard input, line 2" in errors
    lines = lattice("--to", "confusion", input=LATTICES, status=1)
    assert lines == ["1 [ a 0.75 b 0.25 ] [ c 1 ]", "", "3"]


def test_ctm_and_weights(caplog):
    lines = lattice("--to", "ctm", "--weight", "acoustic=0")
    assert lines == [f"one 1 0.00 0.02 b {1 / (1 + math.exp(-1)):.3f}", "one 1 0.02 0.01 c 1.000"]
    lattice("--to", "ctm", input=LATTICES, status=1)
    assert "no times" in caplog.text
    lattice("--weight", "acoustic", status=2)


def test_oracles_by_line_or_by_id(tmp_path):
    for references in "b c\n", "two a c\none b c\n":
        (tmp_path / "text").write_text(references)
        assert lattice("--oracle", tmp_path / "text") == ["b c"]
    (tmp_path / "text").write_text("a\nb\n")
    assert "2 lines" in call("lattice", "--oracle", tmp_path / "text", input=KALDI, status=1)[1]


def test_converting_rescoring_and_pruning(tmp_path):
    archive, lm = tmp_path / "lat.gz", tmp_path / "lm.arpa"
    lattice("--to", "kaldi-binary", "-o", archive)
    lm.write_text("\\data\\\nngram 1=3\n\n\\1-grams:\n-1 </s>\n-1 b\n-5 <unk>\n\n\\end\\\n")
    lines, errors = call("lattice", archive, "--rescore", lm, "--prune", 1, "--to", "nbest")
    assert [line.split(" ||| ")[:2] for line in lines] == [["0", "b c"]]
    assert float(lines[0].split()[-1]) == approx(-2 - 7 * math.log(10))
    assert "lacks 2 of the lattices' 3 words" in errors


def test_a_recogniser_s_lattice_survives_each_format(weather, tmp_path):
    heard = cascade.load(weather)._stages.heard(demo.recordings()[0], None)
    for format in "plf", "slf", "kaldi", "kaldi-binary":
        cascade.write_lattices([heard], tmp_path / format, format)
        (again,) = cascade.read_lattices(tmp_path / format)
        assert [path.words for path in again.nbest(5)] == [path.words for path in heard.nbest(5)]
        assert again.best().cost == approx(heard.best().cost, abs=1e-2)
        if format != "plf":
            assert [w.end for w in again.words()] == approx([w.end for w in heard.words()])


def test_a_file_is_rewritten_in_place_only_if_nothing_is_lost(tmp_path):
    (path := tmp_path / "in").write_text(LATTICES)
    assert "stays as it was" in call("lattice", path, "--to", "plf", "-o", path, status=1)[1]
    assert path.read_text() == LATTICES
    path.write_text(KALDI)
    call("lattice", path, "-o", path)
    assert path.read_text() == "a c\n"
