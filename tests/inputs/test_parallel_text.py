"""Parallel text in one file, structured files given as text, and texts that are out of step."""

import csv
import io
import random
import re
import zipfile
from xml.sax.saxutils import escape

import pytest
from command_line import call

import cascade
from cascade import DataError
from cascade._io.parallel import parallel_rows
from cascade._io.structured import sentence_lines

PAIRS = [
    ['"Rain," he said.', "„Regen“, sagte er."],
    ["Snow; <b>ice</b> & hail", "Schnee; <b>Eis</b> & Hagel"],
    ["It is 5, or 6.", "Es sind 5, oder 6."],
]


def table(rows, **options):
    csv.writer(text := io.StringIO(), **options).writerows(rows)
    return text.getvalue()


def tmx(codes=("en-US", "de-DE")):
    def unit(pair):
        texts = (escape(each).replace("&lt;b&gt;", '<bpt i="1">&lt;b&gt;</bpt>') for each in pair)
        variants = zip(codes, texts, strict=True)
        return "".join(f'<tuv xml:lang="{c}"><seg>{t}</seg></tuv>\n' for c, t in [*variants][::-1])

    units = "".join(f"<tu><note>no</note>{unit(pair)}</tu>" for pair in PAIRS)
    head = f'<?xml version="1.0"?>\n<tmx version="1.4"><header srclang="{codes[0]}"/>'
    return f"{head}<body>{units}</body></tmx>"


FORMS = {
    "plain.tsv": "".join(f"{a}\t{b}\n" for a, b in PAIRS),
    "ids.txt": "".join(f"{k}\t{a}\t{k + 9}\t{b}\n" for k, (a, b) in enumerate(PAIRS)),
    "excel.tsv": table(PAIRS, delimiter="\t"),
    "bars.txt": "".join(f"{a} ||| {b}\n" for a, b in PAIRS),
    "commas.csv": table(PAIRS),
    "roles.csv": "sep=;\n" + table([["source", "target"], *PAIRS], delimiter=";"),
    "named.csv": table([["Export"], [], ["id", "German", "English", "Note"]])
    + table([["k", b, a, "x"] for a, b in PAIRS]),
    "memory.tmx": tmx(),
    "other-source.tmx": tmx(("sv", "DE")),
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("name", FORMS)
def test_one_file_with_both_sides(name, encoding, tmp_path):
    (path := tmp_path / name).write_bytes(FORMS[name].encode(encoding))
    assert list(map(list, parallel_rows(path, {"de": path}, "en", None))) == PAIRS


def test_the_command_trains_on_a_table(tmp_path):
    (path := tmp_path / "pairs.csv").write_text(table(PAIRS * 5))
    call("train", "phrase", "--source", path, "--target", "de", "-o", tmp_path / "m")
    assert call("translate", tmp_path / "m", input=PAIRS[2][0])[0] == [PAIRS[2][1]]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.csv", "a,b\nc,d\ne,f,g\n", "line 3: it has 3 cells"),
        ("a.csv", 'a,b\nc,"d\ne,f\n', "line 2: a quotation mark"),
        ("a.csv", "en,fr\na,b\n", "no column for de"),
        ("a.tsv", "a\nb\n", "1 column for 2 languages"),
        ("a.tmx", tmx(("en", "fr")), "no text in de, only in fr, en"),
        ("a.tmx", tmx()[:-20], "XML is damaged"),
    ],
    ids=range(6),
)
def test_a_wrong_table_is_refused(name, text, cause, tmp_path):
    (path := tmp_path / name).write_text(text)
    with pytest.raises(DataError, match=cause):
        cascade.train_phrase(path, {"de": path})


STRUCTURED = {
    "PO": '# A comment\n#: a.c:1\nmsgid "Rain"\nmsgstr "Regen"\n',
    "XLIFF": '<?xml version="1.0"?>\n<xliff version="1.2"></xliff>\n',
    "JSON": '{\n  "rain": "Regen"\n}\n',
    "HTML": "<!DOCTYPE html>\n<p>Rain</p>\n",
    "TMX": tmx(),
    "PDF": "%PDF-1.7\n",
}


@pytest.mark.parametrize("format", STRUCTURED)
def test_a_structured_file_is_refused_by_name(format, weather_spanish, tmp_path):
    (path := tmp_path / "input.txt").write_text(STRUCTURED[format])
    assert format in call("translate", weather_spanish, path, status=1)[1]
    assert format in call("translate", weather_spanish, input=STRUCTURED[format], status=1)[1]
    assert call("translate", weather_spanish, path, "--from", "text")[0]
    for use in (
        lambda: cascade.train_phrase(path, {"de": ["a"]}),
        lambda: cascade.score(path, [path]),
    ):
        with pytest.raises(DataError, match=format):
            use()


def test_a_workbook_is_named(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "pairs.xlsx", "w") as workbook:
        workbook.writestr("xl/workbook.xml", "")
    with pytest.raises(DataError, match="Excel workbook"):
        cascade.train_phrase(path, {"de": path})


@pytest.mark.parametrize(
    "first", ["{0} files", '["Hi"] he said', "<b>Hi</b>", "# 1", "12:30 --> 1"]
)
def test_prose_that_starts_oddly_is_prose(first, tmp_path):
    (path := tmp_path / "text").write_text(f"{first}\nThe msgid is wrong.\n")
    assert next(sentence_lines(path)) == first


def test_blank_lines_at_the_end_of_one_text_are_ignored():
    assert list(parallel_rows(["a", "", " "], {"de": ["b"]}, "en", None)) == [("a", "b")]
    with pytest.raises(DataError, match=r"3 lines but .* 1"):
        list(parallel_rows(["a", "", "c"], {"de": ["b"]}, "en", None))


def test_texts_out_of_step_get_a_warning_that_says_where(caplog):
    def warning(source, target):
        caplog.clear()
        cascade.train_joint(source, {"xx": target}, tokenized=True, speech=False, order=1)
        return "".join(line for line in caplog.messages if "step" in line or "copy" in line)

    rng = random.Random(0)
    lengths = [rng.randint(3, 15) for _ in range(600)]
    source, target = ["a " * n for n in lengths], ["b " * (n + rng.randint(-2, 2)) for n in lengths]
    assert not warning(source, target)
    found = re.search(r"line (\d+).* 2 earlier", warning(source[:-2], target[:330] + target[332:]))
    assert abs(int(found[1]) - 331) <= 3
    assert "from line 1:" in warning(source, rng.sample(target, len(target)))
    assert "same lines" in warning(source, source)
