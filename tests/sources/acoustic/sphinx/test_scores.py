"""Cepstra and senone costs, against PocketSphinx's own and against the formula."""

import gzip
import shutil

import numpy as np
import pytest
import soundfile
import soxr

from cascade._io.audio import Audio
from cascade._io.errors import DataError
from cascade._native._acoustic import kernels
from cascade._sources.acoustic.sphinx.cepstra import cepstra
from cascade._sources.acoustic.sphinx.model import SphinxModel

UNIT = 1024 * np.log(1.0001)


def our_cepstra(model, audio):
    with audio._open() as signal:
        return np.vstack(list(cepstra(signal.mono(model._settings.samprate), model._settings)))


def our_costs(model, audio):
    (utterance,) = model.utterances(audio)
    return np.vstack(list(utterance))[:, model._columns]


def dumped_cepstra(path):
    return np.fromfile(path, ">f4")[1:].reshape(-1, 13)


def dumped_costs(data, senones):
    rows = np.frombuffer(data[data.index(b"endhdr\n") + 11 :], "<i2").reshape(-1, 1 + senones)
    return (rows[:, 1:] - rows[:, 1:].min(axis=1, keepdims=True)) * UNIT


def assert_close_to_pocketsphinx(ours, theirs):
    """PocketSphinx rounds each density, weight and partial sum to 0.1 nat. A larger difference
    arises only where the fourth and fifth Gaussians tie and the two programs choose differently."""
    error = np.abs(ours - theirs)
    assert error.mean() < 0.15
    assert np.quantile(error, 0.999) < 0.6


@pytest.mark.parametrize("kernel", kernels())
def test_english_matches_the_reference(english, shared, kernel, monkeypatch):
    monkeypatch.setattr(english, "_kernel", kernel)
    folder = shared / "formats" / "pocketsphinx-reference"
    audio = Audio(folder / "0880.flac")
    expected = dumped_cepstra(folder / "0880.mfc")
    np.testing.assert_allclose(our_cepstra(english, audio), expected, atol=1e-4)
    expected = dumped_costs(gzip.decompress((folder / "0880.sen.gz").read_bytes()), 5126)
    assert_close_to_pocketsphinx(our_costs(english, audio), expected)


def compare_with_pocketsphinx(folder, samples, word, scratch):
    from pocketsphinx import Decoder

    model = SphinxModel.read(folder)
    rate = model._settings.samprate
    samples = soxr.resample(samples, 16000, rate) if rate != 16000 else samples
    (scratch / "dictionary").write_text(f"word {word}\n")
    decoder = Decoder(
        hmm=str(folder),
        dict=str(scratch / "dictionary"),
        lm=None,
        compallsen=True,
        pl_window=0,
        bestpath=False,
        mfclogdir=str(scratch),
        senlogdir=str(scratch),
        loglevel="FATAL",
    )
    decoder.add_jsgf_string("loop", "#JSGF V1.0; grammar loop; public <loop> = word*;")
    decoder.activate_search("loop")
    decoder.start_utt()
    decoder.process_raw(samples.tobytes(), full_utt=True)
    decoder.end_utt()
    del decoder

    audio = Audio.from_samples(samples, rate)
    expected = dumped_cepstra(next(scratch.glob("*.mfc")))
    np.testing.assert_allclose(our_cepstra(model, audio), expected, atol=2e-3)
    expected = dumped_costs(next(scratch.glob("*.sen")).read_bytes(), model.senones)
    ours = our_costs(model, audio)
    unsaturated = ours < 1000  # PocketSphinx holds scores in 16 bits
    assert_close_to_pocketsphinx(ours[unsaturated], expected[unsaturated])


@pytest.fixture
def speech(sphinx_testdata):
    return soundfile.read(sphinx_testdata / "cards" / "001.wav", dtype="int16")[0]


def copy_with_settings(source, folder, settings):
    shutil.copytree(source, folder)
    words = ((folder / "feat.params").read_text() + " " + settings).split()
    merged = dict(zip(words[::2], words[1::2], strict=True))
    (folder / "feat.params").write_text("".join(f"{k} {v}\n" for k, v in merged.items()))
    return folder


@pytest.mark.parametrize(
    "settings",
    [
        "",
        "-transform htk -lifter 21 -varnorm yes",
        "-samprate 8000 -upperf 3500 -nfilt 31 -lowerf 200 -remove_noise yes",
        "-samprate 22050 -frate 80 -nfft 1024 -alpha 0.9 -remove_dc yes",
        "-unit_area no -round_filters no -cmn none",
        "-feat s3_1x39",
    ],
)
def test_continuous_model_matches_pocketsphinx(sphinx_testdata, speech, tmp_path, settings):
    folder = copy_with_settings(sphinx_testdata / "an4_ci_cont", tmp_path / "model", settings)
    compare_with_pocketsphinx(folder, speech, "AA", tmp_path)


@pytest.mark.parametrize(("layout", "width"), [("1s_c", 13), ("1s_c_d", 26), ("1s_c_d_ld_dd", 52)])
def test_feature_transform_matches_pocketsphinx(
    sphinx_testdata, parameter_file, speech, tmp_path, layout, width
):
    settings, rng = f"-feat {layout} -ldadim 10", np.random.default_rng(0)
    folder = copy_with_settings(sphinx_testdata / "an4_ci_cont", tmp_path / "model", settings)
    for name, sizes in {
        "feature_transform": (1, 12, width),
        "means": (102, 1, 3, 10),
        "variances": (102, 1, 3, 10),
        "mixture_weights": (102, 1, 3),
    }.items():
        (folder / name).write_bytes(parameter_file(sizes, rng.uniform(0.1, 0.5, sizes)))
    compare_with_pocketsphinx(folder, speech, "AA", tmp_path)


def test_semi_continuous_model_matches_pocketsphinx(sphinx_testdata, tmp_path):
    source = sphinx_testdata / "tidigits"
    folder = copy_with_settings(source / "hmm", tmp_path / "model", "-dither no")
    samples = np.fromfile(source / "dhd.2934z.raw", "<i2")
    compare_with_pocketsphinx(folder, samples, "OW_oh", tmp_path)


def formula(made, features, tied):
    precision = np.floor(0.5 / made.variances / np.log(1.0001)) * np.log(1.0001)
    x = features.reshape(len(features), 1, made.means.shape[1], 1, -1)
    costs = ((x - made.means) ** 2 * precision + np.log(2 * np.pi * made.variances) / 2).sum(axis=4)
    if tied:
        fourth = np.sort(costs, axis=3)[..., 3:4]
        clamped = np.minimum(costs, costs.min(axis=(1, 3), keepdims=True) + 96 * UNIT)
        costs = np.where(costs <= fourth, clamped, np.inf)
    return -np.logaddexp.reduce(np.log(made.weights) - costs[:, made.codebook], axis=3).sum(axis=2)


@pytest.mark.parametrize("kernel", kernels())
@pytest.mark.parametrize("kind", ["tied", "semi", "continuous"])
@pytest.mark.parametrize(("order", "binary"), [("<", 0), ("<", 1), (">", 0), (">", 1)])
def test_scores_follow_the_formula(make_model, kernel, kind, order, binary):
    seed = 2 * binary + (order == ">")
    made = make_model(kind, seed=seed, order=order, binary=binary, gaussians=4 + 5 * seed)
    model = SphinxModel.read(made.folder)
    features = np.random.default_rng(seed).normal(0, 2, (1 + 23 * seed, 39)).astype(np.float32)
    costs = np.empty((len(features), model.senones), np.float32)
    best = model._mixtures.score(features, costs, kernel)
    expected = formula(made, features, kind != "continuous")
    assert best == pytest.approx(expected.min(axis=1), abs=0.02)
    error = np.abs(costs[:, model._columns] - (expected - expected.min(axis=1, keepdims=True)))
    # A tied weight is stored to 0.4%, and there are three in a score and three in the best score.
    assert error.max() < (1e-3 if kind == "continuous" else 0.024)


def test_the_kernel_checks_shapes(english):
    with pytest.raises(DataError, match="shape"):
        english._mixtures.score(np.zeros((2, 39), "f4"), np.zeros((1, 5126), "f4"), "portable")
