import random

import pytest

from cascade._sources.lexicon.english import readings
from cascade._systems.written.numbers import numbers


def written(line, least=11):
    words = line.split()
    for each in reversed(list(numbers(words, least))):
        words[each.start : each.end] = [each.text]
    return " ".join(words)


def test_every_reading_of_a_number_gives_it_back():
    rng = random.Random(0)
    for n in [*range(11, 1200), *(rng.randrange(10 ** rng.randint(4, 9)) + 11 for _ in range(500))]:
        found = written(" ".join(readings(str(n))[0]))
        assert found.replace(",", "").replace(" million", "000000") == str(n)
    for year in range(1510, 2100):
        assert written(" ".join(readings(str(year))[-1])) == str(year) or year % 100 < 10


@pytest.mark.parametrize(
    ("spoken", "expected"),
    [
        ("it costs twenty five dollars", "it costs $25"),
        ("five dollars and fifty cents each", "$5.50 each"),
        ("three point five per cent of two million euros", "3.5% of €2 million"),
        ("one point two billion people", "1.2 billion people"),
        ("25 dollars for 3 days", "$25 for 3 days"),
        ("a hundred and five", "105"),
        ("between two hundred and three hundred", "between 200 and 300"),
        ("two thousand and three thousand", "2000 and 3000"),
        ("in nineteen oh five and two thousand and four", "in 1905 and 2004"),
        ("at ten thirty or seven p m", "at 10:30 or 7 p.m."),
        ("the twenty first and the twenty second of may", "the 21st and the 22nd of may"),
        ("a twenty second delay", "a 20 second delay"),
        ("call five five five oh one two", "call 555012"),
        ("no one has a second one of the two", "no one has a second one of the two"),
        ("one two three four", "one two three four"),
        ("a thousand thanks and the first hundred", "a thousand thanks and the first hundred"),
        ("oh the point is million", "oh the point is million"),
    ],
)
def test_what_is_said(spoken, expected):
    assert written(spoken) == expected


def test_small_numbers_follow_the_prose():
    line = "one of two or twenty five or two hundred"
    assert written(line, 2) == "one of 2 or 25 or 200"
    assert written(line, 100) == "one of two or twenty-five or 200"


def test_any_words_are_taken():
    rng = random.Random(1)
    words = "a and oh one two second twelve twenty hundred hundredth thousand million point at p m"
    for _ in range(3000):
        line = rng.choices([*words.split(), "dollars", "cents", "of"], k=rng.randint(1, 7))
        found = list(numbers(line, rng.choice([2, 11, 100])))
        edges = [edge for each in found for edge in (each.start, each.end)]
        assert edges == sorted(edges) and all(0 <= each <= len(line) for each in edges)
