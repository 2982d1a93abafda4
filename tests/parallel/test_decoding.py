import gzip
import json
import os
import shutil
import threading
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
import soundfile

import cascade
from cascade import Audio, FileError
from cascade._parallel.connection import Connection

DATA = cascade.demo_data()


def assert_same(cluster, model, inputs, **options):
    remote = list(model.decode_all(inputs, scheduler=cluster.client, **options))
    assert remote == list(model.decode_all(inputs, **options))
    return remote


@pytest.fixture
def both(cluster, command):
    """Runs a command here and on the cluster, and gives what they agree on."""

    def run(*arguments):
        local = command(*arguments)
        assert command(*arguments, "--scheduler", cluster.address) == local
        return local

    return run


@pytest.fixture
def uploads(monkeypatch):
    """The size of each recipe that is sent."""
    sizes, upload = [], Connection.upload
    monkeypatch.setattr(
        Connection, "upload", lambda self, data: sizes.append(len(data)) or upload(self, data)
    )
    return sizes


def test_a_model_in_a_folder_travels_as_its_name_and_its_weights(cluster, spanish, lines, uploads):
    model = cascade.load(spanish)
    plain = assert_same(cluster, model, lines[:20])
    assert assert_same(cluster, model.with_weights({"target_lm": 0.01}), lines[:20]) != plain
    assert max(uploads) < 2000


def test_a_changed_model_travels_whole_and_once(cluster, spanish, lines, uploads):
    changed = cascade.load(spanish).remove("target_lm")
    results = changed.decode_all(lines[:20], nbest=3, scheduler=cluster.client)
    assert list(results) == list(changed.decode_all(lines[:20], nbest=3))
    assert len([size for size in uploads if size > 2000]) == 1


def test_a_model_whose_folder_was_replaced_is_still_the_one_that_decodes(
    cluster, spanish, lines, tmp_path
):
    model = cascade.load(shutil.copytree(spanish, tmp_path / "model"))
    model.remove("target_lm").save(tmp_path / "model")
    assert_same(cluster, model, lines[:5])


def test_the_output_is_the_same_when_a_worker_is_killed_midway(cluster, spanish, lines):
    model = cascade.load(spanish).remove("word_penalty")
    results = model.decode_all(lines, scheduler=cluster.address)
    first = list(islice(results, 10))
    cluster.kill_worker()
    assert [*first, *results] == list(model.decode_all(lines))


@pytest.mark.parametrize("options", [(), ("--json", "--nbest", 3, "--segments"), ("--to", "plf")])
def test_translate(both, spanish, here, options):
    status, output, _ = both("translate", spanish, "text", *options)
    assert (status, len(output.splitlines())) == (0, 22)


def test_lattices_come_in_and_a_bad_one_fails_alone(both, spanish, here):
    good = "((('snow',-1,1),('rain',-0.5,1),),(('.',0,1),),)"
    (here / "in.plf").write_text(f"{good}\n((('snow',-1,7),),)\n{good}\n")
    status, output, [message] = both("translate", spanish, "in.plf")
    assert status == 1 and message.startswith("in.plf, line 2:")
    assert [bool(line) for line in output.splitlines()] == [True, False, True]


def test_recordings_with_relative_names_faults_and_warnings(both, weather_asr, here):
    samples, rate = soundfile.read("audio/01.flac")
    soundfile.write("cut.wav", samples[:rate], rate)
    os.truncate("cut.wav", rate)
    (here / "bad.wav").write_text("no audio")
    names = "audio/01.flac", "missing.wav", "cut.wav", "bad.wav", "sox a.wav - |"
    (here / "wav.scp").write_text("".join(f"id{i} {name}\n" for i, name in enumerate(names)))
    status, output, messages = both("transcribe", weather_asr, "wav.scp", "--json")
    assert status == 1
    assert [each.split(":")[0] for each in messages] == [*names[1:4], "wav.scp, line 5"]
    assert json.loads(output.splitlines()[0])["source"]


def test_a_warning_about_a_whole_batch_comes_once(both, weather_asr, here):
    """Of several such files it names whichever a worker takes first, so here they are one."""
    soundfile.write("a.wav", np.zeros(800), 8000)
    _, _, [message] = both("transcribe", weather_asr, *["a.wav"] * 4)
    assert message.startswith("a.wav: narrow-band")


def test_speech_from_memory_and_from_a_pipe_into_a_coupled_model(
    cluster, weather_asr, spanish, here
):
    speech = cascade.load(weather_asr).with_weights({"source_lm": 1.2})
    model = speech.couple(cascade.load(spanish), by="confusion")
    os.mkfifo(pipe := here / "pipe")
    data = (here / "audio/01.flac").read_bytes()
    threading.Thread(target=pipe.write_bytes, args=[data], daemon=True).start()
    inputs = Audio(pipe), Audio.from_samples(*soundfile.read("audio/01.flac", dtype="int16"))
    expected = model.decode(Audio("audio/01.flac"))
    assert list(model.decode_all(inputs, scheduler=cluster.client)) == [expected] * 2


def test_scores_in_a_compressed_archive(both, here):
    tokens = ["<blank>", "|", "a", "b"]
    cascade.train_ctc(tokens, text=["ab ba", "ba"]).save("ctc")
    scores = np.log(np.eye(4)[[2, 3, 1, 3, 2, 1]] * 0.96 + 0.01)
    matrix = "\n".join(" ".join(map(str, row)) for row in scores)
    (here / "in.ark.gz").write_bytes(gzip.compress(f"one [\n{matrix} ]\ntwo [\n1 x ]\n".encode()))
    status, output, [message] = both("transcribe", "ctc", "in.ark.gz", "--from", "scores")
    assert (status, output) == (1, "ab ba\n\n") and "two" in message


def test_sweep(cluster, weather_asr, spanish, here):
    model = cascade.load(weather_asr) @ cascade.load(spanish)
    texts = [(DATA / f"test.{each}").read_text().splitlines()[:1] for each in ("en", "es")]

    def points(scheduler):
        grid = {"beams": [3, 10], "lm_weights": [7], "scheduler": scheduler}
        found = list(cascade.sweep(model, [Audio("audio/01.flac")], texts[0], [texts[1]], **grid))
        assert all(each.real_time_factor > 0 for each in found)
        return [replace(each, real_time_factor=0) for each in found]

    assert points(cluster.client) == points(None)


@pytest.mark.parametrize("fault", ["No such file", "another size or date"])
def test_a_file_that_a_worker_does_not_see_stops_the_run(
    cluster, weather_asr, here, monkeypatch, fault
):
    submit = Connection.submit

    def once_the_file_differs(*arguments):
        file = here / "audio/01.flac"
        file.unlink() if fault == "No such file" else file.write_text("another")
        return submit(*arguments)

    monkeypatch.setattr(Connection, "submit", once_the_file_differs)
    model, inputs = cascade.load(weather_asr), [Audio("audio/01.flac")]
    with pytest.raises(FileError, match=f"01.flac: the worker on .*{fault}.*all workers share"):
        list(model.decode_all(inputs, scheduler=cluster.client, strict=False))
