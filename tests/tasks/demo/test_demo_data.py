import re
import subprocess
import sys
from pathlib import Path

import pytest
import soundfile

ROOT = Path(__file__).resolve().parents[3]
DATA = ROOT / "cascade" / "_tasks" / "demo" / "data"
LANGUAGES = ["en", "es", "de", "fr"]


def lines(name):
    return (DATA / name).read_text(encoding="utf-8").splitlines()


def words(sentences):
    return set(re.findall(r"[\w'-]+", " ".join(sentences)))


@pytest.mark.parametrize("part", ["train", "test"])
def test_the_files_are_parallel(part):
    rows = list(zip(*(lines(f"{part}.{language}") for language in LANGUAGES), strict=True))
    assert rows
    for en, es, de, fr in rows:
        assert ("degrees" in en) == ("grados" in es) == ("Grad" in de) == ("degrés" in fr)


@pytest.mark.parametrize("language", LANGUAGES)
def test_test_sentences_are_new_but_their_words_are_not(language):
    train, test = lines(f"train.{language}"), lines(f"test.{language}")
    assert not set(test) & set(train)
    assert words(test) <= words(train)


def test_each_test_sentence_has_a_small_recording():
    recordings = sorted((DATA / "audio").iterdir())
    assert len(recordings) == len(lines("test.en"))
    for recording in recordings:
        info = soundfile.info(recording)
        assert (info.samplerate, info.channels) == (16000, 1)
        assert info.duration > 1
        assert recording.stat().st_size < 100_000


def test_the_script_gives_the_committed_text(tmp_path):
    script = ROOT / "tools" / "make_demo_data.py"
    subprocess.run([sys.executable, script, tmp_path, "--text-only"], check=True)
    made = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert made == {path.name: path.read_bytes() for path in DATA.glob("t*.??")}
