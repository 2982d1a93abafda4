"""G from JSGF, lists and FSTs."""

import itertools
import math
import random
import re

import pynini
import pytest

from cascade import Cascade, Component, DataError, graphs


def costs(grammar, words="abc", longest=4):
    """Of each sentence that it accepts."""
    search = Cascade([grammar])._stages.first.sentences
    lines = [[*each] for n in range(1, longest + 1) for each in itertools.product(words, repeat=n)]
    paths = ((line, search.decode(line, Cascade([grammar]).beam)) for line in lines)
    return {" ".join(line): round(path.features[-2], 3) for line, path in paths if path}


def expansion(rng, depth, rules):
    """The same in JSGF and as a regular expression."""
    kind = rng.choice(["word"] if depth == 0 else ["word", "and", "or", "[]", "*", "+", "rule"])
    if kind == "word":
        return (word := rng.choice("abc")) + rng.choice(["", " {tag}", " /* c */"]), word
    (left, first), (right, second) = (expansion(rng, depth - 1, rules) for _ in range(2))
    if kind == "rule":
        rules.append(f"<r{len(rules)}> = {left};")
        return f"<r{len(rules) - 1}>", first
    return {
        "and": (f"({left}) ({right})", f"(?:{first})(?:{second})"),
        "or": (f"({left} | {right})", f"(?:{first}|{second})"),
        "[]": (f"[{left}]", f"(?:{first})?"),
    }.get(kind, (f"({left}){kind}", f"(?:{first}){kind}"))


@pytest.mark.parametrize("seed", range(25))
def test_jsgf_accepts_what_its_regular_expression_does(seed):
    rules = []
    text, pattern = expansion(random.Random(seed), 3, rules)
    grammar = graphs.grammar(["#JSGF V1.0;", "grammar g;", f"public <top> = {text};", *rules])
    lines = (each for n in range(1, 5) for each in itertools.product("abc", repeat=n))
    assert set(costs(grammar)) == {" ".join(s) for s in lines if re.fullmatch(pattern, "".join(s))}


def test_weights_recursion_and_special_rules():
    text = ['public <x> = /3/ a <y> | /1/ "B c" | /0/ c;', "<y> = <NULL> | b <y> | <VOID> c;"]
    often, seldom = round(math.log(4 / 3), 3), round(math.log(4), 3)
    expected = {"a": often, "a b": often, "a b b": often, "b c": seldom}
    assert costs(graphs.grammar(text), longest=3) == pytest.approx(expected, abs=2e-3)
    assert set(costs(graphs.grammar(text, rule="y"), longest=2)) == {"b", "b b"}


def test_imports_and_a_declared_encoding(tmp_path):
    (tmp_path / "other.gram").write_text("grammar com.x.other; public <p> = b <q>; <q> = c;")
    main = "#JSGF V1.0 ISO8859-1 fr;\ngrammar m; import <com.x.other.*>;\n"
    (tmp_path / "m.gram").write_bytes(f"{main}public <m> = é <p> | <other.p>;".encode("latin-1"))
    assert set(costs(graphs.grammar(tmp_path / "m.gram"), "ébc")) == {"é b c", "b c"}
    (tmp_path / "m.gram").write_text("#JSGF V1.0;\ngrammar m; public <m> = é;", "utf-8")
    assert set(costs(graphs.grammar(tmp_path / "m.gram"), "é")) == {"é"}


def test_every_form_gives_the_same_grammar(tmp_path):
    words = Component.from_arrays(
        "g", inputs=["a", "b", "c"], sources=[0, 1, 0], targets=[1, 2, 2], finals=[2]
    )
    words.fst.write(str(tmp_path / "g.fst"))
    (tmp_path / "g.txt").write_text("0 1 a a\n1 2 b b\n0 2 c c\n2\n")
    forms = [["A, b.", "", "# a note", "c"], pynini.union("a b", "c"), words, words.fst]
    for source in *forms, tmp_path / "g.fst", tmp_path / "g.txt":
        assert costs(graphs.grammar(source)) == {"a b": 0, "c": 0}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("public <a> = x\n(y;", r"line 2: expected \), but found ;"),
        ("public <a> = x", "expected ;, but found the end"),
        ("public <a> = x | ;", "expected a word"),
        ("public <a> = <b>;", "line 1: there is no rule <b>"),
        ("public <a> = x <a> y | z;", "comes back to itself"),
        ("public <a> = <a> y | z;", "comes back to itself"),
        ("<a> = x;", "no public rule"),
        ("public <a> = x;\n<a> = y;", "line 2: <a> is defined twice"),
        ("public <a> = /-1/ x | /2/ y;", "is no weight"),
        ("import <b.c>;\npublic <a> = <c>;", "the grammar b is missing"),
        ("public <a> = " + "(" * 999, "nested too deep"),
        ("public <a> = <VOID>;", "no sentence"),
        ("", "no sentence"),
        ("<?xml version='1.0'?>", "SRGS"),
    ],
)
def test_faults_are_named(text, message):
    with pytest.raises(DataError, match=message):
        graphs.grammar(text.split("\n"))
