import math

import pynini
import pytest
from random_fsts import composed, make_fst, relation

from cascade import Cascade, Component
from cascade._sources.acoustic.sphinx.model import SphinxModel
from cascade._sources.lexicon.graph import FEATURES, lexicon_graph

DICTIONARY = {
    "red": [("R", "EH", "D")],
    "read": [("R", "IY", "D"), ("R", "EH", "D")],
    "ready": [("R", "EH", "D", "IY")],
    "e": [("IY",)],
    "<eps>": [("EH",)],
    "pause": [("SIL",)],
    "e-e": [("IY", "SIL", "IY")],
    ",": [()],
}


@pytest.fixture(scope="module")
def lexicon():
    graph, disambiguation = lexicon_graph(DICTIONARY, SphinxModel.read())
    assert disambiguation == 2
    return graph


def words_for(fst, phones):
    symbols = [symbol for _, symbol in fst.input_symbols()][1:]
    arcs = [(i, i + 1, phone, phone, 0) for i, phone in enumerate(phones.split())]
    said = make_fst(arcs, {len(arcs): 0}, symbols, symbols)
    return [" ".join(written) for _, written in relation(composed([said, fst]))]


@pytest.mark.parametrize(
    ("phones", "words"),
    [
        ("R_B EH_I D_E #1", "red"),
        ("R_B EH_I D_E #2", "read"),
        ("SIL #1 R_B IY_I D_E SIL #1 SIL #1 +NSN+ IY_S #1", "read e"),
        ("R_B EH_I D_I IY_E", "ready"),
        ("R_B EH_I D_E #1 IY_S #1", "red e"),
        ("SIL #2", "pause"),
        ("IY_S #1 SIL #1 IY_S #1", "e e"),
        ("IY_S #2 SIL IY_S", "e-e"),
        ("EH_S SIL #1 #1", "\\<eps> ,"),
    ],
)
def test_each_phone_string_has_one_reading(lexicon, phones, words):
    assert words_for(lexicon.to_pynini(), phones) == [words]


def test_it_is_deterministic(lexicon):
    fst = pynini.rmepsilon(lexicon.to_pynini())
    for q in fst.states():
        labels = [arc.ilabel for arc in fst.arcs(q)]
        assert len(set(labels)) == len(labels)


def test_words_and_fillers_are_counted(lexicon):
    model = Cascade([Component._of("lexicon", lexicon, dict.fromkeys(FEATURES, 1))])
    best = model.decode("SIL #1 R_B IY_I D_E SIL #1 SIL #1 +NSN+ IY_S #1", beam=math.inf)
    assert best.features == {"word_count": 2, "silence_count": 3, "noise_count": 1}
