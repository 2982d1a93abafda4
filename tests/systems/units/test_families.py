import math
import random
from collections import Counter
from itertools import chain, product

import pytest

from cascade._systems.units.families import LARGEST_RANGE, Aligner
from cascade._systems.units.macronemes import EDGE, Macronemes, obtain_macronemes
from cascade._systems.units.text import PhoneText

# The paper writes the trilled r as @.
SPANISH = {
    word: tuple(word) for word in ["kual", "kuales", "es", "el", "@io", "@ios", "son", "los"]
}


def sequences(families):
    return [tuple(chain(*members)) for members in product(*families)]


def alignments(phones, lexicon):
    """By backtracking, as in the paper's figure 1."""
    if not phones:
        return [()]
    return [
        (word, *rest)
        for word, sound in lexicon.items()
        if phones[: len(sound)] == sound
        for rest in alignments(phones[len(sound) :], lexicon)
    ]


def recursively(phones, lexicon):
    """The paper's figure 4, by trying every substring."""
    for length in range(len(phones), 0, -1):
        for begin in range(len(phones) - length + 1):
            if middle := alignments(phones[begin : begin + length], lexicon):
                left, right = phones[:begin], phones[begin + length :]
                return sequences([recursively(left, lexicon), middle, recursively(right, lexicon)])
    return [()]


def random_lexicon(rng, shortest=1):
    return {f"w{k}": tuple(rng.choices("abc", k=rng.randint(shortest, 3))) for k in range(7)}


def text_of(lines, lexicon):
    return PhoneText.of(lines, {word: [phones] for word, phones in lexicon.items()}, ())


def test_the_papers_example():
    families = Aligner(SPANISH).families(tuple("kualesel@io"))
    assert families == [[("kuales",), ("kual", "es")], [("el",)], [("@io",)]]


@pytest.mark.parametrize("seed", range(40))
def test_equation_1_counts_all_the_word_sequences(seed):
    rng = random.Random(seed)
    lexicon = random_lexicon(rng)
    phones = tuple(chain(*rng.choices(list(lexicon.values()), k=3)))
    families, everything = Aligner(lexicon).families(phones), alignments(phones, lexicon)
    assert math.prod(map(len, families)) == len(everything)
    assert sorted(sequences(families)) == sorted(everything)
    for family in families:
        sounds = [[lexicon[word] for word in member] for member in family]
        assert len({tuple(chain(*each)) for each in sounds}) == 1
        inner = [{len(tuple(chain(*each[:k]))) for k in range(1, len(each))} for each in sounds]
        assert not set.intersection(*inner), "the family could be shorter"


@pytest.mark.parametrize("seed", range(40))
def test_any_string_follows_the_recursive_rule(seed):
    rng = random.Random(seed)
    lexicon, phones = random_lexicon(rng, 2), tuple(rng.choices("abcd", k=rng.randint(0, 14)))
    found = sequences(Aligner(lexicon).families(phones))
    assert sorted(found) == sorted(recursively(phones, lexicon))


def test_the_longest_substring_wins_although_more_phones_are_lost():
    aligner = Aligner({word: tuple(word) for word in ["ab", "bcde", "ef"]})
    assert aligner.families(tuple("abcdef")) == [[("bcde",)]]


def test_an_exponential_family_keeps_its_shortest_members():
    [family] = Aligner({"a": ("a",), "aa": ("a", "a")}).families(("a",) * 60)
    assert len(family) == LARGEST_RANGE and family[0] == ("aa",) * 30


def test_context_chooses_the_macroneme():
    lines = ["kual es el @io", "kuales son los @ios", "kuales son los @ios"]
    text = text_of(map(str.split, lines), SPANISH)
    assert obtain_macronemes(text) == {("kual", "es"), ("kuales",)}
    model = Macronemes.train(text)
    assert model.contexts == {("kual", "es"): {(EDGE, "el"): 1}, ("kuales",): {(EDGE, "son"): 2}}
    assert model.words(tuple("kualesel@io")) == ("kual", "es", "el", "@io")
    assert model.words(tuple("kualessonlos@ios")) == ("kuales", "son", "los", "@ios")
    assert model.words(tuple("xkualesel@iox")) == ("kual", "es", "el", "@io")
    assert model.words(tuple("xx")) == model.words(()) == ()


@pytest.mark.parametrize("seed", range(20))
def test_selection_maximises_equation_8(seed, tmp_path):
    rng = random.Random(seed)
    lexicon = random_lexicon(rng)
    lines = [list(lexicon), *(rng.choices(list(lexicon), k=3) for _ in range(20))]
    Macronemes.train(text_of(lines, lexicon)).write(tmp_path / "saved")
    model = Macronemes.read(tmp_path / "saved")
    families = Aligner(lexicon).families(tuple(chain(*rng.choices(list(lexicon.values()), k=4))))

    def cost(members):
        padded = [(EDGE,), *members, (EDGE,)]
        ambiguous = (k for k, family in enumerate(families) if len(family) > 1)
        return sum(model.cost(padded[k][-1], members[k], padded[k + 2][0]) for k in ambiguous)

    costs = {tuple(chain(*members)): cost(members) for members in product(*families)}
    assert costs[model.select(families)] == pytest.approx(min(costs.values()))

    tokens = sum(len(line) + 1 for line in lines)
    seen = Counter(
        tuple(line[i:j]) for line in lines for j in range(len(line) + 1) for i in range(j)
    )
    for macroneme in model.contexts:
        sides = product([EDGE, *lexicon], repeat=2)
        mass = sum(math.exp(-model.cost(left, macroneme, right)) for left, right in sides)
        assert mass == pytest.approx(seen[macroneme] / tokens)
