import os

import pytest
from training_corpus import files_of, saved, use_small_shards, write_pair
from typer.testing import CliRunner

import cascade
from cascade._cli import app
from cascade._parallel.connection import Connection


@pytest.fixture
def text(tmp_path, monkeypatch):
    use_small_shards(monkeypatch)
    return write_pair(tmp_path, 100)


@pytest.fixture
def shards(cluster, monkeypatch):
    """Counts what is sent. The worker that gets shard number `fatal` is killed as it does."""
    submit = Connection.submit

    class Shards:
        sent, fatal = 0, None

    def counted(self, data, recipes, worker):
        future = submit(self, data, recipes, worker)
        Shards.sent += 1
        if Shards.sent == Shards.fatal:
            pids = cluster.client.run(os.getpid)
            cluster.kill_worker(pids.get(worker))
        return future

    monkeypatch.setattr(Connection, "submit", counted)
    return Shards


def test_a_phrase_model_is_the_local_one_even_if_workers_die(cluster, shards, text, tmp_path):
    def train(name, **options):
        return saved(cascade.train_phrase(text[0], {"x": text[1]}, **options), tmp_path / name)

    local = train("local")
    assert not shards.sent
    assert train("remote", scheduler=cluster.address, memory="1T") == local
    count = shards.sent
    for aligning_or_extracting in count // 3, count - 8:
        cluster.grow_to(2)
        shards.sent, shards.fatal = 0, aligning_or_extracting
        assert train("survivor", scheduler=cluster.client) == local
        assert len(cluster.workers) == 1


def test_tuned_weights_are_the_local_ones_even_if_a_worker_dies(cluster, shards, text):
    sources, targets = (path.read_text().splitlines() for path in text)
    model = cascade.train_phrase(sources[:80], {"x": targets[:80]}, reordering="none", classes=0)
    model = model.with_weights({"word_penalty": 3})
    dev = [*sources[80:], ""], [*targets[80:], "Dann"]
    local = cascade.tune(model, *dev, metric="wer").weights
    assert local != model.weights
    assert cascade.tune(model, *dev, metric="wer", scheduler=cluster.address).weights == local
    shards.sent, shards.fatal = 0, shards.sent // 2
    assert cascade.tune(model, *dev, metric="wer", scheduler=cluster.client).weights == local
    assert len(cluster.workers) == 1


def test_the_commands_take_a_scheduler(cluster, shards, tmp_path):
    def run(*arguments):
        shards.sent = 0
        assert CliRunner().invoke(app, list(map(str, arguments))).exit_code == 0 < shards.sent

    source, target = write_pair(tmp_path, 40)
    remote, model = ("--scheduler", cluster.address), tmp_path / "model"
    text = "--source", source, "--target", f"x={target}", "--tokenized"
    run("train", "phrase", *text, *remote, "-o", model)
    run("tune", model, source, "--reference", target, *remote, "-o", model)
    local = cascade.train_phrase(source, {"x": target}, tokenized=True)
    assert files_of(model) == saved(cascade.tune(local, source, target), tmp_path / "local")
    run("train", "joint", *text, "--no-speech", *remote, "-o", model)
    local = cascade.train_joint(source, {"x": target}, tokenized=True, speech=False)
    assert files_of(model) == saved(local, tmp_path / "local")
