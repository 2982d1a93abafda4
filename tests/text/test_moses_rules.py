import random

import pytest
from sacremoses import MosesDetokenizer, MosesTokenizer

from cascade._text.casing import truecase
from cascade._text.moses import capitalize, detokenize, tokenize
from cascade._text.moses.ordinary import ordinary_tokens
from cascade._text.prose import join_spoken, spoken_words

ROUNDS = 400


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
    cased = list(truecase(sentences, "de"))
    assert list(map(" ".join, cased)) == ["der Hund bellt . hunde auch", "Hund und der Hund", "USA"]
    assert list(map(capitalize, cased)) == sentences


LANGUAGES = ["en", "de", "fr", "cs", "ru", "fi", "it", "zh", "tr", "ga"]


@pytest.mark.parametrize("language", LANGUAGES)
def test_ordinary_pieces_are_split_as_sacremoses_does(language):
    rng, tokenizer = random.Random(language), MosesTokenizer(language)
    letters = [each for each in map(chr, range(0x500)) if each.isalnum()]
    listed = rng.sample(tokenizer.NONBREAKING_PREFIXES, 6) + tokenizer.NUMERIC_ONLY_PREFIXES[:3]
    words = [each.split()[0] for each in listed]
    words += ["bike", "s", "l", "3", "10", "t-shirt", "a-", "-", "No", "Straße", "žena", "дом"]
    marks = [*"'.," * 6, *'"()[]!?;:%$€£“”„‘’«»¿¡…–—`', *[""] * 50]
    ordinary = 0
    for _ in range(ROUNDS):
        first, second = rng.choices([*words, rng.choice(letters), rng.choice(letters)], k=2)
        inner = rng.choice(["", "", "", "'", "'", ".", ",", "-"])
        around = rng.choices(marks, k=5)
        piece = "".join([*around[:2], first, inner and inner + second, *around[2:]])
        if tokens := ordinary_tokens(piece, language):
            assert tokens == tokenizer.tokenize(piece, escape=False), piece
            ordinary += 1
    assert ordinary > ROUNDS / 4


@pytest.mark.parametrize("language", [*LANGUAGES, "ko"])
def test_tokens_are_spaced_as_sacremoses_does(language):
    rng, detokenizer = random.Random(language), MosesDetokenizer(language)
    words = [
        "dogs",
        "Mr.",
        "3",
        "é",
        "дом",
        "天",
        "气。",
        "비",
        "'s",
        "l'",
        "t-shirt",
        "ssa",
        "<s>",
    ]
    marks = [*".,!?:;%()[]{}¿$€'\"`«»—", "...", "''", "?!"]
    for _ in range(ROUNDS):
        tokens = rng.choices(words + words + marks, k=rng.randint(0, 8))
        tokens.append("end")  # in Czech, it joins up the numbers of a line that ends in one
        assert detokenize(tokens, language) == detokenizer.detokenize(tokens, unescape=False)


@pytest.mark.parametrize(
    ("language", "line"),
    [
        ("cs", "Má 2 psy a 3 kočky, celkem 5."),
        ("cs", "Řekl „ano“ a „ne“."),
        ("de", 'Ein „Haus" und ein „Hof“.'),
        ("en", "He said “yes” and “no” twice."),
        ("en", "Use \\ or @-@ here."),
    ],
)
def test_the_faults_of_sacremoses_are_not_ours(language, line):
    assert detokenize(tokenize(line, language), language) == line
    assert detokenize(["bude'", "-", "li"], "cs") == "bude' - li"
