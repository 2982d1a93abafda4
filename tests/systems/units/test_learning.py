import math
import random
from collections import Counter
from itertools import chain, combinations, pairwise

import numpy as np
import pytest

from cascade._systems.units.learning import cut_into, learn_units, likelihood_gains
from cascade._systems.units.sounds import unit_sounds
from cascade._systems.units.text import PhoneText, unit_phones, unit_symbol


def text_of(lines):
    """A letter is a phone."""
    sentences = [line.split() for line in lines]
    return PhoneText.of(sentences, {word: [tuple(word)] for word in chain(*sentences)}, ())


def spelled(text, cuts):
    return [["".join(unit_phones(unit)) for unit in each] for each in text.in_units(cuts)]


def likelihood(tokens):
    return sum(count * math.log(count / len(tokens)) for count in Counter(tokens).values())


def merged(word, pair):
    return " ".join(word).replace(" ".join(pair), "X").split()


@pytest.mark.parametrize("seed", range(20))
def test_the_first_unit_is_the_one_that_raises_the_likelihood_most(seed):
    rng = random.Random(seed)
    pieces = [*"abcd", *["".join(rng.choices("abcd", k=2)) for _ in range(2)] * 8]
    words = [*"abcd", *("".join(rng.choices(pieces, k=8)) for _ in range(8))]
    phones, text = "".join(words), text_of(words)
    after = {
        pair: list(chain(*(merged(word, pair) for word in words)))
        for pair in set(chain(*map(pairwise, words)))
    }
    counts = np.array([phones.count(phone) for phone in "abcd"])
    for pair, tokens in after.items():
        given = ([value] for value in [*map("abcd".index, pair), tokens.count("X")])
        gain = likelihood_gains(counts, *map(np.array, given))
        assert gain == pytest.approx([likelihood(tokens) - likelihood(phones)])
    best = max(map(likelihood, [phones, *(t for t in after.values() if t.count("X") > 1)]))
    learned = list(chain(*spelled(text, learn_units(text, 5))))
    assert likelihood(learned) == pytest.approx(best)


def test_units_are_smaller_and_larger_than_words():
    stems = [a + b for a in "bcdfhjklm" for b in "pqrsuvwxz"]
    lines = [f"to be {stem}ing" for stem in stems] + stems * 2 + ["to be"] * 900
    text = text_of(lines)
    found = spelled(text, learn_units(text))
    assert list(map("".join, found)) == [line.replace(" ", "") for line in lines]
    first, *_, last = found[1]
    assert first == "tobe" and last in ("ing", "qing")  # of "to be bqing"
    assert len(set(chain(*spelled(text, learn_units(text, 3))))) == len(set(text.phones))


@pytest.mark.parametrize("seed", range(20))
def test_a_list_of_units_covers_a_sentence_with_the_fewest(seed):
    rng = random.Random(seed)
    units = {tuple(rng.choices("ab", k=rng.randint(2, 4))) for _ in range(4)}
    line = "".join(rng.choices("ab", k=9))

    def fits(pieces):
        return all(len(piece) == 1 or tuple(piece) in units for piece in pieces)

    text = text_of([f"{line[:4]} {line[4:]}", line])
    first, second = spelled(text, cut_into(text, units))
    assert first == second and "".join(first) == line and fits(first)
    for cuts in chain(*(combinations(range(1, 9), n) for n in range(len(first) - 1))):
        assert not fits(line[i:j] for i, j in pairwise([0, *cuts, 9]))


def test_a_unit_keeps_the_boundaries_and_the_variants_of_its_words():
    dictionary = {"a": [("AH",), ("EY",)], "in": [("IH", "N")], ",": [()], "<sil>": [("SIL",)]}
    dictionary["inner"] = [("IH", "N", "AH"), ("IH", "N", "ER")]
    text = PhoneText.of([["in", ",", "a"], ["<sil>"], ["inner", "inner"]], dictionary, ["SIL"])
    sounds = unit_sounds(text, np.array([0, 3, 6, 8, 9]))
    assert {unit: sorted(map(" ".join, each)) for unit, each in sounds.items()} == {
        unit_symbol(["IH", "N", "AH"]): [
            "IH_B N_E AH_S",
            "IH_B N_E EY_S",
            "IH_B N_I AH_E",
            "IH_B N_I ER_E",
        ],
        unit_symbol(["IH", "N"]): ["IH_B N_I"],
        "AH": ["AH_E", "ER_E"],
    }
