import logging

import jiwer
import pytest

from cascade import DataError
from cascade._sources.acoustic.english import english_dictionary
from cascade._sources.acoustic.sphinx.model import SphinxModel
from cascade._sources.lexicon.dictionary import read_dictionary
from cascade._sources.lexicon.english import readings
from cascade._sources.lexicon.letter_to_sound import LetterToSound
from cascade._sources.lexicon.pronouncer import Pronouncer

PHONES = ["R", "IY", "EH", "D"]


@pytest.mark.parametrize(
    "lines",
    [
        ["read R IY D", "read(2) R EH D"],
        [";;; a comment", "", "read  R IY1 D", "read(1)\tR EH1 D # past"],
        ["read 1.0 r iy d", "read 0.5 r eh d", "read 0.5 r eh d"],
        ["# a comment", "#", "read 1 0.2 1.05 1 R IY D", "read 5e-05 0.1 2.0 0.9 R EH D"],
        ["read 1. R_B IY1_I D_E #1", "read R_B EH_I D_E #12"],
    ],
)
def test_dialects_of_the_format(lines):
    assert read_dictionary(lines, PHONES) == {"read": [("R", "IY", "D"), ("R", "EH", "D")]}


def test_what_looks_like_a_comment_or_a_probability_may_be_a_token():
    lines = ["c# c #", "# #", "1c 1 c"]
    assert read_dictionary(lines, ["c", "#", "1"]) == {
        "c#": [("c", "#")],
        "#": [("#",)],
        "1c": [("1", "c")],
    }


def test_faults_are_named(caplog):
    assert list(read_dictionary(["red R EH D", "rod R AA D"], PHONES)) == ["red"]
    assert "left out 1 entries" in caplog.text and "'AA' in line 2" in caplog.text
    with pytest.raises(DataError, match="line 2: 'rod' has no phones"):
        read_dictionary(["red R EH D", "rod"], PHONES)
    with pytest.raises(DataError, match="no usable entry"):
        read_dictionary(["rod R AA D"], PHONES)


@pytest.mark.parametrize(
    ("number", "said"),
    [
        ("0", "zero"),
        ("42", "forty two"),
        ("115", "one hundred fifteen"),
        ("1984", "nineteen eighty four"),
        ("2,000,001", "two million one"),
        ("007", "zero zero seven"),
        ("3.14", "three point one four"),
        ("21st", "twenty first"),
        ("30th", "thirtieth"),
    ],
)
def test_numbers(number, said):
    assert said.split() in readings(number)


@pytest.fixture(scope="module")
def cmudict():
    return read_dictionary(english_dictionary(), SphinxModel.read().phones)


def test_tokens_that_no_dictionary_lists(cmudict, caplog):
    caplog.set_level(logging.INFO)
    small = dict(list(cmudict.items())[::40]) | {w: cmudict[w] for w in ("red", "two", "and")}
    found = Pronouncer(small)(["RED", "red-red", "2", ".", "&amp;", "&apos;s", "blick", "сон"])
    assert {word: [" ".join(each) for each in variants] for word, variants in found.items()} == {
        "RED": ["R EH D"],
        "red-red": ["R EH D R EH D"],
        "2": ["T UW"],
        ".": [""],
        "&amp;": ["AH N D", "AE N D", ""],
        "&apos;s": ["S", "Z", "IH Z"],
        "blick": ["B L IH K"],
    }
    assert "guessed the sound of 1 word (blick)" in caplog.text
    assert "1 word (сон) cannot be pronounced" in caplog.text


def test_letter_to_sound_on_held_out_words(cmudict):
    words = list(cmudict)
    guess = LetterToSound({word: cmudict[word] for word in words[::6]})
    held_out = words[3::300]
    references = [" ".join(cmudict[word][0]) for word in held_out]
    assert jiwer.wer(references, [" ".join(guess(word)) for word in held_out]) < 0.15
    assert guess("blé") == guess("ble")
