import json
import re
from itertools import chain, pairwise

import pytest
from command_line import call

import cascade
from cascade._tasks.demo import DATA

HAIL = "in the morning there will be hail in the mountains"


def test_translate_text_from_standard_input(weather):
    lines, log = call("translate", weather, input=f"{HAIL}.\n\nSnow in Oz.")
    assert lines[0].split("\t") == [
        (DATA / f"test.{language}").read_text(encoding="utf-8").splitlines()[1]
        for language in ("es", "de", "fr")
    ]
    assert lines[1] == "" and lines[2].count("Oz") == 3
    assert "unknown words copied through: 1" in log


def test_translate_audio_as_json(weather):
    lines, _ = call("translate", weather, DATA / "audio", "--json", "--jobs", 2)
    record, weights = json.loads(lines[1]), cascade.load(weather).weights
    assert list(record) == ["id", "source", "translations", "cost", "features"]
    assert (record["id"], record["source"]) == ("02", HAIL)
    assert record["cost"] == pytest.approx(
        sum(weights[k] * v for k, v in record["features"].items())
    )


def test_train_lm_then_asr_then_score(tmp_path):
    lm, model, heard = tmp_path / "lm.arpa.gz", tmp_path / "asr", tmp_path / "heard"
    call("train", "lm", DATA / "train.en", "-o", lm, "--order", 4, "--smoothing", "witten-bell")
    (line,), _ = call("perplexity", lm, DATA / "test.en")
    assert line.startswith(f"perplexity {cascade.perplexity(lm, DATA / 'test.en').with_oovs:.2f}")
    call("train", "asr", "--lm", lm, "-o", model)
    heard.write_text("\n".join(call("transcribe", model, DATA / "audio")[0]))
    scores, _ = call(
        "score", heard, "--reference", DATA / "test.en", "--metric=wer", "--metric=per"
    )
    assert [line.split()[:2] for line in scores] == [["WER", "0.00"], ["PER", "0.00"]]
    assert "use `cascade transcribe`" in call("translate", model, status=1)[1]


def test_train_joint_and_info(tmp_path):
    files = "--source", DATA / "train.en", "--target", f"de={DATA / 'train.de'}"
    call("train", "joint", *files, "--no-speech", "-o", tmp_path / "one")
    call("train", "joint", *files, "--no-speech", "-o", tmp_path / "two", "--jobs", 2)
    assert (tmp_path / "one/joint.fst").read_bytes() == (tmp_path / "two/joint.fst").read_bytes()
    lines, _ = call("info", tmp_path / "one")
    joint = cascade.load(tmp_path / "one")["joint"].fst
    assert lines[1].split() == ["gives:", "de"]
    assert lines[4].split()[:2] == ["joint", f"{joint.num_states():,}"]


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("info absent", 1, "absent is not a model"),
        ("train lm absent -o lm.arpa", 1, "absent: cannot read"),
        ("train joint --source a --target de=b -o .", 1, "is not a model"),
        ("train joint --source a --target b.de -o model", 2, "LANG=FILE"),
        ("train asr --text a --lm b -o model", 2, "not both"),
        ("translate model --beam 0", 2, "above 0"),
        ("translate model --jobs 0", 2, "--jobs"),
    ],
)
def test_errors(command, status, message, tmp_path, monkeypatch):
    (tmp_path / "a file").touch()
    monkeypatch.chdir(tmp_path)
    lines, log = call(*command.split(), status=status)
    assert not lines and message in log
    assert status == 2 or log.count("\n") == 1


def test_nbest_lists_as_moses_writes_them_and_as_json(weather_spanish):
    expected = cascade.load(weather_spanish).decode(HAIL, nbest=3)
    lines, _ = call("translate", weather_spanish, "--nbest", 3, input=f"\n{HAIL}\n")
    fields = [line.split(" ||| ") for line in lines[1:]]
    assert [each[:2] for each in fields] == [["1", each.text] for each in expected]
    assert float(fields[2][3]) == pytest.approx(-expected[2].cost, abs=1e-4)
    (line,), _ = call("translate", weather_spanish, "--nbest", 3, "--json", input=HAIL)
    record = json.loads(line)
    listed = record.pop("nbest")
    assert listed[0] == record
    assert [each["translations"] for each in listed] == [each.translations for each in expected]


def test_segments_cover_the_source_once(weather_spanish):
    (line,), _ = call("translate", weather_spanish, "--segments", input=HAIL)
    spans = [range(int(a), int(b) + 1) for a, b in re.findall(r"\|(\d+)-(\d+)\|", line)]
    assert sorted(chain(*spans)) == list(range(len(HAIL.split())))
    assert "granizo" in line


def test_a_lattice_of_translations_has_the_best_one(weather):
    (line,), _ = call("translate", weather, "--to", "plf", "--language", "fr", input=HAIL)
    (best,), _ = call("lattice", input=line)
    (expected,), _ = call("translate", weather, input=HAIL)
    assert "".join(best.split()) == "".join(expected.split("\t")[2].lower().split())


@pytest.mark.parametrize("format", ["plf", "slf", "kaldi"])
def test_speech_reaches_a_phrase_model_through_files(
    weather_asr, weather_spanish, tmp_path, format
):
    recording, file = DATA / "audio/02.flac", tmp_path / "heard"
    file.write_text("\n".join(call("transcribe", weather_asr, recording, "--to", format)[0]))
    expected = cascade.load(weather_spanish).decode(f"{HAIL}.").text
    assert call("translate", weather_spanish, file)[0] == [expected]


def test_ctm_has_each_word_in_its_time(weather):
    lines, _ = call("transcribe", weather, DATA / "audio/02.flac", "--to", "ctm")
    rows = [line.split() for line in lines]
    assert [row[4] for row in rows] == HAIL.split()
    assert all(float(a[2]) + float(a[3]) <= float(b[2]) + 1e-6 for a, b in pairwise(rows))


def test_a_model_tuned_on_audio_keeps_its_recogniser(weather_asr, weather_spanish, tmp_path):
    audio, references = DATA / "audio", DATA / "test.es"
    assert "--asr" in call("translate", weather_spanish, audio, status=1)[1]
    options = "--asr", weather_asr, "--coupling", "confusion", "--iterations", 1, "-o", tmp_path
    call("tune", weather_spanish, audio, "--reference", references, *options)
    info = "\n".join(call("info", tmp_path)[0])
    assert "coupled by confusion" in info and "posterior=" in info
    assert cascade.score(call("translate", tmp_path, audio)[0], [references]).value > 80
    assert call("transcribe", tmp_path, audio / "02.flac")[0] == [HAIL]
