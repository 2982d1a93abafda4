import json
import shutil

import pytest
from command_line import run

import cascade
from cascade._demo import DATA

HAIL = "in the morning there will be hail in the mountains"


def test_translate_text_from_standard_input(weather):
    lines, log = run("translate", weather, input=f"{HAIL}.\n\nSnow in Oz.")
    assert lines[0].split("\t") == [
        (DATA / f"test.{language}").read_text(encoding="utf-8").splitlines()[1]
        for language in ("es", "de", "fr")
    ]
    assert lines[1] == "" and lines[2].count("Oz") == 3
    assert "unknown words copied through: 1" in log


def test_translate_audio_as_json(weather):
    lines, _ = run("translate", weather, DATA / "audio", "--json", "--jobs", 2)
    record, weights = json.loads(lines[1]), cascade.load(weather).weights
    assert list(record) == ["id", "source", "translations", "cost", "features"]
    assert (record["id"], record["source"]) == ("02", HAIL)
    assert record["cost"] == pytest.approx(
        sum(weights[k] * v for k, v in record["features"].items())
    )


def test_a_bad_recording_keeps_its_line_and_the_rest_are_decoded(weather, tmp_path):
    shutil.copy(DATA / "audio/02.flac", tmp_path / "good one.flac")
    (tmp_path / "bad.wav").write_text("not audio")
    lines, log = run("transcribe", weather, tmp_path, status=1)
    assert lines == ["", HAIL]
    assert log.count("\n") == 1 and "bad.wav" in log


def test_train_lm_then_asr_then_score(tmp_path):
    lm, model, heard = tmp_path / "lm.arpa.gz", tmp_path / "asr", tmp_path / "heard"
    run("train", "lm", DATA / "train.en", "-o", lm, "--order", 4, "--smoothing", "witten-bell")
    (line,), _ = run("perplexity", lm, DATA / "test.en")
    assert line.startswith(f"perplexity {cascade.perplexity(lm, DATA / 'test.en').with_oovs:.2f}")
    run("train", "asr", "--lm", lm, "-o", model)
    heard.write_text("\n".join(run("transcribe", model, DATA / "audio")[0]))
    scores, _ = run("score", heard, "--reference", DATA / "test.en", "--metric=wer", "--metric=per")
    assert [line.split()[:2] for line in scores] == [["WER", "0.00"], ["PER", "0.00"]]
    assert "use `cascade transcribe`" in run("translate", model, status=1)[1]


def test_train_joint_and_info(tmp_path):
    files = "--source", DATA / "train.en", "--target", f"de={DATA / 'train.de'}"
    run("train", "joint", *files, "--no-speech", "-o", tmp_path / "one")
    run("train", "joint", *files, "--no-speech", "-o", tmp_path / "two", "--jobs", 2)
    assert (tmp_path / "one/joint.fst").read_bytes() == (tmp_path / "two/joint.fst").read_bytes()
    lines, _ = run("info", tmp_path / "one")
    joint = cascade.load(tmp_path / "one")["joint"].fst
    assert lines[1].split() == ["gives:", "de"]
    assert lines[4].split()[:2] == ["joint", f"{joint.num_states():,}"]


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("info absent", 1, "absent is not a model"),
        ("train lm absent -o lm.arpa", 1, "absent: cannot read"),
        ("train joint --source a --target de=b -o .", 1, "is not a model"),
        ("train joint --source a --target b -o model", 2, "LANG=FILE"),
        ("train asr --text a --lm b -o model", 2, "not both"),
        ("translate model --beam 0", 2, "above 0"),
        ("translate model --jobs 0", 2, "--jobs"),
    ],
)
def test_errors(command, status, message, tmp_path, monkeypatch):
    (tmp_path / "a file").touch()
    monkeypatch.chdir(tmp_path)
    lines, log = run(*command.split(), status=status)
    assert not lines and message in log
    assert status == 2 or log.count("\n") == 1
