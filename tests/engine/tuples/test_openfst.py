"""Each algorithm against OpenFst's own, through the plug-in."""

import pytest
from engine.tuples.random_fsts import all_paths, least_by, random_fst, weight_of

from cascade import DataError
from cascade.semirings import TupleFst

SEEDS = range(4)


def relation(fst):
    return least_by("pairs", all_paths(fst))


@pytest.mark.parametrize("seed", SEEDS)
def test_compose(openfst, seed):
    left, right = random_fst(seed, "xy"), random_fst(seed + 100, "uv")
    weights = left.weights | right.weights
    right.write(openfst.folder / "right.fst", weights=weights)
    commands = "fstarcsort --sort_type=olabel", "fstcompose - right.fst"
    theirs = openfst.pipe(left, *commands, weights=weights)
    ours = left.compose(right)
    assert [path[:3] for path in all_paths(ours)] == [path[:3] for path in all_paths(theirs)] != []


@pytest.mark.parametrize("seed", SEEDS)
def test_rmepsilon(openfst, seed):
    fst = random_fst(seed, acceptor=True, arcs=18)
    assert all_paths(fst.rmepsilon()) == all_paths(openfst.pipe(fst, "fstrmepsilon"))


@pytest.mark.parametrize("seed", SEEDS)
def test_determinize(openfst, seed):
    fst = random_fst(seed, arcs=18)
    theirs = openfst.pipe(fst, "fstproject", "fstrmepsilon", "fstdeterminize")
    ours = fst.project("input").determinize()
    assert all_paths(ours) == all_paths(theirs)
    assert (ours.num_states, ours.num_arcs) == (theirs.num_states, theirs.num_arcs)


@pytest.mark.parametrize("seed", SEEDS)
def test_prune(openfst, seed):
    fst = random_fst(seed, arcs=18)
    theirs = openfst.pipe(fst, "fstprune --weight=2.1", "fstconnect")
    assert all_paths(fst.prune(2.1)) == all_paths(theirs)


@pytest.mark.parametrize("seed", SEEDS)
def test_nbest(openfst, seed):
    fst = random_fst(seed, acceptor=True, arcs=18)
    theirs = openfst.pipe(fst, "fstrmepsilon", "fstshortestpath --nshortest=5 --unique")
    assert list(map(weight_of, fst.nbest(5))) == [path.weight for path in all_paths(theirs)]


@pytest.mark.parametrize("seed", SEEDS)
def test_nbest_with_cycles(openfst, seed):
    fst = random_fst(seed, cyclic=True)
    theirs = openfst.pipe(fst, "fstshortestpath --nshortest=9")
    ours = fst.nbest(9, unique=False)
    assert list(map(weight_of, ours)) == [path.weight for path in all_paths(theirs)]


def test_info_print_and_compile(openfst):
    fst = random_fst(0).with_weights({"x": 0.1})
    fst.write(openfst.folder / "a.fst")
    info = openfst.run("fstinfo", "a.fst").decode().splitlines()
    info = dict(line.rsplit(maxsplit=1) for line in info)
    assert (info["arc type"], int(info["# of arcs"])) == ("tuple", fst.num_arcs)

    text = openfst.run("fstprint", "a.fst")
    (openfst.folder / "sparse").write_text("<eps> 0\nc 7\na 1000000\nb 3\n")
    flags = "--isymbols=sparse", "--osymbols=sparse", "--keep_isymbols", "--keep_osymbols"
    compiled = openfst.folder / "b.fst"
    compiled.write_bytes(openfst.run("fstcompile", "--arc_type=tuple", *flags, input=text))
    assert relation(TupleFst.read(compiled, weights=fst.weights)) == relation(fst) != {}
    with pytest.raises(DataError, match="does not name its features"):
        TupleFst.read(compiled)


def test_a_composition_of_different_features_is_refused(openfst):
    random_fst(1, "uv").write(openfst.folder / "right.fst")
    with pytest.raises(DataError, match="different features"):
        openfst.pipe(random_fst(0, "xy"), "fstarcsort --sort_type=olabel", "fstcompose - right.fst")
