"""Reading, saving and refusing models, and cutting recordings into utterances."""

import shutil
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import soundfile

from cascade._io.audio import Audio
from cascade._io.errors import CascadeError, DataError, FileError
from cascade._io.frames import Frames
from cascade._sources.acoustic.sphinx.cepstra import cepstra
from cascade._sources.acoustic.sphinx.graphs import context_graph, hmm_graph
from cascade._sources.acoustic.sphinx.model import SphinxModel

RATE = 16000


def noise(seconds, level=0.1, seed=0):
    return np.random.default_rng(seed).normal(0, level, round(seconds * RATE))


def costs(model, samples, rate=RATE):
    return [np.vstack(list(u)) for u in model.utterances(Audio.from_samples(samples, rate))]


def test_english(english):
    assert (len(english.phones), english.senones) == (42, 5126)
    assert (english.silence, english.noises) == ("SIL", ("+NSN+", "+SPN+"))


def test_english_files_are_found_without_importing_pocketsphinx():
    script = (
        "import sys, cascade._sources.acoustic.sphinx.model as a; a.SphinxModel.read();"
        "import cascade._sources.acoustic.english as a;"
        "assert a.english_lm().is_file() and a.english_dictionary().is_file();"
        "assert 'pocketsphinx' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_saved_model_scores_the_same(make_model, tmp_path):
    source = make_model().folder
    (source / "LICENSE.txt").write_text("terms")
    model = SphinxModel.read(source)
    shutil.rmtree(source)
    model.save(tmp_path / "copy")
    assert (tmp_path / "copy" / "LICENSE.txt").read_text() == "terms"
    copy = SphinxModel.read(tmp_path / "copy")
    np.testing.assert_array_equal(costs(copy, noise(1)), costs(model, noise(1)))
    with pytest.raises(FileError, match="another model's sendump"):
        model.save(make_model(seed=1, binary=True).folder)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("-agc max", "line 1: -agc max is not supported"),
        ("-feat 1s_3c", "-feat 1s_3c is not supported"),
        ("-warp_params 1.1", "-warp_params is not supported"),
        ("-doublebw yes", "-doublebw"),
        ("-lda /trained/here.mllt", "copy the -lda file here"),
        ("-nfilt many", "-nfilt is many"),
        ("-varnorm perhaps", "yes or no"),
        ("-frate 0", "-frate"),
        ("-samprate 8000", "-upperf"),
        ("nfilt=20", "not a setting"),
        ("-svspec 0-12/", "-svspec"),
        ("-svspec 0-12/13-25/26-39", "-svspec"),
        ("-feat s2_4x", r"streams of \[12, 24, 3, 12\]"),
    ],
)
def test_settings_are_refused_by_name(make_model, setting, message):
    folder = make_model().folder
    (folder / "feat.params").write_text(setting)
    with pytest.raises(DataError, match=message):
        SphinxModel.read(folder)


def test_sphinx_s_other_ways_to_write_a_model(make_model, parameter_file):
    made = make_model(binary=True)
    folder, senones = made.folder, len(made.codebook)
    expected = costs(SphinxModel.read(folder), noise(0.2))
    settings = "# für\n-svspec 0-12/13-25/26-38 -varnorm F -unit_area y -lda /trained/here.mllt"
    (folder / "feat.params").write_bytes(settings.encode("cp1252"))
    (folder / "feature_transform").write_bytes(parameter_file([1, 39, 39], np.eye(39)))
    data, size = (folder / "sendump").read_bytes(), made.weights.size
    padded = np.pad(np.frombuffer(data[-size:], "u1").reshape(-1, senones), [(0, 0), (0, 3)])
    head = data[: -size - 4] + (senones + 3).to_bytes(4, "little")
    (folder / "sendump").write_bytes(head + padded.tobytes())
    np.testing.assert_allclose(costs(SphinxModel.read(folder), noise(0.2)), expected, atol=1e-4)


def test_frames_in_place_of_audio_are_named_by_their_file(english, tmp_path):
    np.save(tmp_path / "u.npy", np.zeros((2, 2)))
    with pytest.raises(DataError, match=r"u\.npy: this model takes audio, not frames"):
        next(english.utterances(Frames(tmp_path / "u.npy")))


def test_empty_settings_get_a_warning(make_model, caplog):
    SphinxModel.read(make_model(streams=1).folder)
    assert "feat.params is empty" in caplog.text


def test_missing_files_are_named(make_model, tmp_path):
    with pytest.raises(FileError, match="nowhere"):
        SphinxModel.read(tmp_path / "nowhere")
    folder = make_model().folder
    (folder / "mixture_weights").unlink()
    with pytest.raises(FileError, match="no sendump or mixture_weights"):
        SphinxModel.read(folder)


def test_a_changed_bit_fails_the_checksum(english, tmp_path):
    english.save(tmp_path)
    data = bytearray((tmp_path / "means").read_bytes())
    data[5000] ^= 1
    (tmp_path / "means").write_bytes(data)
    with pytest.raises(DataError, match=r"means: .*checksum"):
        SphinxModel.read(tmp_path)


@pytest.mark.parametrize("binary", [False, True])
def test_a_damaged_model_is_refused_or_works(make_model, binary):
    folder, rng, refused = make_model(binary=binary).folder, np.random.default_rng(0), 0
    for path in sorted(folder.iterdir()):
        whole = path.read_bytes()
        for trial in range(40):
            data = bytearray(whole)
            at = rng.integers(min(len(data), 120 if trial % 2 else len(data)))
            data[at] = rng.integers(256)
            path.write_bytes(data[:at] if trial % 5 == 0 else data)
            try:
                model = SphinxModel.read(folder)
            except CascadeError as error:
                assert str(folder) in str(error) and "\n" not in str(error)
                refused += 1
            else:
                assert np.isfinite(costs(model, noise(0.1))).all()
                hmm_graph(model), context_graph(model, 1)
        path.write_bytes(whole)
    assert refused > 60


@pytest.mark.parametrize("rate", [RATE, 44100])
@pytest.mark.parametrize("samples", [np.zeros(0), np.zeros(3 * RATE), noise(0.02), noise(1)[:1]])
def test_nothing_to_hear_gives_no_utterance(english, samples, rate):
    assert costs(english, samples, rate) == []


def test_digital_silence_inside_speech_is_silence(english):
    (scores,) = costs(english, np.concatenate([noise(1), np.zeros(5 * RATE), noise(1)]))
    assert np.isfinite(scores).all() and (scores.min(axis=1) == 0).all()
    best = np.argsort(english._columns)[scores[105:595].argmin(axis=1)]
    assert {english.phones[p] for p in english._definition.senone_phones()[best]} == {"SIL"}


def test_long_recordings_are_cut_in_their_pauses(make_model):
    model = SphinxModel.read(make_model().folder)
    assert len(costs(model, noise(39.9))) == 1
    pause = noise(1, level=0.001)
    utterances = costs(model, np.concatenate([noise(25), pause, noise(33), pause, noise(20)]))
    first, second, end = np.cumsum([len(u) for u in utterances])
    assert 2500 < first < 2600 and 5900 < second < 6000 and end == 7999


def test_memory_does_not_grow_with_the_recording(make_model, tmp_path):
    model, peaks = SphinxModel.read(make_model().folder), []
    for minutes in 1.5, 4:
        soundfile.write(tmp_path / "long.wav", noise(60 * minutes), RATE)
        tracemalloc.start()
        frames = sum(len(c) for u in model.utterances(Audio(tmp_path / "long.wav")) for c in u)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert frames == 6000 * minutes - 1
    assert peaks[1] < 1.5 * peaks[0]


def test_cepstra_do_not_depend_on_the_blocks(english):
    samples = noise(1).astype(np.float32)
    blocks = np.split(samples, [0, 1, 5, 5, 409, 410, 571, 9000])
    whole, cut = (np.vstack(list(cepstra(b, english._settings))) for b in ([samples], blocks))
    np.testing.assert_allclose(cut, whole, atol=1e-9)


def test_threads_share_a_model(english):
    recordings = [noise(0.7, seed=seed) for seed in range(6)]
    with ThreadPoolExecutor(3) as pool:
        together = list(pool.map(lambda samples: costs(english, samples), recordings))
    np.testing.assert_array_equal(together, [costs(english, samples) for samples in recordings])


def test_narrow_band_audio_gets_one_warning(make_model, caplog):
    model = SphinxModel.read(make_model().folder)
    for rate in 48000, 16000, 8000, 8000:
        costs(model, noise(0.2), rate)
    (warning,) = caplog.messages
    assert "narrow-band audio (8000 Hz)" in warning
