"""Words and paths stay text in whatever is written, as independent parsers show."""

import base64
import io
import os
import re
import shlex
import shutil
import subprocess
from html.parser import HTMLParser

import matplotlib
import numpy as np
import pytest
import yaml
from conftest import require
from dask_cluster import require_dask
from markdown_it import MarkdownIt
from output_parsers import cues_in, svg_texts
from random_fsts import loops
from recipe_runs import small_recipe

import cascade
from cascade import Cascade, CascadeError, Component, DataError, Hypothesis, SweepPoint
from cascade._io.audio import find_audio
from cascade._parallel import Workers
from cascade._tasks.live.cues import Cue
from cascade._tasks.live.subtitle_files import CueWriter
from cascade._tasks.report.markdown import markdown
from cascade._tasks.report.page import page
from cascade._tasks.report.results import (
    Cost,
    Curve,
    Estimate,
    Printout,
    Report,
    Result,
    Size,
    Table,
)
from cascade._tasks.report.sentences import Decoded, Text, worst_sentences
from cascade._tasks.scoring.bootstrap import Difference

WORDS = [
    *('"', "'", "\\", "\\N", "\\n", "&amp;", "<b>x</b>", "<script>", "<!--", "]]>", "a->b;}"),
    *("{a|b}", "猫", "%d", "$x^2$", "*a*", "_a_", "~~a~~", "`a`", "[a](b)", "=1+1", "#"),
]
LINE = " ".join(WORDS)
ODD = 'it\'s a  $(shell touch run) `touch run` "x"; #1, 50%: a=b \\ é'
POINT = SweepPoint(matched=True, lm_weight=1, beam=2, wer=3, bleu=4, real_time_factor=5)


def report(text, curves=False):
    """With `text` wherever a user's word can come."""
    found = Hypothesis(source=text, translations={}, cost=1, features={text: 1}, error=text)
    texts = [Text(text, True, [text], [[f"{text} more"]])]
    score = Estimate(
        language=text, is_heard=False, metric="bleu", value=2, low=1, high=3, signature=text
    )
    result = Result(
        **dict.fromkeys(["name", "about", "test", "test_about", "input", "baseline"], text),
        **dict.fromkeys(["weights", "start", "mean_shares"], {text: 1.0}),  # noqa: RUF024
        size=1,
        failed=1,
        scores=[score],
        differences={(text, "bleu"): Difference(value=1, low=0, high=2, p=0.5, relative=None)},
        curves=[Curve(text, text, text, [0, 1], [2, 3], 1)] * 2 * curves,
        sweep=[],
        sizes={text: Size(1, 2)},
        worst=worst_sentences([Decoded(text, found)], texts, {text: 1}, True),
        costs=[Cost(text, 1, 2)],
    )
    return Report(text, text, [Table(text, [result], [Printout(text, text)])], [result])


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(text)
        self.close()

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, [name for name, _ in attributes]))
        self.texts += (value or "" for _, value in attributes)

    def handle_data(self, data):
        self.texts.append(data)


def assert_only_text_differs(html_of, text):
    plain, odd = Page(html_of("PLAIN")), Page(html_of(text))
    assert odd.tags == plain.tags
    assert odd.texts == [each.replace("PLAIN", text) for each in plain.texts]


def test_html():
    assert_only_text_differs(lambda text: page(report(text)), "".join(WORDS))


@pytest.mark.parametrize("text", [LINE, "# a #", "- a", "+ a", "1. a", "> a", "---", "a_b", "a\\"])
def test_markdown(text):
    render = MarkdownIt().enable(["table", "strikethrough"]).render
    assert_only_text_differs(lambda text: render(markdown(report(text))), text)


def test_matplotlib_whatever_the_users_settings(tmp_path, caplog):
    with matplotlib.rc_context({"text.usetex": True, "axes.formatter.use_mathtext": True}):
        cascade.draw_sweep([POINT], tmp_path / "a.svg", title=f"{LINE}\0")
        [image] = re.findall(r'base64,([^"]*)', page(report(LINE, curves=True)))
    texts = svg_texts((tmp_path / "a.svg").read_bytes())
    assert f"{LINE} " in texts and "3.00" in texts
    assert svg_texts(base64.b64decode(image)).count(LINE) == 4  # two axes and two languages
    assert not caplog.messages
    cascade.draw_sweep([POINT], tmp_path / "a.png", title=LINE)
    assert ["the font lacks" in each for each in caplog.messages] == [True]


def test_graphviz_and_its_svg(graphviz):
    words = [*WORDS, "x" * 20_000]
    component = Component("words", loops(*((each, each, 0) for each in [*words, "a\x01", "ε"])))
    assert {*words, "a\\x01", "\\ε"} <= set(svg_texts(cascade.draw(component)))
    model = Cascade([component])
    assert {*WORDS, LINE} <= set(svg_texts(cascade.draw(model, input=LINE)))
    texts = svg_texts(cascade.draw(model.lattice(LINE)))
    assert {f"{each} / 0 (1.00)" for each in WORDS} <= set(texts)


SUBTITLES = [
    *("<i>a</i> <unk> <> <br>", "00:00:01,000 --> 00:00:02,000", "NOTE"),
    *(r"{\an8} {y:i} a\Nb &amp; 1 < 2", LINE),
]


def subtitles(format, start):
    writer = CueWriter(file := io.BytesIO(), format)
    writer.write(Cue(start + k, start + k + 0.5, ("7", line)) for k, line in enumerate(SUBTITLES))
    return file.getvalue().decode()


@pytest.mark.parametrize("format", ["srt", "vtt"])
def test_subtitles(format):
    text = subtitles(format, 359_999.9996)
    assert "100:00:00" in text
    shown = cues_in(text.replace("100:", "01:"), format)  # a parser may stop at 99 hours
    lines = [[line.replace("\u2060", "") for line in each[2]] for each in shown]
    assert lines == [["7", each] for each in SUBTITLES]
    assert text.count("-->") == len(SUBTITLES) and not re.search(r"<[a-z/]", text)
    assert format == "vtt" or not re.search(r"\{\\|\\N|&amp;", text)


def test_a_player_finds_no_markup_in_subrip():
    require(shutil.which("ffmpeg"), "Debian's ffmpeg")
    command = "ffmpeg -loglevel error -f srt -i - -f ass -"
    events = subprocess.check_output(command.split(), input=subtitles("srt", 0), text=True)
    shown = re.findall(r"^Dialogue: (?:[^,]*,){9}7\\N(.*)", events, re.MULTILINE)
    assert [each.replace("\u2060", "") for each in shown] == SUBTITLES


@pytest.mark.parametrize("name", ["no", "null", "010", "1e3", "2024-01-01", "1_000"])
def test_yaml(tmp_path, name):
    Cascade([Component(name, loops(("a", "b", 0)))], language=name).save(tmp_path / ODD)
    saved = yaml.safe_load((tmp_path / ODD / "cascade.yaml").read_bytes())
    assert saved["stages"][0]["text"]["languages"] == list(saved["weights"]) == [name]
    assert cascade.load(tmp_path / ODD).decode("a").translations == {name: "b"}


@pytest.mark.parametrize("name", ["../up", "a: b", "a\nb", "<b>", "=1+1", ""])
def test_a_language_or_a_component_has_a_plain_name(name):
    with pytest.raises(DataError, match="will not do as a name"):
        Cascade([Component("a", loops(("a", "b", 0)))], language=name)
    with pytest.raises(DataError, match="will not do as a name"):
        Component(name, loops(("a", "b", 0)))


def test_a_formula_in_a_csv_is_a_word(tmp_path):
    """Cascade reads CSV, as glossaries, and writes none."""
    (tmp_path / "terms.csv").write_text('=1+1,"=SUM(1,2) ""x"""\n')
    model = Cascade([Component("copy", loops(("<unk>", "<unk>", 0)))])
    edited = cascade.edit(model, glossary={"target": tmp_path / "terms.csv"})
    assert edited.decode("@a =1+1").text == '@a =SUM(1,2) "x"'


@pytest.mark.parametrize("id", [f"-{ODD}", "../up", "a\tb\nc", "x" * 240])
def test_an_id_names_a_file_inside_the_folder(tmp_path, id):
    model = cascade.train_ctc(["<blank>", "a"], text=["a"])
    frames = cascade.Frames(np.array([[0.01, 0.99]]), id=id)
    [path] = cascade.write_subtitles(model, frames, tmp_path / ODD).values()
    assert list((tmp_path / ODD).iterdir()) == [path] and str(path).isprintable()
    assert cues_in(path.read_text(), "srt")[0][2] == ["A."]


def test_make(tmp_path):
    recipe = small_recipe(tmp_path / ODD)
    (recipe / "corpus").rename(recipe / ODD)
    (recipe / "conf.yaml").rename(recipe / f"-{ODD}.yaml")
    settings = f"EXP=-{ODD}", f"CONF=-{ODD}.yaml"
    recipe.make("train", f"DATA={ODD}", *settings)
    assert (recipe / f"-{ODD}/train/phrase/cascade.yaml").exists()
    assert recipe.stale("train", *settings) == []  # DATA is remembered
    logged = shlex.split(recipe.lines(f"-{ODD}/log/train/phrase.log")[1])
    assert f"--source={recipe.folder}/-{ODD}/data/train/text.en" in logged
    assert "line break" in recipe.make("-i", "EXP=a\ntouch run\n", settings[1], fails=True)
    recipe.make("clean", *settings)
    assert not any((recipe / each).exists() for each in ("run", f"-{ODD}"))


def test_a_recipes_list_of_recordings(tmp_path):
    recipe = small_recipe(tmp_path / "recipe")
    names = sorted([f"-{ODD}", "a\nb touch run |", "é and e\u0301", os.fsdecode(b"caf\xe9")])
    (recipe / "corpus/test").mkdir()
    (recipe / "corpus/test.de").unlink()
    (recipe / "corpus/test.en").write_text("a\n" * len(names))
    for rate, name in enumerate(names, 8000):
        with (recipe / f"corpus/test/{name}.au").open("wb") as file:
            file.write(b".snd" + np.array([24, 0, 3, rate, 1], ">u4").tobytes())
    recipe.build("data/test.audio")
    listed = find_audio([recipe / "exp/data/test.audio/wav.scp"])
    assert len(listed) == len(names)
    for rate, audio in enumerate(listed, 8000):
        with audio._open() as signal:
            assert signal.rate == rate


@pytest.fixture
def script(tmp_path, monkeypatch):
    """What a mock sbatch is given for a scheduler's options. It refuses the job."""
    require_dask()
    (tmp_path / "sbatch").write_text('#!/bin/sh\ncp "$1" "$0.script"; exit 1\n')
    (tmp_path / "sbatch").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    monkeypatch.chdir(tmp_path)

    def submitted(*options):
        with pytest.raises(CascadeError) as raised:
            scheduler = shlex.join(["slurm", "--interface", "lo", *options])
            list(Workers(1, scheduler).map_once(abs, [1]))
        if "refused job 1" not in str(raised.value):
            raise raised.value
        return (tmp_path / "sbatch.script").read_text()

    return submitted


def test_a_job_script(script, tmp_path, monkeypatch):
    monkeypatch.setattr("sys.executable", f"/{ODD}/python")
    options = "--comment=a $(touch run); 5%", "-J", "b `c`", "-C", "a|b&c"
    lines = list(filter(None, script(*options, "--log-dir", "logs@é").splitlines()))
    *header, command = lines
    assert all(each.startswith("#") for each in header)
    words = [word for each in header[1:] for word in shlex.split(each)[1:]]
    assert tuple(words[-len(options) :]) == options
    assert words[words.index("-o") + 1].startswith(f"{tmp_path}/logs@é/")
    assert shlex.split(command)[0] == f"/{ODD}/python"


@pytest.mark.parametrize("sign", "\n\"'\\#")
def test_an_option_that_a_job_script_cannot_hold(script, sign):
    for option in "--comment", "--time":
        with pytest.raises(DataError, match="a job script cannot hold"):
            script(option, f"a{sign}touch run")


@pytest.mark.parametrize("sign", " \n\"'$#%:,")
def test_a_folder_that_a_job_script_cannot_name(script, sign):
    with pytest.raises(CascadeError, match="a job script cannot name"):
        script("--log-dir", f"a{sign}j")
