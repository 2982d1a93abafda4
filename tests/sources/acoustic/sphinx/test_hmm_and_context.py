"""H and C, against the tables that a model was written from and against PocketSphinx."""

from itertools import product

import numpy as np
import pynini
import pytest
import soundfile

from cascade._sources.acoustic.sphinx.graphs import context_graph, hmm_graph, phone_symbols
from cascade._sources.acoustic.sphinx.model import SphinxModel


def acceptor(symbols, table):
    fst = pynini.Fst()
    fst.add_states(len(symbols) + 1)
    fst.set_start(0)
    fst.set_final(len(symbols))
    for i, label in enumerate(map(table.find, symbols)):
        fst.add_arc(i, pynini.Arc(label, label, 0, i + 1))
    return fst


def marked(word):
    if word[0] == "SIL" or word[0].startswith("+"):
        return list(word)
    marks = "S" if len(word) == 1 else "B" + "I" * (len(word) - 2) + "E"
    return [f"{phone}_{mark}" for phone, mark in zip(word, marks, strict=True)]


def hmm_strings(c, phones):
    paths = pynini.compose(c, acceptor(phones, c.output_symbols())).paths()
    found = []
    while not paths.done():
        found.append([label for label in paths.ilabels() if label])
        paths.next()
    return found


def read_back(h):
    """Each HMM's senones and transition probabilities, checking H's shape on the way."""
    hmms, one = {}, pynini.Weight.one("tropical")
    assert h.start() == 0 and h.final(0) == one
    for entry in h.arcs(0):
        assert entry.weight == one and entry.olabel not in hmms
        first, labels, matrix = entry.nextstate, {0: entry.ilabel}, np.zeros((3, 4))
        for i in range(3):
            assert float(h.final(first + i)) == np.inf
            for arc in h.arcs(first + i):
                j = arc.nextstate - first if arc.nextstate else 3
                assert arc.olabel == 0 and labels.setdefault(j, arc.ilabel) == arc.ilabel
                matrix[i, j] = np.exp(-float(arc.weight))
        assert labels[3] == 0
        names = [h.input_symbols().find(labels[i]) for i in range(3)]
        hmms[entry.olabel] = tuple(int(name.removeprefix("senone")) for name in names), matrix
    return hmms


def backed_off(hmms, base, left, right, position):
    isolated = "SIL" if position in "bs" else left, "SIL" if position in "es" else right
    tries = [
        (base, *context, p) for context in [(left, right), isolated] for p in position + "ibes"
    ]
    return hmms[next((key for key in tries if key in hmms), (base, "-", "-", "-"))]


@pytest.mark.parametrize("seed", range(4))
def test_random_sentences_get_their_triphones(make_model, seed):
    made, rng = make_model(seed=seed, binary=seed % 2), np.random.default_rng(seed)
    model = SphinxModel.read(made.folder)
    h, c = hmm_graph(model).to_pynini(), context_graph(model, 2).to_pynini()
    hmms = read_back(h)
    assert len(hmms) == len(set(made.hmms.values()))
    assert list(h.output_symbols()) == list(c.input_symbols())
    for senone, column in enumerate(model._columns):
        assert h.input_symbols().find(int(column) + 1) == f"senone{senone}"

    vocabulary = [w for n in (1, 2, 3) for w in product("ABC", repeat=n)] + [["SIL"], ["+NSN+"]] * 5
    for length in rng.integers(0, 5, 100):
        words = [vocabulary[i] for i in rng.integers(len(vocabulary), size=length)]
        ends = [[], ["#1"], ["#2"]]
        written = [s for word in words for s in marked(word) + ends[rng.integers(3)]]
        (labels,) = hmm_strings(c, ends[rng.integers(3)] + written)
        phones = [phone.partition("_") for word in words for phone in marked(word)]
        context = ["SIL", *(base if mark else "SIL" for base, _, mark in phones), "SIL"]
        for i, (label, (base, _, mark)) in enumerate(zip(labels, phones, strict=True)):
            matrix, senones = backed_off(made.hmms, base, context[i], context[i + 2], mark.lower())
            assert hmms[label][0] == senones
            np.testing.assert_allclose(hmms[label][1], made.transitions[matrix], atol=1e-5)


def test_c_is_deterministic_trim_and_takes_only_whole_words(make_model):
    model = SphinxModel.read(make_model().folder)
    c = context_graph(model, 2).to_pynini()
    speech = [f"{phone}_{mark}" for phone in "ABC" for mark in "BIES"]
    symbols = ["<eps>", *speech, "SIL", "+NSN+", "#1", "#2"]
    assert phone_symbols(model, 2) == [symbol for _, symbol in c.output_symbols()] == symbols
    assert c.properties(pynini.O_DETERMINISTIC, True) == pynini.O_DETERMINISTIC
    assert c.copy().connect().num_states() == c.num_states()
    for phones in "A_B", "A_E", "A_S B_I C_E", "A_B SIL B_E", "A_B B_S", "A_B #1 B_E":
        assert hmm_strings(c, phones.split()) == []


def test_english_senones_are_those_of_pocketsphinx_s_alignment(english, shared):
    from pocketsphinx import Decoder

    folder = shared / "formats" / "pocketsphinx-reference"
    samples = soundfile.read(folder / "0880.flac", dtype="int16")[0].tobytes()
    decoder = Decoder(lm=None, bestpath=False, loglevel="FATAL")
    words = "he was not an ill disposed young man"
    for prepare in lambda: decoder.set_align_text(words), decoder.set_alignment:
        prepare()
        decoder.start_utt()
        decoder.process_raw(samples, full_utt=True)
        decoder.end_utt()
    alignment = decoder.get_alignment()
    phones = [symbol for word in alignment for symbol in marked([phone.name for phone in word])]

    h = hmm_graph(english).to_pynini()
    (labels,) = hmm_strings(context_graph(english, 0).to_pynini(), phones)
    names = [h.output_symbols().find(label) for label in labels]
    path = pynini.shortestpath(pynini.compose(h, acceptor(names, h.output_symbols())))
    senones = [h.input_symbols().find(label) for label in path.paths().ilabels() if label]
    assert senones == [f"senone{state.name}" for state in alignment.states()]
    assert h.num_arcs(0) == 29324
