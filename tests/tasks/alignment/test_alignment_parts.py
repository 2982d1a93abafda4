import random
from itertools import pairwise, product

import pytest

import cascade
from cascade._tasks.alignment.graphs import _suffix_automaton
from cascade._tasks.alignment.matching import matching_runs
from cascade._tasks.alignment.readings import readings
from cascade._tasks.alignment.transcript import read_transcripts, written_words


@pytest.mark.parametrize(
    ("written", "said"),
    [
        ("1984,", "nineteen eighty four"),
        ("1905", "nineteen oh five"),
        ("1500", "fifteen hundred"),
        ("2019", "two thousand and nineteen"),
        ("101", "a hundred and one"),
        ("007", "oh oh seven"),
        ("12,345", "twelve thousand three hundred and forty five"),
        ("0.5", "point five"),
        ("(-3°)", "minus three degrees"),
        ("21st", "twenty first"),
        ("1990s", "nineteen nineties"),
        ("$3.50", "three dollars and fifty cents"),
        ("$0.99", "ninety nine cents"),
        ("£2m", "two million pounds"),
        ("50%.", "fifty per cent"),
        ("7:05", "seven oh five"),
        ("9:00", "nine o'clock"),
        ("10–12", "ten to twelve"),
        ("3/4", "three quarters"),
        ("2½", "two and a half"),
        ("5km", "five kilometers"),
        ("COVID-19", "covid nineteen"),
        ("R&D", "r and d"),
        ("BBC", "b b c"),
        ("U.S.A.", "u s a"),
        ("e.g.,", "for example"),
        ("example.com", "example dot com"),
        ("XIV", "the fourteenth"),
        ("Dr.", "doctor"),
        ("_ﬁne_", "fine"),
        ("hy\N{SOFT HYPHEN}phen", "hyphen"),
    ],
)
def test_a_word_has_its_usual_reading(written, said):
    [word] = written_words([(1, written)])
    assert tuple(said.split()) in readings(word.key, is_english=True)


def test_the_words_of_any_line_hold_all_its_text():
    rng, signs = random.Random(0), [*"ab1 9.,:$-—…'“”(/%½明\t\u200b\u0301", "--", "th"]
    for _ in range(3000):
        line = "".join(rng.choices(signs, k=rng.randint(1, 12)))
        if words := written_words([(1, line)]):
            assert "".join("".join(word.text for word in words).split()) == "".join(line.split())
        else:
            assert not any(map(str.isalnum, line))
        assert all(readings(word.key, is_english=True) for word in words)


def test_only_an_id_that_is_no_word_is_taken_off_a_line():
    def read(id, *lines):
        return [word.text for word in read_transcripts(lines, [id], None)[id]]

    assert read("utt-2", "utt-1 not this", "utt-2 but this") == ["but", "this"]
    assert read("hello", "hello world") == ["hello", "world"]
    assert read("1", "1 Introduction") == ["1", "Introduction"]


def test_a_terminal_s_colours_are_not_words(tmp_path):
    (tmp_path / "talk.txt").write_text("It \x1b[1;32mwill\x1b[0m rain")
    words = read_transcripts(tmp_path / "talk.txt", ["talk"], None)["talk"]
    assert [word.text for word in words] == ["It", "will", "rain"]


def test_a_file_that_is_not_prose_is_refused(tmp_path):
    (tmp_path / "talk.txt").write_text('{"text": "it will rain"}')
    with pytest.raises(cascade.DataError, match="is a JSON file; give what is said"):
        read_transcripts(tmp_path / "talk.txt", ["talk"], None)


@pytest.mark.parametrize("seed", range(20))
def test_the_automaton_reads_just_the_stretches_of_the_text(seed):
    text = "".join(random.Random(seed).choices("123", k=25))
    states = _suffix_automaton(map(int, text))

    def reads(labels):
        state = 0
        return all(state := states[state].get(int(each)) for each in labels)

    assert reads(text)
    assert len(states) <= 2 * len(text)
    for labels in product("123", repeat=5):
        assert reads(labels) == ("".join(labels) in text)


def test_a_sentence_is_not_scattered_over_text_that_was_not_spoken():
    heard = list("abcdefgh")
    assert matching_runs([*"abcxxcdexxaxbxfgh", *heard, *"xxfgh"], heard) == [(17, 0, 8)]


def test_a_few_misheard_words_are_not_placed_far_away_in_a_book():
    book = [*"x" * 500, *"abz", *"x" * 500, *"abcdefghij", *"x" * 500]
    assert matching_runs(book, list("abzdefghij")) == [(1006, 3, 7)]
    assert matching_runs(book, list("abz")) == [(500, 0, 3)]


@pytest.mark.parametrize("seed", range(50))
def test_runs_match_and_go_forward(seed):
    rng = random.Random(seed)
    written, heard = (rng.choices("ab" + "c" * (seed % 2), k=rng.randint(0, 60)) for _ in "ab")
    runs = matching_runs(written, heard)
    assert all(n > 0 and written[i : i + n] == heard[j : j + n] for i, j, n in runs)
    assert all(i + n <= b.written and j + n <= b.heard for (i, j, n), b in pairwise(runs))
    assert matching_runs(written, written) == [(0, 0, len(written))] * bool(written)
