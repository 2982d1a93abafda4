import random
import sys
from itertools import accumulate

import pytest
import regex

import cascade
from cascade._text import grammar, tokens
from cascade._text.tokens import Tokenizer
from cascade._text.units import Units, learn_units

PARTS = [
    *"aZé1５٣ .,:;-_/\\<>{}%$&#@*'’\"«»()=|\t\xa0\u3000\u200b\u200c\u200d\xad\u0301\ufe0f\u20e3",
    *"日本のカーกั้ำ한ᄒ\u1161ि👍🏽🇩🇪👨❤",
    *["%s", "%1$d", "{0}", "<b>", "</b>", '<a href="x y">', "http://x.y/z", "--opt", "12:30", " "],
]


def random_lines(count):
    rng = random.Random(0)
    for _ in range(count):
        anything = [chr(rng.randrange(sys.maxunicode + 1)) for _ in range(10)]
        yield "".join(rng.choices(PARTS + anything, k=rng.randrange(14)))


def survives(policy, line):
    return "".join(policy.split(line)) == " ".join(line.split())


@pytest.mark.parametrize(("language", "protect"), [("en", ()), ("fr", [r"\d*", r"a.{0,3}\s"])])
def test_any_line_comes_back_from_its_tokens(language, protect):
    policy = cascade.TextPolicy(False, language, ("de",), protect=protect)
    assert [line for line in random_lines(5000) if not survives(policy, line)] == []


def test_the_tags_around_a_line_come_back_too():
    for line in random_lines(500):
        line = " ".join(f"<i>{line}</i>".split())
        inner = Tokenizer("en").split(line).unwrapped()
        assert "".join(inner.pieces()).join(inner.around) == line


def test_no_token_ends_inside_a_grapheme():
    for line in random_lines(5000):
        if regex.search(r"\p{GCB=Prepend}", line):  # Arabic's number signs, which start a token
            continue
        for chunk in line.split():
            ends = set(accumulate(map(len, Tokenizer("en").split(chunk))))
            assert ends <= set(accumulate(map(len, regex.findall(r"\X", chunk)))), ascii(chunk)


def test_the_corpora_come_back(shared):
    policy = cascade.TextPolicy(False, "en", ("de",))
    files = [*shared.glob("multi30k/data/task1/raw/val.*"), *shared.glob("tanaka/dev.*")]
    assert len(files) == 6
    for path in files:
        assert all(survives(policy, line) for line in cascade.read_lines(path)), path


def test_plain_words_are_cut_as_the_whole_grammar_would():
    rng, met = random.Random(1), 0
    parts = [*"(\"„“«»¿¡)”.,;:!?-'’", "a", "Öl", "дом", "www", "7", "42", "", "", ""]
    for _ in range(20_000):
        if grammar.PLAIN_CHUNK.fullmatch(chunk := "".join(rng.choices(parts, k=4))):
            whole = [(each[0], each.lastgroup) for each in grammar.token_pattern().finditer(chunk)]
            assert tokens._matches(chunk) == whole
            met += 1
    assert met > 500


@pytest.mark.parametrize(
    ("language", "line", "cut"),
    [
        ("en", "Li's t-shirt (3.5kg), e.g. and/or", "Li 's t-shirt ( 3.5 kg ) , e.g. and / or"),
        ("fr", "L’été, c'est là !", "L’ été , c' est là !"),
        ("de", "100%ig, 5€, 20°C", "100 % ig , 5 € , 20 ° C"),
        ("fa", "می‌خواهم co\xadop 👍🏽👨‍👩‍👧1️⃣", "می‌خواهم co\xadop 👍🏽 👨‍👩‍👧 1️⃣"),
        ("en", "-Hello. -It's me.", "- Hello . - It 's me ."),
        ("zh", "看https://x.org/a和-r，", "看 https://x.org/a 和 -r ，"),
    ],
)
def test_words_and_marks(language, line, cut):
    assert Tokenizer(language).split(line) == cut.split(" ")


SPANS = {
    "string": "%s|%-10.*s|{}|%@",
    "count": "%d|%02x|%'llu|%.2f|%<PRIu64>",
    "placeholder": "%1$s|%(name)s|{0}|{name:>3}|{{ user }}|${HOME}|%1|%%|%PATH%",
    "tag": '<br>|<br/>|<img src="a b.png" alt=x>',
    "option": "-R|--dry-run|--color=auto|-Wall",
    "url": "https://x.org/a_(b)?q=1&r=%20#top|www.example.com",
    "time": "12:30|0:05:59",
    "number": "5|1,000.50|2024-01-05|５",
    "code": "me@x.org|~/.rc|/usr/bin/x-y|foo_bar()|C++|a.txt|v1.2.3|&amp;|$HOME|<file>|C:\\a\\b",
}


@pytest.mark.parametrize("kind", SPANS)
def test_spans_are_whole(kind):
    for span in SPANS[kind].split("|"):
        for before, after in ("See ", "."), ("See (", "), a"), ("“", "” a"):
            found = Tokenizer("en").split(before + span + after)
            assert {found[i]: each for i, each in found.kinds.items()} == {span: kind}


def test_units_are_the_words_that_a_text_repeats():
    rng, words = random.Random(0), ["東京", "ともだち", "ファイル", "天気", "กำลัง", "ที่นี่"]
    words += [chr(0x4E00 + k) for k in range(200)]
    lines = ["".join(rng.choices(words, [30] * 6 + [1] * 200, k=6)) for _ in range(150)]
    units = Units(learn_units(lines))
    for word in words[:6]:
        assert units.cut(f"鬱{word}鬱") == ["鬱", word, "鬱"]
    assert learn_units(["no such script"]) == {}
