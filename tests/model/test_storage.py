import shutil

import pytest
from random_fsts import loops

import cascade
from cascade import Cascade, Component, DataError, FileError, _demo


def tiny(word="b"):
    return Cascade([Component("words", loops(("a", word, 1.5)), 2)], language="xx")


def test_a_moved_model_gives_the_same_results(weather, tmp_path):
    original = cascade.load(weather).with_weights({"joint": 1.1})
    original.save(tmp_path / "a copy")
    copy = cascade.load((tmp_path / "a copy").rename(tmp_path / "moved"))
    assert copy.weights == original.weights
    for item in ("Tomorrow it will rain.", _demo.recordings()[0]):
        assert copy.decode(item) == original.decode(item)


def test_replacing_a_model_harms_neither_a_reader_nor_the_users_files(tmp_path):
    tiny().save(tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    reader = cascade.load(tmp_path)
    tiny("c").save(tmp_path)
    assert (reader.decode("a").text, cascade.load(tmp_path).decode("a").text) == ("b", "c")
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_only_a_model_is_replaced(tmp_path):
    (tmp_path / "thesis.txt").write_text("mine")
    for destination in (tmp_path, tmp_path / "thesis.txt"):
        with pytest.raises(FileError, match="is not a model"):
            tiny().save(destination)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_full_disk_leaves_the_old_model(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    tiny().save(tmp_path / "model")
    monkeypatch.setattr("cascade._model.storage.write_manifest", full)
    with pytest.raises(FileError, match="No space left"):
        tiny("c").save(tmp_path / "model")
    assert [path.name for path in tmp_path.iterdir()] == ["model"]
    assert cascade.load(tmp_path / "model").decode("a").text == "b"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format_version: 1", "format_version: 99", "newer than 1; upgrade"),
        ("format_version: 1", "", "not a Cascade model"),
        ("tokenized:", "tokenised:", "unknown key 'tokenised' in text"),
        ("words: 2.0", "words: heavy", "words has a str where a float belongs"),
        ("words: 2.0", "words: .nan", "give a finite number"),
        ("words: 2.0", "wrods: 2.0", "no weight 'wrods'"),
        ("name: words", "name: ../words", "will not do as a name"),
        ("width: 16", "width: -1", "must be above 0"),
        ("text:", "text: [", "not valid YAML"),
        ("text:", "text: !!python/object/apply:os.getcwd", "not valid YAML"),
    ],
)
def test_a_wrong_manifest_is_refused(tmp_path, old, new, message):
    tiny().save(tmp_path)
    manifest = tmp_path / "cascade.yaml"
    assert old in manifest.read_text()
    manifest.write_text(manifest.read_text().replace(old, new))
    with pytest.raises(DataError, match=message):
        cascade.load(tmp_path)


def test_a_weight_can_be_edited_by_hand(tmp_path):
    tiny().save(tmp_path)
    manifest = tmp_path / "cascade.yaml"
    manifest.write_text(manifest.read_text().replace("words: 2.0", "words: 1e-1"))
    assert cascade.load(tmp_path).decode("a").cost == pytest.approx(0.15)


@pytest.mark.parametrize("name", ["joint.fst", "lexicon.npy", "acoustic-model/means"])
def test_a_file_that_is_cut_short_is_named(weather, tmp_path, name):
    folder = shutil.copytree(weather, tmp_path / "model")
    (folder / name).write_bytes((folder / name).read_bytes()[:-100])
    with pytest.raises(DataError, match=name):
        cascade.load(folder)


def test_a_foreign_graph_is_refused_when_it_is_searched(tmp_path):
    tiny().save(tmp_path)
    graph = tmp_path / "words.fst"
    graph.write_bytes(b"x" * graph.stat().st_size)
    with pytest.raises(DataError, match=r"words\.fst: not an OpenFst file"):
        list(cascade.load(tmp_path).decode_all(["a"], strict=False))
