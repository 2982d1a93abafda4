import logging
import shutil

import pytest
from typer.testing import CliRunner

import cascade
from cascade._cli import app

DATA = cascade.demo_data()


@pytest.fixture(scope="session")
def spanish(tmp_path_factory):
    """The folder of a small model of tokenised text, which a worker is quick to start on."""
    folder = tmp_path_factory.mktemp("cluster-model") / "es"
    source, target = (
        (DATA / f"train.{each}").read_text().lower().replace(".", " .").splitlines()[:300]
        for each in ("en", "es")
    )
    cascade.train_phrase(source, {"es": target}, tokenized=True).save(folder)
    return folder


@pytest.fixture(scope="session")
def lines():
    return (DATA / "train.en").read_text().lower().replace(".", " .").splitlines()[300:500]


@pytest.fixture
def here(tmp_path, monkeypatch, lines):
    """The working directory, with `text` and two recordings in `audio`."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "text").write_text("\n".join([*lines[:20], "", "zebras graze ."]))
    (tmp_path / "audio").mkdir()
    for name in "01.flac", "02.flac":
        shutil.copy(DATA / "audio" / name, tmp_path / "audio")
    return tmp_path


@pytest.fixture
def command(caplog):
    """Runs `cascade` in this process, for its exit status, output and messages."""

    def run(*arguments):
        caplog.clear()
        with caplog.at_level(logging.INFO, "cascade"):
            done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
        messages = [each.getMessage() for each in caplog.records if each.name == "cascade"]
        return done.exit_code, done.stdout, messages

    return run
