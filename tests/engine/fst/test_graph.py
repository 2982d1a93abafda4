import random
import subprocess

import numpy as np
import pynini
import pytest
from random_fsts import random_pair, relation

from cascade import Cascade, Component, DataError
from cascade._engine.beam import Beam
from cascade._engine.fst.corpus import Corpus
from cascade._engine.fst.from_pynini import from_pynini
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import escape, unescape
from cascade._engine.words import WordDecoder


def test_a_pynini_fst_comes_back_the_same():
    for seed in range(20):
        fst, _ = random_pair(random.Random(seed), acyclic=True)
        assert relation(from_pynini(fst, "fst").to_pynini()) == relation(fst)


def test_openfsts_tools_read_a_graph(openfst_tools, tmp_path):
    fst, _ = random_pair(random.Random(0))
    (tmp_path / "g.fst").write_bytes(from_pynini(fst, "fst").data)
    printed = subprocess.check_output(["fstprint", tmp_path / "g.fst"])
    assert len(printed.splitlines()) == len(fst.print().splitlines())
    theirs = {tuple(line.split()[:4]) for line in printed.decode().splitlines() if "a" in line}
    assert theirs == {tuple(line.split()[:4]) for line in fst.print().splitlines() if "a" in line}


def test_features_follow_their_arcs():
    graph = Graph.build(
        sources=[1, 0],
        targets=[0, 1],
        ilabels=1,
        olabels=1,
        weights=[[1, 2], [4, 8]],
        finals=[[16, 32], [np.inf, np.inf]],
        input_symbols=["<eps>", "a"],
        output_symbols=["<eps>", "b"],
    )
    best = Cascade([Component._of("two", graph, {"x": 1, "y": -0.25})]).decode("a a")
    assert (best.features, best.cost) == ({"x": 21, "y": 42}, 10.5)
    assert float(pynini.shortestdistance(graph.to_pynini())[1]) == 12


def test_a_file_cut_anywhere_is_refused():
    data = from_pynini(random_pair(random.Random(1))[0], "fst").data
    for size in range(len(data)):
        with pytest.raises(DataError, match=r"^cut\.fst: "):
            _ = Graph(data[:size], origin="cut.fst").native


def test_a_damaged_file_is_refused_or_searched_without_a_crash():
    rng = random.Random(3)
    data = from_pynini(random_pair(rng, failures=True)[0], "fst").data
    refused = 0
    for _ in range(2000):
        damaged = bytearray(data)
        damaged[rng.randrange(len(data))] = rng.choice([0, 1, 5, 127, 128, 255])
        try:
            Cascade([Component._of("damaged", Graph(bytes(damaged)))]).decode("a b")
        except DataError:
            refused += 1
    assert 500 < refused < 2000


@pytest.mark.parametrize(("place", "byte"), [(25, 0), (33, 0b101)], ids=["version", "properties"])
def test_a_header_that_openfst_would_not_take_is_refused(place, byte):
    data = bytearray(from_pynini(random_pair(random.Random(3))[0], "fst").data)
    data[place] = byte
    with pytest.raises(DataError, match=r"the FST: (not an aligned|the header is damaged)"):
        Graph(bytes(data)).to_pynini()


def test_reserved_spellings_are_ordinary_words():
    words = ["<eps>", "\\<eps>", "<s>", "</s>", "<unk>", "<phi>", "#0", "\\", "<b>"]
    symbols = Corpus.of([words]).symbols
    assert not {"<eps>", "<s>", "</s>", "<unk>", "<phi>"} & set(symbols)
    assert symbols == list(map(escape, words))
    assert list(map(unescape, symbols)) == words


def test_a_symbol_is_refused_just_when_python_cannot_decode_it():
    rng = random.Random(0)
    pieces = [b"a", b"abcdefg", "é".encode(), "\xa0".encode(), "語".encode(), "😀".encode()]
    pieces += [bytes([byte]) for byte in (0x80, 0xBF, 0xC0, 0xC1, 0xC2, 0xDF, 0xE0, 0xED, 0xFF)]
    refused = 0
    for _ in range(1500):
        name = b"".join(rng.choices(pieces, [9] * 6 + [1] * 9, k=rng.randint(1, 6)))
        symbols = ["<eps>", "@" * len(name)]
        shape = {"sources": [0], "targets": 0, "ilabels": 1, "olabels": 1, "finals": [0]}
        data = Graph.build(**shape, input_symbols=symbols, output_symbols=symbols).data
        graph = Graph(data.replace(symbols[1].encode() + b"\1\0", name + b"\1\0"))
        try:
            word = name.decode()
        except UnicodeDecodeError:
            refused += 1
            with pytest.raises(DataError, match="not UTF-8"):
                graph.native.input_symbols()
        else:
            path = WordDecoder([Component._of("copy", graph)]).decode([word], Beam(1, 1))
            assert path.tape(0) == [word]
    assert 300 < refused < 1200
