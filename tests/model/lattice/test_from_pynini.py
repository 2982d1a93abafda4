import random

import pynini
import pytest

from cascade import DataError, Lattice
from cascade._model.lattice.characters import joined, spelled


def random_text(rng):
    def choice():
        pieces = rng.sample(["a", "é", " ", "", "b c", "猫 "], 3)
        return pynini.union(*(pynini.accep(each, weight=rng.random()) for each in pieces))

    return choice() + choice() + choice() + choice()


def sentences(lattice):
    return {" ".join(each.words): each.cost for each in lattice.nbest(1000)}


@pytest.mark.parametrize("seed", range(20))
def test_text_is_cut_into_words_and_survives_being_spelled(seed):
    fst, expected = random_text(random.Random(seed)), {}
    for _, text, cost in fst.paths().items():
        words = " ".join(text.split())
        expected[words] = min(float(cost), expected.get(words, 99))
    lattice = Lattice.from_pynini(fst)
    assert sentences(lattice) == pytest.approx(expected, abs=1e-4)
    letters = Lattice._of(spelled(lattice._arcs), lattice.weights)
    assert len(sentences(letters)) == len(expected)
    back = Lattice._of(joined(letters._arcs, [1]), lattice.weights)
    for same in back, Lattice.from_pynini(lattice.to_pynini()):
        assert sentences(same) == pytest.approx(expected, abs=1e-4)


def test_a_tuple_fst_keeps_its_features():
    lattice = Lattice.from_pynini(pynini.accep("a b", weight=3), feature="f")._with_derived()
    same = Lattice.from_pynini(lattice.to_tuple_fst(), id="it")
    assert (same.id, same.weights, same.best()) == ("it", lattice.weights, lattice.best())
    assert same.best().features["word_count"] == 2


def test_a_cycle_is_refused():
    with pytest.raises(DataError, match="cycle"):
        Lattice.from_pynini(pynini.closure("a"))
