"""conf.yaml and the sets that it describes, without Make."""

import gzip
import os
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import soundfile
import typer

from cascade import CascadeError
from cascade._cli import app
from cascade._cli.recipe import CommandLine
from cascade._io.audio import find_audio
from cascade._tasks.recipes import drafts
from cascade._tasks.recipes.experiment import Experiment
from cascade._tasks.recipes.plan import Plan
from cascade._tasks.recipes.steps import digest

CONF = """languages: [en, no]
sets:
  train: train
  test: test
models:
  m: {kind: phrase}
systems:
  s: {model: m}
"""
LAUGHS = ", ".join(f"&a{n + 1} [*a{n}, *a{n}, *a{n}]" for n in range(30))
AXES = ", ".join(f"w{n}: [1, 2, 3]" for n in range(30))


@pytest.fixture
def plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def plan(old="", new="", *variables):
        assert old in CONF
        Path("conf.yaml").write_text(CONF.replace(old, new, 1), encoding="utf-8")
        return Plan(Experiment.of(variables), CommandLine(typer.main.get_command(app)))

    return plan


def make(plan, *steps):
    for name in steps:
        Path("exp", name).mkdir(parents=True)
        plan.step(name).job().make(Path("exp", name))
    return Path("exp", steps[-1])


def write(files):
    for name, content in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("kind: phrase", "kind: phrase, ordr: 3", "line 6: .* 'ordr'; did you mean order"),
        ("kind: phrase", "kind: phrase, jobs: 2", "line 6: .*JOBS="),
        ("kind: phrase", "kind: phrase, pruning: maybe", "line 6: pruning takes true or false"),
        ("kind: phrase", "order: 3", "line 6: a model needs one of `kind`"),
        ("kind: phrase", "kind: phrase, lm-text: $EXP/decode/s/text.no", "break the circle"),
        ("model: m", "model: n", "line 8: there is no model 'n'"),
        ("model: m", "model: m, tune: dev", "line 8: there is no set 'dev'"),
        ("model: m", "model: m, model: m", "line 8: 'model' is given twice"),
        ("model: m", "model: m, weights: {target_lm: nan}", "line 8: target_lm takes a number"),
        ("model: m", "model: m, tune: {set: test, grid: {a: [1]}}", "for recognisers"),
        ("  s:", "  $(shell date):", "line 8: .* will not do as a name"),
        ("  s:", "\ts:", "line 8: not valid YAML"),
        ("{model: m}", "&s {<<: *s}", "line 8"),
        ("test: test", "test: {text: {en: []}}", "line 4: a set needs"),
        ("test: test", f"test: {{from: test, first: {'9' * 5000}}}", "line 4: first takes a whole"),
        ("sets:", f"templates: {'[' * 60}\nsets:", "line 2: nested over 50"),
        ("sets:", f"templates: {'[' * 10**5}\nsets:", "line 2: .*nest"),
        ("sets:", f"templates: [&a0 x, {LAUGHS}]\nsets:", "line 2: over 200,000 values"),
        ("model: m", f"model: m, tune: {{set: test, grid: {{{AXES}}}}}", "over 100,000 points"),
        ("systems:", "sytems:", "line 7: .*did you mean systems"),
    ],
    ids=lambda value: value[:40],
)
def test_a_fault_is_refused_with_its_line(plan, old, new, message):
    with pytest.raises(CascadeError, match=message):
        plan(old, new).stale(["report/page"])


def test_options_become_those_of_the_command(plan):
    write({f"train.{each}": "a\n" for each in ("en", "no")})
    options = "pruning: no, tokenized: true, max_phrase_length: 010, alignment: {no: a b.txt}"
    planned = plan("kind: phrase", f"kind: phrase, {options}")
    make(planned, "data/train")
    job = planned.step("train/m").job()
    assert job.commands == [
        "cascade train phrase --source=exp/data/train/text.en --source-language=en "
        "--target=no=exp/data/train/text.no '--alignment=no=a b.txt' --max-phrase-length=010 "
        "--no-pruning --tokenized --output=exp/train/m"
    ]
    assert job.inputs[-1] == Path("a b.txt")


def test_an_option_is_a_name_unless_it_is_a_file(plan):
    def command(value):
        [line] = plan("phrase", f"dictation, classes: {value}").step("train/m").job().commands
        return line

    assert "--classes=20 " in command(20) and "--classes=own/name " in command("own/name")
    assert "--classes=exp/local/classes " in command("$EXP/local/classes")
    write({"data/own/name": ""})
    planned = plan("phrase", "dictation, classes: own/name", "DATA=data")
    assert planned.step("train/m").job().inputs[-1] == Path("data/own/name").absolute()


def test_the_commands_are_foretold_before_there_is_data(plan):
    write({"test.en": "", "test.no.1": "", "test.no.2": ""})
    [line] = plan("{model: m}", "{model: m, tune: test}").step("tune/s").job().commands
    assert " --reference=exp/data/test/text.no.0 --reference=exp/data/test/text.no.1 " in line


def test_text_comes_in_any_form_and_references_are_numbered(plan):
    write(
        {
            "test.en.gz": gzip.compress(b"a\nb\nc"),
            "test.no.1": "x\r\nbla\u030a\r\nz\r\n".encode("utf-16"),
            "test.no.2": "\ufeffx\ny\u2028y\nz\n",
        }
    )
    folder = make(plan("test: test", "test: {from: test, skip: 1}", "SUBSET=1"), "data/test")
    texts = {each.name: each.read_text(encoding="utf-8") for each in folder.glob("text.*")}
    assert texts == {"text.en": "b\n", "text.no.0": "blå\n", "text.no.1": "y\u2028y\n"}


def test_a_legacy_code_page_must_be_named(plan):
    write({"test.en": "café\n".encode("cp1252")})
    with pytest.raises(CascadeError, match=r"line 1: not utf-8 text; .* encoding: cp1252"):
        make(plan(), "data/test")
    Path("exp/data/test").rmdir()
    folder = make(plan("test: test", "test: {from: test, encoding: cp1252}"), "data/test")
    assert (folder / "text.en").read_text(encoding="utf-8") == "café\n"


@pytest.fixture
def kaldi(plan):
    samples = np.arange(32000, dtype=np.int16).reshape(-1, 2)
    soundfile.write("long talk.wav", samples, 8000)
    write(
        {
            "test/text": "a first\nb\tsecond one\n",
            "test/text.no": "b to\n\na en\n",
            "test/wav.scp": "talk long talk.wav\npiped cat 'long talk.wav' |\n",
            "test/segments": "b piped 1.5 -1 1\na talk 0.25 1.0\n",
        }
    )
    return samples


def test_a_kaldi_folder_is_matched_by_id_and_cut_into_segments(plan, kaldi):
    planned = plan("test: test", "test: {from: test, allow-pipes: true}")
    folder = make(planned, "data/test", "data/test.audio")
    assert Path("exp/data/test/text.no").read_text() == "en\nto\n"
    assert [each.id for each in find_audio([folder / "wav.scp"])] == ["a", "b"]
    first, second = (soundfile.read(p)[0] * 2**15 for p in sorted(folder.glob("*/*.wav")))
    assert np.array_equal(first, kaldi[2000:8000].mean(axis=1))
    assert np.array_equal(second, kaldi[12000:, 1])


def test_segments_are_cut_from_any_audio(plan, kaldi):
    tone = 0.5 * np.sin(np.arange(48000) * 0.1)
    soundfile.write("talk.mp3", tone, 16000)
    soundfile.write("talk.sph", tone, 16000, format="NIST")
    write({"talk.sph.gz": gzip.compress(Path("talk.sph").read_bytes())})
    write(
        {
            "test/wav.scp": "talk talk.mp3\npiped talk.sph.gz",
            "test/segments": "a talk 1 2\nb piped 1 2",
        }
    )
    for file in make(plan(), "data/test", "data/test.audio").glob("*/*.wav"):
        assert soundfile.read(file)[0] == pytest.approx(tone[16000:32000], abs=0.05)


@pytest.mark.parametrize(
    ("file", "content", "message"),
    [
        ("wav.scp", "talk x.wav\npiped touch run |\n", "allow-pipes: true"),
        ("text.no", "a en\n", "text.no lacks 1 of the 2 ids, such as 'b'"),
        ("text", "a x\na y\n", "line 2: the id 'a' is repeated"),
        ("segments", "a talk 2 1\nb talk 0 1\n", "id 'a': write a recording's id, a start"),
        ("segments", "a talk 0 1\nb gone 0 1\n", "has no recording 'gone'"),
        ("segments", "a talk 0 1\nb talk 5 6\n", "'b': the segment lies outside"),
        ("segments", "a talk 0 1\nb talk 0 1 2\n", "has no channel 2"),
    ],
)
def test_a_faulty_kaldi_folder_is_refused(plan, kaldi, file, content, message):
    write({f"test/{file}": content})
    with pytest.raises(CascadeError, match=message):
        make(plan(), "data/test", "data/test.audio")
    assert not os.path.lexists("run")


def test_recordings_go_with_lines_by_their_order(plan):
    write({"test.en": "a\nb\nc\n", "test/1.wav": "", "test/2 b.wav": "", "test/3.wav": ""})
    planned = plan("test: test", "test: {from: test, skip: 1, first: 1}")
    scp = make(planned, "data/test", "data/test.audio") / "wav.scp"
    assert scp.read_text() == f"2_b {Path.cwd()}/test/2 b.wav\n"
    Path("test/3.wav").unlink()
    with pytest.raises(CascadeError, match="2 recordings but the set test has 3 lines"):
        planned.step("data/test.audio").job()


def test_an_id_that_two_recordings_have_is_refused(plan):
    write({"test/text": "a first\n", "talks/monday/a.wav": "", "talks/tuesday/a.wav": ""})
    with pytest.raises(CascadeError, match="several recordings with the id 'a'"):
        make(plan("test: test", "test: {from: test, audio: talks}"), "data/test", "data/test.audio")


@pytest.mark.parametrize("is_stopped", [False, True])
def test_a_draft_replaces_an_output_where_folders_cannot_be_swapped(plan, monkeypatch, is_stopped):
    monkeypatch.setattr(drafts, "exchange", lambda *_: False)
    write({"out/file": "old"})
    with suppress(OSError), drafts.draft_of(Path("out"), Path("scratch")) as draft:
        write({draft / "file": "new"})
        if is_stopped:
            raise OSError
    assert Path("out/file").read_text() == ("old" if is_stopped else "new")
    assert not Path("scratch").exists()


def test_numbers_that_sort_as_text_get_a_warning(plan, caplog):
    write({"test.en": "a\nb\n", "test/talk2.wav": "", "test/talk10.wav": ""})
    make(plan(), "data/test", "data/test.audio")
    assert "talk10 comes before talk2" in caplog.text


def test_a_link_that_leads_back_up_is_not_followed(plan):
    write({"corpus/text": "a"})
    before = digest(Path("corpus"), Experiment.of([]))
    for name in "one", "two":
        Path("corpus", name).symlink_to(".")
    assert digest(Path("corpus"), Experiment.of([])) == before
