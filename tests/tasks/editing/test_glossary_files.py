from functools import partial

import pytest

import cascade
from cascade._tasks.editing.glossary_files import read_glossary

ENTRIES = [("hail", "Graupel"), ("heavy rain", "Starkregen")]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        *(("", f"{{0}}{mark}{{1}}") for mark in ["\t", ", ", ";", " = ", " -> ", " | ", ": "]),
        ("English,German,Note", "{0},{1},weather"),
        ("Terms of 2024\n\nde;fr;en", "{1};grêle;{0}"),
        ("Source term\tComment\tTranslation", "{0}\t\t{1}"),
    ],
)
def test_separators_headers_and_notes(header, row):
    lines = [*header.splitlines(), *(row.format(*each) for each in ENTRIES)]
    assert [(e.source, e.target) for e in read_glossary(lines, None, "en", "de")] == ENTRIES


@pytest.mark.parametrize("line", ["English,Englisch", "it,es", "source,Quelle"])
def test_an_entry_that_names_a_language_is_no_header(line):
    assert len(read_glossary([line], None, "en", "de")) == 1


@pytest.fixture(
    scope="module", params=[cascade.train_phrase, partial(cascade.train_joint, speech=False)]
)
def model(request):
    pairs = [("It is new.", "Es ist neu."), ("it is 7", "es ist 7"), ("hail", "Hagel")] * 5
    pairs += [("it", "es"), ("is", "ist"), ("new", "neu"), ("room 7", "Raum 7")] * 5
    sources, targets = zip(*pairs, strict=True)
    return request.param(sources, {"de": targets})


def test_capitals_and_numbers_match_only_as_they_are_spelled(model, tmp_path, caplog):
    caplog.set_level("INFO", "cascade")
    terms = {"IT": "EDV", "room 101": "Labor", "it room": "Serverraum"}
    cascade.edit(model, glossary={"de": terms}).save(tmp_path / "m")
    assert "3 entries; 1 with capitals" in caplog.text
    edited = cascade.load(tmp_path / "m")
    lines = ["IT is new.", "It is new.", "room 101", "room 102", "IT room"]
    wanted = ["EDV ist neu.", "Es ist neu.", "Labor", "Raum 102", "Serverraum"]
    assert [edited.decode(line).text for line in lines] == wanted


def test_swapped_columns_get_a_warning(model, caplog):
    cascade.edit(model, glossary={"de": ["hail\tGraupel"]})
    assert "swapped" not in caplog.text
    cascade.edit(model, glossary={"de": ["Graupel\thail"]})
    assert "line 1: the columns seem swapped" in caplog.text


def test_a_term_is_found_in_a_script_without_spaces():
    model = cascade.train_phrase(
        ["雪が降る", "雨が降る"] * 9, {"en": ["snow falls", "rain falls"] * 9}
    )
    assert (
        "fall-out"
        in cascade.edit(model, glossary={"en": {"降": "fall-out"}}).decode("雪が降る").text
    )
