import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from random_fsts import loops

import cascade
from cascade import Cascade, Component, DataError, FileError
from cascade._tasks import demo

RELEASED = Path(__file__).parents[1] / "released" / "2f53c07"
LAUGHS = "".join(f"l{n + 1}: &l{n + 1} [{f'*l{n}, ' * 9}]\n" for n in range(30))


def tiny(word="b"):
    return Cascade([Component("words", loops(("a", word, 1.5)), 2)], language="xx")


def test_a_moved_model_gives_the_same_results(weather, tmp_path):
    original = cascade.load(weather).with_weights({"joint": 1.1})
    original.save(tmp_path / "a copy")
    copy = cascade.load((tmp_path / "a copy").rename(tmp_path / "moved"))
    assert copy.weights == original.weights
    for item in ("Tomorrow it will rain.", demo.recordings()[0]):
        assert copy.decode(item) == original.decode(item)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format_version: 2", "format_version: 99", "newer than 2; upgrade"),
        ("format_version: 2", "", "not a Cascade model"),
        ("tokenized:", "tokenised:", "no key 'tokenised'; did you mean tokenized"),
        ("words: 2.0", "words: heavy", "line 3: words takes a number"),
        ("words: 2.0", "words: 2,5", "line 3: words takes a number"),
        ("words: 2.0", "words: 2020-13-45", "words takes a number"),
        ("words: 2.0", "words: !!bool maybe", "words takes a number"),
        ("words: 2.0", "words: 2.0\n  words: 3", "line 4: 'words' is given twice"),
        ("format_version: 2", "format_version: true", "not a Cascade model"),
        ("size: 1000", "size: " + "9" * 5000, "size takes a whole number"),
        ("files:", "models: " + "[" * 100_000, "nested over 50 deep|nesting depth"),
        ("files:", "models: " + "[" * 60, "nested over 50 deep"),
        ("files:", "models: &self [*self]\nfiles:", "nested over 50 deep"),
        ("files:", "l0: &l0 x\n" + LAUGHS + "files:", "over 200,000 values"),
        ("files:", "#" * 5_000_000, "over 4,000,000 characters"),
        ("files:", "[a]: b\nfiles:", "a key of the top level takes text"),
        ("- xx", "- ../xx", "yaml: '../xx' will not do as a name"),
        ("words: 2.0", "words: .nan", "words takes a number"),
        ("words: 2.0", "words: .inf", "give a finite number"),
        ("words: 2.0", "wrods: 2.0", "no weight 'wrods'"),
        ("name: words", "name: ../words", "will not do as a name"),
        ("- words.fst", "- ../words.fst", "'../words.fst' is not a file inside the model"),
        ("- words.fst", "- /words.fst", "is not a file inside the model"),
        ("kind: search", "kind: os:system", "the kind 'os:system' is unknown"),
        ("name: words", "role: {kind: mine}\n    name: words", "the kind 'mine' is unknown"),
        ("name: words", "acoustic: ..\n    name: words", "is not a file inside the model"),
        ("kind: search", "kind: coupling", "method takes 1best or"),
        ("width: 16", "width: -1", "must be above 0"),
        ("text:", "text: [", "not valid YAML"),
        ("words: 2.0", "words: !!python/object/apply:os.getpid []", "words takes a number"),
    ],
    ids=lambda text: text[:30],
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


@pytest.mark.parametrize("name", ["joint.fst", "joint.npy", "recognizer/acoustic-model/means"])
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


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        ("custom", "cascade.yaml"),
        ("custom", "swap.fst"),
        ("coupled", "recognizer"),
        ("coupled", "averaging.npz"),
        ("coupled", "recognizer/lexicon.npy"),
        ("union", "acoustic-model"),
        ("union", "acoustic-model/model-2"),
        ("union", "acoustic-model/model-2/mdef"),
        ("ctc", "acoustic-model/LICENSE.txt"),
        ("units-by-macronemes", "macronemes.json"),
        ("dictation", "bilexicon.npz"),
        ("dictation", "translator/cascade.yaml"),
    ],
)
def test_nothing_is_read_through_a_link_or_from_a_pipe(tmp_path, kind, name):
    folder = shutil.copytree(RELEASED / kind, tmp_path / "model")
    (folder / name).touch()
    (folder / name).symlink_to((folder / name).rename(tmp_path / "outside"))
    with pytest.raises(FileError, match=f"{name} is a symbolic link"):
        cascade.load(folder)
    (folder / name).unlink()
    os.mkfifo(folder / name)
    with pytest.raises(FileError, match=f"{name} is a pipe"):
        cascade.load(folder)


@pytest.mark.parametrize(
    ("inner", "message"),
    [("coupled", "not a recogniser"), ("joint", "not a recogniser"), (None, "not a model")],
)
def test_a_coupled_model_holds_just_a_recogniser(tmp_path, inner, message):
    folder = shutil.copytree(RELEASED / "coupled", tmp_path / "model")
    shutil.rmtree(folder / "recognizer")
    if inner:
        shutil.copytree(RELEASED / inner, folder / "recognizer")
    with pytest.raises(cascade.CascadeError, match=message):
        cascade.load(folder)


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        ("ney", "averaging.npz"),
        ("dictation-triclass", "bilexicon.npz"),
        ("kaldi", "acoustic-model/kaldi.npz"),
    ],
)
def test_no_array_is_unpickled_or_trusted(tmp_path, kind, name):
    class Trap:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "sprung"),)

    folder = shutil.copytree(RELEASED / kind, tmp_path / "model")
    arrays = dict(np.load(folder / name))
    for key in arrays:
        for wrong in np.array([Trap()]), np.full((2, 2, 2), -7):
            np.savez(folder / name, **arrays | {key: wrong})
            with pytest.raises(DataError, match=name):
                cascade.load(folder)
    assert not (tmp_path / "sprung").exists()


def test_a_file_in_the_models_place_is_called_one():
    with pytest.raises(FileError, match="not a model but a file"):
        cascade.load(__file__)


def test_a_language_called_no_is_not_false(tmp_path):
    tiny().save(tmp_path)
    manifest = tmp_path / "cascade.yaml"
    manifest.write_text(manifest.read_text().replace("- xx", "- no"))
    assert cascade.load(tmp_path).languages == ("no",)


def test_a_table_that_differs_from_its_neighbours_by_one_byte_is_still_checked(
    weather_spanish, tmp_path
):
    """Equal tables are checked only once."""
    folder = shutil.copytree(weather_spanish, tmp_path / "model")
    data = (folder / "word_penalty.fst").read_bytes()
    head, _, tail = data.rpartition(b"nieve")
    (folder / "word_penalty.fst").write_bytes(head + b"ni\xffve" + tail)
    model = cascade.load(folder)
    assert model["target_lm"].num_arcs and model["target_segmentation"].num_arcs
    with pytest.raises(DataError, match=r"word_penalty\.fst: a symbol is not UTF-8"):
        model.decode("Snow.")
