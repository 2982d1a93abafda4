"""Saves and loads are disturbed at each call that they make to the file system."""

import errno
import fcntl
import itertools
import os
import resource
import shutil
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
from random_fsts import loops

import cascade
from cascade import Cascade, Component, FileError
from cascade._model import destination
from cascade._model.folder import Folder
from cascade._model.storage import check_destination

RELEASED = Path(__file__).parents[1] / "released" / "2f53c07"
CHANGES = {"os.mkdir", "os.rename", "os.link", "os.remove", "os.rmdir", "ctypes.dlsym"}
watching = threading.local()
sys.addaudithook(lambda *event: getattr(watching, "hook", None) and watching.hook(*event))


def is_change(event, arguments):
    if event in ("os.mkdir", "os.remove") and Path(arguments[0]).is_absolute():
        return os.path.lexists(arguments[0]) == (event == "os.remove")
    return event in CHANGES or (event == "open" and arguments[2] & os.O_CREAT)


@contextmanager
def disturbed(step, action, counts=is_change):
    """Calls `action` before one of the block's calls. Gives a list that then is not empty."""
    steps, happened = itertools.count(), []

    def hook(*event):
        if counts(*event) and next(steps) == step:
            watching.hook = None
            happened.append(event)
            action()

    watching.hook = hook
    try:
        yield happened
    finally:
        watching.hook = None


def tiny(word):
    """All have files of the same names and sizes."""
    parts = [("first", loops(("a", word, 1))), ("second", loops((word, word * 2, 1)))]
    return Cascade([Component(name, fst, ord(word)) for name, fst in parts])


def identity(model):
    scorer = model.takes_audio and model._stages.first.acoustic
    graphs = [bytes(each._graph.data) for each in model]
    return model.weights, graphs, type(scorer), model.recognizer and identity(model.recognizer)


def files(folder):
    found = {str(each.relative_to(folder)): each for each in folder.rglob("*")}
    return {name: each.is_file() and each.read_bytes() for name, each in found.items()}


@pytest.fixture(scope="module")
def old():
    return cascade.load(RELEASED / "ctc") @ tiny("b")


@pytest.fixture(scope="module")
def new():
    return cascade.load(RELEASED / "kaldi")


@pytest.fixture(autouse=True)
def _without_waiting_for_the_disk(monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: None)


def refuse(code):
    def refusing(*_, **__):
        raise OSError(code, os.strerror(code))

    return refusing


@pytest.fixture(params=["exchanged", "in place"])
def way(request, monkeypatch):
    if request.param == "in place":
        monkeypatch.setattr(destination, "exchange", lambda *_: False)
    return request.param


def killed(step, save):
    if not (child := os.fork()):
        try:
            with disturbed(step, lambda: os.kill(os.getpid(), signal.SIGKILL)):
                save()
        finally:
            os._exit(0)
    return os.WIFSIGNALED(os.waitpid(child, 0)[1])


def interrupted(step, save):
    with (
        suppress(KeyboardInterrupt),
        disturbed(step, lambda: signal.default_int_handler(signal.SIGINT, None)) as happened,
    ):
        save()
    return happened


def out_of_space(step, save):
    with suppress(FileError), disturbed(step, refuse(errno.ENOSPC)) as happened:
        save()
    return happened


@pytest.mark.parametrize("fails", [killed, interrupted, out_of_space])
def test_a_save_that_fails_at_any_step_leaves_a_whole_model(old, new, tmp_path, way, fails):
    if fails is not killed:
        old, new = tiny("b"), tiny("c")  # which take fewer steps
    folder, is_new, versions = tmp_path / "model", [], []
    for each in new, old:
        each.save(folder)
        versions.append(files(folder))
    before = files(tmp_path)
    for step in itertools.count():
        if not fails(step, lambda: new.save(folder)):
            break
        found = identity(cascade.load(folder))
        assert found in (identity(old), identity(new))
        is_new.append(found == identity(new))
        assert way != "exchanged" or files(folder) in versions
        old.save(folder)
        assert files(tmp_path) == before
    assert min(is_new.count(False), is_new.count(True)) > 3


def test_a_first_save_that_is_killed_leaves_no_half_model(tmp_path):
    for step in itertools.count():
        folder = tmp_path / str(step) / "model"
        if not killed(step, lambda: tiny("b").save(folder)):  # noqa: B023
            break
        assert not folder.exists() or cascade.load(folder).decode("a").text == "bb"
        tiny("c").save(folder)
        assert list(folder.parent.iterdir()) == [folder]
    assert step > 4


def test_a_write_that_the_system_cuts_short_leaves_the_old_model(old, new, tmp_path):
    old.save(tmp_path / "model")
    before, limits = files(tmp_path), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (300, limits[1]))
    try:
        with pytest.raises(FileError, match="File too large"):
            new.save(tmp_path / "model")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert files(tmp_path) == before


def test_every_file_is_on_the_disk_before_it_is_the_model(new, tmp_path, monkeypatch):
    synced = set()

    def fsync(descriptor):
        if not (tmp_path / "model").exists():
            synced.add(os.fstat(descriptor).st_ino)

    monkeypatch.setattr(os, "fsync", fsync)
    new.save(tmp_path / "model")
    assert synced == {each.stat().st_ino for each in tmp_path.rglob("*")}


def test_a_save_at_any_step_of_a_load_gives_no_mixture(tmp_path, way):
    for step in itertools.count():
        tiny("b").save(tmp_path)
        with disturbed(step, lambda: tiny("c").save(tmp_path), lambda e, _: e == "open") as saved:
            model = cascade.load(tmp_path)
        assert identity(model) == identity(tiny("c" if saved else "b"))
        assert model._origin.manifest.fault() is None  # which workers would open
        if not saved:
            break
    assert step > 3


def test_writers_take_turns_and_readers_are_unharmed(tmp_path, way):
    folder, models = tmp_path / "model", [tiny(word) for word in "bcd"]
    models[0].save(folder)
    readers = []
    with ThreadPoolExecutor(3) as pool:
        saves = [pool.submit(each.save, folder) for each in models * 8]
        while not all(each.done() for each in saves):
            readers.append(cascade.load(folder))
    assert [each.result() for each in saves] and list(tmp_path.iterdir()) == [folder]
    wholes = list(map(identity, models))
    assert all(identity(each) in wholes for each in [*readers, cascade.load(folder)])
    assert readers[0].decode("a").text in ("bb", "cc", "dd")


def test_without_locks_or_links_a_second_writer_is_refused(old, new, tmp_path, monkeypatch):
    def second():
        with pytest.raises(FileError, match=r"being written; if it is not, remove .*lock"):
            old.save(tmp_path / "model")

    monkeypatch.setattr(fcntl, "flock", refuse(errno.ENOLCK))
    monkeypatch.setattr(Path, "hardlink_to", refuse(errno.EPERM))
    monkeypatch.setattr(destination, "exchange", lambda *_: False)
    old.save(tmp_path / "model")
    with disturbed(0, second, lambda event, _: event == "os.rename") as happened:
        new.save(tmp_path / "model")
    assert happened and identity(cascade.load(tmp_path / "model")) == identity(new)
    assert [each.name for each in tmp_path.iterdir()] == ["model"]


def test_the_users_files_stay_at_any_depth(old, new, tmp_path):
    old.save(folder := tmp_path / "model")
    new.save(tmp_path / "alone")
    names = "log", "averaging.npz", "first.npy", "recognizer/acoustic-model/README.md", "a/b/c.fst"
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(name)
    (folder / "corpus").symlink_to(tmp_path / "alone")
    with (folder / "log").open("a") as log:
        new.save(folder)
        log.write(" goes on")
    expected = files(tmp_path / "alone") | {name: name.encode() for name in names}
    found = {name: data for name, data in files(folder).items() if data}
    assert found == {name: data for name, data in expected.items() if data} | {
        "log": b"log goes on"
    }
    assert (folder / "corpus").is_symlink()
    assert identity(cascade.load(folder)) == identity(new)


def test_a_file_that_comes_at_the_last_moment_stays(old, new, tmp_path):
    old.save(tmp_path / "model")
    with disturbed(0, (tmp_path / "model/late").touch, lambda event, _: event == "ctypes.dlsym"):
        new.save(tmp_path / "model")
    assert (tmp_path / "model/late").exists()


@pytest.mark.parametrize("name", ["word_count.fst", "acoustic-model"])
def test_a_users_file_with_a_name_of_the_new_model_stays(new, tmp_path, name):
    tiny("b").save(folder := tmp_path / "model")
    (folder / name).write_text("mine")
    before = files(folder)
    with pytest.raises(FileError, match=f"{name} is in the way") as refusal:
        new.save(folder)
    [kept] = tmp_path.glob("model-*")
    assert files(folder) == before
    assert str(kept) in str(refusal.value) and identity(cascade.load(kept)) == identity(new)


def test_the_working_directory_stays_in_use(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for word in "bc":
        tiny(word).save(".")
        assert cascade.load(".").decode("a").text == word * 2
    assert sorted(files(Path())) == ["cascade.yaml", "first.fst", "second.fst"]


def test_a_mount_point_is_written_from_inside(tmp_path, monkeypatch):
    (folder := tmp_path / "volume").mkdir()
    monkeypatch.setattr(Path, "is_mount", lambda path: path == folder)
    assert killed(3, lambda: tiny("b").save(folder))
    assert list(tmp_path.iterdir()) == [folder] and any(folder.iterdir())
    monkeypatch.setattr(Path, "rename", refuse(errno.EXDEV))
    for word in "bc":
        tiny(word).save(folder)
    assert cascade.load(folder).decode("a").text == "cc"
    assert sorted(files(folder)) == ["cascade.yaml", "first.fst", "second.fst"]


def test_a_link_to_a_model_stays_a_link_and_a_private_model_private(tmp_path):
    tiny("b").save(tmp_path / "model")
    (tmp_path / "model").chmod(0o700)
    (tmp_path / "link").symlink_to("model")
    tiny("c").save(tmp_path / "link")
    assert (tmp_path / "link").is_symlink() and (tmp_path / "model").stat().st_mode & 0o777 == 0o700
    assert cascade.load(tmp_path / "link").decode("a").text == "cc"


def test_a_model_that_shares_its_files_by_hard_links_keeps_them(tmp_path, way):
    tiny("b").save(tmp_path / "first")
    shutil.copytree(tmp_path / "first", tmp_path / "second", copy_function=os.link)
    tiny("c").save(tmp_path / "first")
    assert cascade.load(tmp_path / "second").decode("a").text == "bb"


@pytest.mark.parametrize(
    ("name", "message"),
    [
        (".", "is not a model"),
        ("thesis.txt", "is not a model"),
        ("loop", "is not a model|levels of symbolic links"),
        ("thesis.txt/model", "Not a directory"),
        ("other", "not a Cascade model"),
        ("x" * 300, "too long"),
    ],
)
def test_only_a_model_is_replaced_and_that_is_known_beforehand(tmp_path, name, message):
    (tmp_path / "thesis.txt").write_text("mine")
    (tmp_path / "loop").symlink_to("loop")
    (tmp_path / "other").mkdir()
    (tmp_path / "other/cascade.yaml").write_text("of: another program")
    before = files(tmp_path)
    for attempt in check_destination, tiny("b").save:
        with pytest.raises(cascade.CascadeError, match=message):
            attempt(tmp_path / name)
    assert files(tmp_path) == before


def test_every_file_of_every_kind_is_known_as_the_models_own(weather):
    for folder in weather, *filter(Path.is_dir, RELEASED.iterdir()):
        assert sorted(Folder.at(folder).own) == sorted(folder.rglob("*"))
