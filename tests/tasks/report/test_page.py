from dataclasses import astuple
from html.parser import HTMLParser

import pytest

from cascade import Hypothesis
from cascade._tasks.report.markdown import markdown
from cascade._tasks.report.page import page
from cascade._tasks.report.results import Estimate, Printout, Report, Result, Size, Table
from cascade._tasks.report.sentences import Decoded, Text, mean_shares, worst_sentences

ODD = '<script>alert("x")</script> &amp; | <!--'
WEIGHTS = {"lm": 0.5, "penalty": -1.0}


def decoded(*lines):
    features = {"lm": 8.0, "penalty": 3.0, "lattice": 1.0}
    return [
        Decoded(
            f"{n} {ODD}",
            Hypothesis(source=ODD, translations={"de": x}, cost=3.0, features=features),
        )
        for n, x in enumerate(lines)
    ]


def worst(lines, *references):
    text = Text("de", True, lines, list(references))
    return worst_sentences(decoded(*lines), [text], WEIGHTS, True)


def test_the_worst_come_first_with_edits_against_the_closest_reference():
    lines = ["right", "no", "x a b C d f", "words"]
    found = worst(lines, ["right", "yes", "q", ""], ["other", "yes", "a b c d e f", ""])
    assert [(each.id[0], each.errors, each.length) for each in found] == [
        *(("2", 3, 6), ("3", 1, 0), ("1", 1, 1))
    ]
    assert list(map(astuple, found[0].alignments[0].runs)) == [
        *(("insert", "x", ""), ("equal", "a b", "a b"), ("substitute", "C", "c")),
        *(("equal", "d", "d"), ("delete", "", "e"), ("equal", "f", "f")),
    ]


def test_prose_is_compared_without_case_and_punctuation_but_shown_with_them():
    text = Text("de", False, ["Yes, a Cat !"], [["yes a well-fed cat."]])
    (sentence,) = worst_sentences(decoded("Yes, a Cat !"), [text], WEIGHTS, True)
    assert list(map(astuple, sentence.alignments[0].runs)) == [
        *(("equal", "Yes, a", "yes a"), ("delete", "", "well fed"), ("equal", "Cat !", "cat."))
    ]


def test_the_shares_add_up_to_the_cost():
    (sentence,) = worst(["a"], ["b"])
    assert sentence.shares == pytest.approx({"lm": 4, "penalty": -3, "(input)": 2})


def test_words_stay_text():
    score = Estimate(
        language="de", is_heard=False, metric="bleu", value=1, low=0, high=2, signature=ODD
    )
    result = Result(
        **dict.fromkeys(["about", "test_about"], ODD),
        **{name: [] for name in ("curves", "sweep", "costs")},
        name="system",
        test="test",
        input="text",
        size=1,
        failed=0,
        scores=[score],
        baseline=None,
        differences={},
        sizes={ODD: Size(1, 1)},
        weights={ODD: 1.0},
        start=None,
        mean_shares=mean_shares([each.hypothesis for each in decoded("a")], WEIGHTS),
        worst=worst([f"{ODD} b"], [f"{ODD} <b>"]),
    )
    report = Report(ODD, ODD, [Table(ODD, [result], [Printout("command", ODD)])], [result])
    parser, tags, texts = HTMLParser(), [], []
    parser.handle_starttag = lambda name, _: tags.append(name)
    parser.handle_data = texts.append
    parser.feed(page(report))
    assert "script" not in tags and "<b>" in texts
    assert sum(ODD in each for each in texts) == 15
    assert "<script>" not in markdown(report).split("command:")[0]
