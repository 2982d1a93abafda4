"""Downloads, from a server of the test's own on loopback."""

import gzip
import hashlib
import shutil
import subprocess
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
import soundfile
from conftest import require

from cascade import CascadeError
from cascade._tasks.recipes import download
from cascade._tasks.recipes.conf import Corpus
from cascade._tasks.recipes.experiment import Experiment


class Handler(SimpleHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        if self.path in self.server.cut_short:
            self.server.cut_short.remove(self.path)
            self.send_response(200)
            self.send_header("Content-Length", "1000")
            self.end_headers()
            self.wfile.write(b"cut")
        elif self.path in self.server.lengths:
            self.send_response(200)
            if length := self.server.lengths[self.path]:
                self.send_header("Content-Length", str(length))
            self.end_headers()
            self.wfile.write(bytes(2000))
        else:
            super().do_GET()

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=tmp_path)) as server:
        server.asked, server.cut_short, server.lengths = [], set(), {}
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield server
        server.shutdown()


def write_checksums(files, path):
    sums = (f"{hashlib.sha256(each.read_bytes()).hexdigest()}  {each.name}\n" for each in files)
    path.write_text("".join(sums))


@pytest.fixture
def recipe(unbuilt, server, tmp_path):
    recipe = unbuilt
    home = shutil.move(recipe / "corpus", tmp_path / "commit")
    (home / "read me #1").write_text("A name that must be quoted.")
    write_checksums(sorted(home.iterdir()), recipe / "SUMS")
    corpus = f"corpus: {{url: '{server.url}/commit', checksums: SUMS}}"
    recipe.edit("conf.yaml", "corpus: corpus", corpus)
    return recipe


def test_a_broken_connection_is_tried_again_and_a_copy_gives_the_same(recipe, server, tmp_path):
    server.cut_short.add("/commit/test.de")
    recipe.build("train")
    assert (recipe / "exp/data/test/text.de").read_bytes() == (
        tmp_path / "commit/test.de"
    ).read_bytes()
    assert len(server.asked) == 8 and recipe.stale("train") == []
    output = recipe.build("train", f"DATA={tmp_path / 'commit'}")
    assert recipe.steps_in(output) == {"data/corpus"} and len(server.asked) == 8


def test_a_wrong_or_missing_file_is_refused_and_the_rest_are_kept(recipe, server, tmp_path):
    file = tmp_path / "commit/train.en"
    right = file.read_bytes()
    file.write_bytes(right + b"more\n")
    assert "train.en: its SHA-256 is" in recipe.build("data", fails=True)
    assert not (recipe / "exp/data/corpus").exists()
    warned = recipe.build("data/corpus", f"DATA={file.parent}")
    assert "such as train.en, are not the published" in warned
    file.unlink()
    assert "404" in recipe.build("data", "DATA=", fails=True)
    file.write_bytes(right)
    server.asked.clear()
    recipe.build("data")
    assert server.asked == ["/commit/train.en"]


@pytest.mark.parametrize(
    ("name", "length", "message"),
    [
        ("../outside", None, "a path inside the corpus"),
        ("a/../../outside", None, "a path inside the corpus"),
        ("{}/outside", None, "a path inside the corpus"),
        ("endless", None, "goes on after 1,000 bytes"),
        ("huge", 10**18, "do not fit on the disk"),
    ],
)
def test_a_download_stays_in_its_folder_and_in_bounds(
    server, tmp_path, monkeypatch, name, length, message
):
    monkeypatch.setattr(download, "_MOST_UNANNOUNCED", 1000)
    monkeypatch.setattr(download, "_TIMEOUT", None)  # or it would hold for the other tests
    monkeypatch.setenv("no_proxy", "*")
    server.lengths[f"/{name}"] = length
    (tmp_path / "SUMS").write_text(f"{'0' * 64}  {name.format(tmp_path)}\n")
    corpus = Corpus(url=server.url, checksums=tmp_path / "SUMS")
    with pytest.raises(CascadeError, match=message):
        download.corpus_job(corpus, Experiment.of([f"EXP={tmp_path}/exp"])).make(tmp_path / "out")
    assert len(server.asked) <= 1 and not (tmp_path / "outside").exists()


def test_a_step_does_not_replace_the_data_that_it_reads(recipe):
    recipe.build("data/corpus")
    assert "move it out" in recipe.build("data", "DATA=exp/data/corpus", fails=True)
    assert len(recipe.lines("exp/data/corpus/train.en")) == 60


def test_fisher_from_a_mirror(copied, shared, server, tmp_path):
    (tmp_path / "fisher").symlink_to(shared / "fisher-callhome")
    recipe = copied("fisher")
    recipe.build("data", f"MIRROR={server.url}/fisher")
    sizes = [len(recipe.lines(f"exp/data/{name}/text.es")) for name in ("train", "dev", "test")]
    assert sizes == [20875, 1000, 3961]


def test_prompts_from_packages(copied, server, tmp_path):
    """Made-up packages, in the layout of Debian's."""
    require(shutil.which("dpkg-deb") and shutil.which("ffmpeg"), "dpkg-deb and Debian's ffmpeg")
    text = "\ufeff; A comment\n\nbeep: A tone.\ndigits/1: {}\n"
    for name in "en-g722", "en", "es", "fr", "it", "ru":
        package, root = f"asterisk-core-sounds-{name}", tmp_path / name
        sounds = root / "usr/share/asterisk/sounds/en_US_f_Allison/digits"
        for folder in root / "DEBIAN", root / f"usr/share/doc/{package}", sounds:
            folder.mkdir(0o755, parents=True)
        control = f"Package: {package}\nVersion: 1\nArchitecture: all\n"
        (root / "DEBIAN/control").write_text(control)
        line = text.format("Press 1 or # (twice)." if name == "en" else f"Uno {name}.")
        listing = root / f"usr/share/doc/{package}/core-sounds-{name}.txt.gz"
        listing.write_bytes(gzip.compress(line.encode()))
        if name == "en-g722":
            tone = "ffmpeg -loglevel error -f lavfi -i sine=1000:r=16000:d=1"
            subprocess.run([*tone.split(), sounds / "1.g722"], check=True)
            (sounds.parent / "beep.g722").symlink_to(sounds / "1.g722")  # it is passed over
        deb = tmp_path / f"{package}_1.6.1-1_all.deb"
        subprocess.run(["dpkg-deb", "--build", root, deb], check=True, capture_output=True)
    recipe = copied("prompts")
    write_checksums(tmp_path.glob("*.deb"), recipe / "SHA256SUMS")
    recipe.build("data/all.audio", f"MIRROR={server.url}")
    assert recipe.lines("exp/data/all/text.en") == ["press one or pound"]
    assert recipe.lines("exp/data/all/text.ru") == ["Uno ru."]
    (entry,) = recipe.lines("exp/data/all.audio/wav.scp")
    id, path = entry.split(maxsplit=1)
    samples, rate = soundfile.read(path)
    assert (id, rate, np.argmax(abs(np.fft.rfft(samples)))) == ("digits_1", 16000, 1000)

    recipe.edit("prepare.py", "MOST_BYTES = 50_000_000", "MOST_BYTES = 1000")
    assert "unpacks to over 1,000" in recipe.build("data/all", f"MIRROR={server.url}", fails=True)
