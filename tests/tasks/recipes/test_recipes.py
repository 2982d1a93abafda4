"""Each recipe, from clean to report."""

import json
import re
import shutil
import tarfile
from pathlib import Path

import pytest
import sacrebleu
from conftest import require

import cascade

RECIPES = Path(__file__).parents[3] / "recipes"


def scores(recipe, system):
    found = json.loads((recipe / f"exp/score/{system}/scores.json").read_text())
    return {(each["language"], each["metric"]): each["value"] for each in found}


def test_weather_whole(copied):
    recipe = copied("weather")
    steps = recipe.steps_in(recipe.make("-j2"))
    assert {step.split("/")[0] for step in steps} == {
        *("data", "train", "graph", "tune", "decode", "score", "report")
    }
    assert all((recipe / f"exp/log/{step}.log").stat().st_size for step in steps)
    assert "Nothing to be done" in recipe.make()

    assert scores(recipe, "joint-speech")["en", "wer"] < 10
    references = (cascade.demo_data() / "train.de").read_text(encoding="utf-8").splitlines()[750:]
    bleu = sacrebleu.corpus_bleu(recipe.lines("exp/decode/phrase-text/text.de"), [references])
    assert scores(recipe, "phrase-text")["de", "bleu"] == bleu.score > 80
    page = (recipe / "exp/report/index.html").read_text(encoding="utf-8")
    assert f"<b>{bleu.score:.2f}</b>" in page and "tok:13a" in page
    assert page.count("<img") == 2 and "<mark" in page  # the tuning curve and the sweep
    assert re.findall(r'(?:src|href)="(?!data:|#)', page) == []


@pytest.mark.parametrize(
    ("name", "corpus", "size", "systems", "system", "language", "metric"),
    [
        ("multi30k", "multi30k", 4, "de joint-speech steered", "steered", "en", "wer"),
        ("fisher", "fisher-callhome", 12, "", "lattice", "en", "bleu"),
        ("prompts", "asterisk", 3, "held-out", "speech", "en", "wer"),
        ("an4", "an4", 4, "", "unit-lattice", "en", "wer"),
    ],
)
def test_on_a_subset(copied, shared, name, corpus, size, systems, system, language, metric):
    require(shutil.which("flite") or name in ("fisher", "prompts"), "Debian's flite")
    recipe = copied(name)
    settings = f"SUBSET={size}", f"SYSTEMS={systems}", "MIRROR=file:///never-download"
    output = recipe.build(f"DATA={shared / corpus}", *settings)
    assert "not the published" not in output
    assert "Nothing to be done" in recipe.make(*settings)
    assert len(recipe.lines(f"exp/decode/{system}/text.{language}")) == size
    value = scores(recipe, system)[language, metric]
    assert value < 70 if metric == "wer" else value > 1
    assert f"<b>{value:.2f}</b>" in (recipe / "exp/report/index.html").read_text(encoding="utf-8")
    # The longer comparisons are at least planned, and the checksums are of all that is there.
    assert "report/page" in recipe.stale("SYSTEMS=all", "-B")
    if name != "prompts":
        listed = [line.split()[1] for line in recipe.lines("SHA256SUMS")]
        assert all((shared / corpus / each).exists() for each in listed)


def test_librispeech_from_an_archive_of_its_own_form(copied, shared, wav2vec2, tmp_path):
    excerpt, recipe = shared / "librispeech-unseen/test", copied("librispeech")
    lines = sorted(cascade.read_lines(excerpt / "text"), key=len)[8:11]
    (tmp_path / "1-1.trans.txt").write_text("".join(f"{line.upper()}\n" for line in lines))
    files = [excerpt / f"audio/{line.split()[0]}.flac" for line in lines]
    with tarfile.open(tmp_path / "test-clean.tar.gz", "w:gz") as archive:
        for file in *files, tmp_path / "1-1.trans.txt":
            archive.add(file, f"LibriSpeech/test-clean/1/1/{file.name}")
    recipe.make(f"DATA={tmp_path}", "SYSTEMS=network", "MIRROR=file:///never-download", "score")
    assert scores(recipe, "network")["en", "wer"] < 40
    assert "report/page" in recipe.stale("SYSTEMS=all", "-B")


def test_template_in_other_languages_with_its_own_rule_and_cascade(copied):
    recipe = copied("template")
    recipe.edit("conf.yaml", "[en, de]", "[es, fr]")
    (recipe / "data").mkdir()
    for language in "es", "fr":
        lines = (cascade.demo_data() / f"train.{language}").read_bytes().splitlines(True)
        for name, part in ("train", lines[:200]), ("dev", lines[200:210]), ("test", lines[210:230]):
            (recipe / f"data/{name}.{language}").write_bytes(b"".join(part))
    assert "cascade train lm exp/data/train/text.fr" in recipe.make("-j2", "SYSTEMS=custom")
    assert scores(recipe, "custom")["fr", "bleu"] > 70
    assert "bigram" in cascade.load(recipe / "exp/tune/custom").weights
    assert "bigram" in (recipe / "exp/report/index.html").read_text(encoding="utf-8")
    recipe.make("-q", "SYSTEMS=custom")


def test_template_on_kaldi_folders(copied):
    recipe, demo = copied("template"), cascade.demo_data()
    assert "nor a Kaldi data folder data/" in recipe.make("data/train", fails=True)
    for name, stem in ("train", "train"), ("dev", "test"), ("test", "test"):
        (recipe / f"data/{name}").mkdir(parents=True)
        for file, language in ("text", "en"), ("text.de", "de"):
            lines = (demo / f"{stem}.{language}").read_text(encoding="utf-8").splitlines()
            rows = [f"utt{number} {line}\n" for number, line in enumerate(lines, 1)]
            text = "".join(rows if file == "text" else reversed(rows))
            (recipe / f"data/{name}/{file}").write_text(text, encoding="utf-8")
        if stem == "test":
            entries = (f"utt{n} audio/0{n}.flac\n" for n in range(5, 0, -1))
            (recipe / f"data/{name}/wav.scp").write_text("".join(entries))
    shutil.copytree(demo / "audio", recipe / "audio")
    recipe.build("SYSTEMS=asr speech")
    assert scores(recipe, "asr")["en", "wer"] < 10
    assert scores(recipe, "speech")["de", "bleu"] > 70

    shutil.copy(recipe / "audio/01.flac", recipe / "audio/02.flac")
    stale = recipe.stale("SYSTEMS=all")
    assert "decode/asr" in stale and not {"train/asr", "decode/text"} & set(stale)


@pytest.mark.parametrize("readme", sorted(RECIPES.glob("*/README.md")), ids=lambda p: p.parent.name)
def test_the_links_of_a_readme_lead_to_files(readme):
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", readme.read_text(encoding="utf-8"))
    assert links and all((readme.parent / link).exists() for link in links)
