import random

import pytest

from cascade._text.casing import capitalize, is_capitalized, truecase
from cascade._text.prose import detokenize, join_spoken, spoken_words, tokenize


@pytest.mark.parametrize(
    ("language", "line", "tokens"),
    [
        (
            "en",
            "Mr. Li's dog (a pug) won't, at 3.5 kg.",
            "Mr. Li 's dog ( a pug ) won 't , at 3.5 kg .",
        ),
        ("fr", "L'été, c'est là.", "L' été , c' est là ."),
        ("es-MX", "¿Llueve?", "¿ Llueve ?"),
        ("en", "See <s>, a|b, c\\d, #0 and &amp;.", "See <s> , a|b , c\\d , #0 and &amp; ."),
    ],
)
def test_tokenising_can_be_undone(language, line, tokens):
    assert tokenize(line, language) == tokens.split()
    assert detokenize(tokens.split(), language) == line


def test_spoken_words():
    assert spoken_words("“Don’t”—she said, 'well-known'.") == [
        "don't",
        "she",
        "said",
        "well",
        "known",
    ]
    assert join_spoken(["the", "dog", "'s", "l'", "eau"]) == "the dog's l'eau"


def test_truecasing_keeps_the_capitals_that_words_own():
    sentences = [
        line.split() for line in ["Der Hund bellt . Hunde auch", "Hund und der Hund", "USA"]
    ]
    cased = list(truecase(sentences))
    assert list(map(" ".join, cased)) == ["der Hund bellt . hunde auch", "Hund und der Hund", "USA"]
    assert list(map(capitalize, cased)) == sentences
    assert is_capitalized(sentences) and not is_capitalized([["der", "Hund"]])


@pytest.mark.parametrize("language", ["en", "de", "fr", "cs", "ru", "fi", "it", "zh", "tr"])
def test_the_shortcuts_agree_with_sacremoses(language):
    from sacremoses import MosesDetokenizer, MosesTokenizer

    rng = random.Random(language)
    tokenizer, detokenizer = MosesTokenizer(language), MosesDetokenizer(language)
    letters = [each for each in map(chr, range(0x500)) if each.isalnum()]
    words = [each.split()[0] for each in rng.sample(tokenizer.NONBREAKING_PREFIXES, 15)]
    words += ["".join(rng.choices(letters, k=2)) for _ in range(150)]
    words += ["bike", "3", "t-shirt", "3-4", "a-", "No", "ssa", "Straße", "žena", "дом"]
    for piece in (word + stop for word in words for stop in ".,!?;:"):
        assert tokenize(piece, language) == tokenizer.tokenize(piece, escape=False)
    for _ in range(300):
        # In Czech, sacremoses wrongly joins every number to its word if the line ends in one.
        tokens = [*rng.choices([*words[-10:], *".,!?:"], k=4), "end", rng.choice(".!")]
        assert detokenize(tokens, language) == detokenizer.detokenize(tokens, unescape=False)
