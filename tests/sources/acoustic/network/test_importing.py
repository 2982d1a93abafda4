import json
import pickle
import shutil
import zipfile
from itertools import groupby

import numpy as np
import onnx
import pytest
from made_up_networks import (
    ANSWERS,
    FAMILY,
    LETTERS,
    SOUND,
    export_folder,
    export_kernel,
    transformers_folder,
    weights_of,
    write_safetensors,
)

import cascade
from cascade import DataError
from cascade._sources.acoustic.network.front_end import FrontEnd

answers = np.load(ANSWERS)


def log_probabilities(model):
    utterances = model.utterances(cascade.Audio.from_samples(SOUND, 16000))
    return -np.concatenate([chunk for each in utterances for chunk in each])[:, : len(LETTERS)]


def edit(path, **changes):
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


@pytest.fixture
def folder(tmp_path):
    return transformers_folder(tmp_path / "network")


@pytest.mark.parametrize("kind", FAMILY)
def test_the_wav2vec2_family_scores_as_in_transformers(tmp_path, kind):
    model = cascade.acoustic_model(transformers_folder(tmp_path, kind))
    assert log_probabilities(model) == pytest.approx(answers[kind], abs=1e-3)
    assert model.frame_rate == 50


def test_weights_may_be_in_shards_and_in_16_bits(folder):
    weights = list(weights_of(json.loads((folder / "config.json").read_text())).items())
    (folder / "model.safetensors").unlink()
    write_safetensors(folder / "model-00001-of-00002.safetensors", dict(weights[::2]), "<f2")
    write_safetensors(folder / "model-00002-of-00002.safetensors", dict(weights[1::2]))
    found = log_probabilities(cascade.acoustic_model(folder))
    assert found == pytest.approx(answers["wav2vec2"], abs=0.02)


def test_pytorch_s_archive_is_read_but_none_of_its_code_runs(tmp_path):
    (transformers_folder(tmp_path, "unispeech-sat") / "model.safetensors").unlink()
    answers["unispeech-sat-archive"].tofile(tmp_path / "pytorch_model.bin")
    found = log_probabilities(cascade.acoustic_model(tmp_path))
    assert found == pytest.approx(answers["unispeech-sat"], abs=1e-3)
    with zipfile.ZipFile(tmp_path / "pytorch_model.bin", "w") as archive:
        archive.writestr("archive/data.pkl", f"cos\nmkdir\n(V{tmp_path / 'made'}\ntR.")
    with pytest.raises(DataError, match="more than plain weights"):
        cascade.acoustic_model(tmp_path)
    assert not (tmp_path / "made").exists()


def test_a_language_chooses_its_adapter_and_its_tokens(tmp_path):
    folder = transformers_folder(tmp_path, "mms")
    config = json.loads((folder / "config.json").read_text())
    own, other = (
        {k: v for k, v in weights_of(config, seed).items() if "adapter" in k or "lm_head" in k}
        for seed in range(2)
    )
    write_safetensors(folder / "model.safetensors", weights_of(config) | other)
    write_safetensors(folder / "adapter.fra.safetensors", own)
    write_safetensors(folder / "adapter.deu.safetensors", other)
    french = json.loads((folder / "vocab.json").read_text())
    (folder / "vocab.json").write_text(json.dumps({"deu": {"<pad>": 0, "z": 1}, "fra": french}))
    with pytest.raises(DataError, match=r"2 languages, such as deu, fra.*--language"):
        cascade.acoustic_model(folder)
    model = cascade.acoustic_model(folder, language="fra")
    assert log_probabilities(model) == pytest.approx(answers["mms"], abs=1e-3)
    assert model.language == "fr"


@pytest.mark.parametrize("kind", ["nemo", "icefall"])
def test_filterbanks_and_greedy_text_are_those_of_the_toolkit_s_runner(tmp_path, kind):
    features = FrontEnd(kind, bins=80, normalised=True)(SOUND)
    assert features == pytest.approx(answers[f"{kind}-features"], abs=2e-3)
    model = cascade.acoustic_model(export_folder(tmp_path, kind))
    tokens, best = model._alphabet, log_probabilities(model).argmax(axis=1)
    text = b"".join(tokens.written.get(column, b"") for column, _ in groupby(best))
    assert text.decode().strip() == answers[f"{kind}-text"]
    assert len(text) > 3 and model.frame_rate == 25


def test_nemo_s_blank_need_not_be_listed(tmp_path):
    folder = export_folder(tmp_path, "nemo")
    assert cascade.acoustic_model(folder, tokens=list("abcdefg"))._alphabet.blank == 7


@pytest.mark.parametrize("is_normalised", [True, False])
def test_an_export_of_transformers_reads_the_waveform(tmp_path, is_normalised):
    export_folder(tmp_path / "onnx", "transformers")
    (tmp_path / "onnx/tokens.txt").rename(tmp_path / "tokens.txt")
    (tmp_path / "preprocessor_config.json").write_text(json.dumps({"do_normalize": is_normalised}))
    x = (SOUND - SOUND.mean()) / SOUND.std() if is_normalised else SOUND
    windows = np.lib.stride_tricks.sliding_window_view(x, 400)[::320]
    logits = windows @ export_kernel("transformers")[:, 0].T
    expected = logits - np.log(np.exp(logits).sum(axis=1, keepdims=True))
    for source in tmp_path, tmp_path / "onnx/model.onnx":
        found = log_probabilities(cascade.acoustic_model(source))
        assert found == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("kind", ["safetensors", "embedded", "external"])
def test_a_network_outlives_its_files_and_is_saved_and_pickled_whole(tmp_path, kind):
    source, saving = tmp_path / "source", {"location": "w.bin", "size_threshold": 0}
    if kind == "safetensors":
        transformers_folder(source)
    else:
        export_folder(source, "icefall", save_as_external_data=kind == "external", **saving)
    model = cascade.acoustic_model(source, language="de")
    expected = log_probabilities(model)
    shutil.rmtree(source)
    model.save(tmp_path / "saved")
    for copy in cascade.acoustic_model(tmp_path / "saved"), pickle.loads(pickle.dumps(model)):
        assert np.array_equal(log_probabilities(copy), expected)
        assert (copy.language, copy.frame_rate) == ("de", model.frame_rate)


def test_a_saved_graph_reads_no_weights_from_other_files(tmp_path, monkeypatch):
    saving = {"save_as_external_data": True, "location": "w.bin", "size_threshold": 0}
    source = export_folder(tmp_path / "source", "icefall", **saving)
    cascade.acoustic_model(source).save(tmp_path / "saved")
    shutil.copy(source / "model.onnx", tmp_path / "saved/network.onnx")
    (tmp_path / "saved/network-1.data").unlink()
    monkeypatch.chdir(source)
    with pytest.raises(DataError, match="cannot open it"):
        log_probabilities(cascade.acoustic_model(tmp_path / "saved"))


@pytest.mark.parametrize(
    ("card", "language"),
    [
        ("---\nlanguage: en\ntags:\n- audio\n---\n", "en"),
        ("---\nlicense: mit\nlanguage:\n- sv-SE\ntags:\n- audio\n---\n", "sv"),
        ("---\nlanguage:\n  - 'de'\n---\ntext", "de"),
        ("---\nlanguage:\n- en\n- fr\n---\n", None),
        ("---\nlanguage: multilingual\n---\n", None),
        ("language: en", None),
    ],
)
def test_the_model_card_gives_the_language(folder, card, language):
    (folder / "README.md").write_text(card)
    assert cascade.acoustic_model(folder).language == language


def cut_short(path):
    path.write_bytes(path.read_bytes()[:-9])


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda at: edit(at / "config.json", model_type="whisper"), "'whisper' is unknown"),
        (lambda at: edit(at / "config.json", add_adapter=True), "add_adapter is not supported"),
        (
            lambda at: edit(at / "config.json", num_hidden_layers=3),
            "lack wav2vec2.encoder.layers.2",
        ),
        (lambda at: edit(at / "config.json", conv_stride=None), "config.json is incomplete"),
        (lambda at: edit(at / "config.json", num_attention_heads=3), "ONNX Runtime|cannot score"),
        (lambda at: cut_short(at / "config.json"), "not valid JSON"),
        (lambda at: cut_short(at / "model.safetensors"), "cut short"),
        (lambda at: (at / "model.safetensors").unlink(), "no model.safetensors"),
        (lambda at: write_safetensors(at / "model.safetensors", {}), "fine-tuned with CTC"),
        (lambda at: (at / "vocab.json").unlink(), "no vocab.json"),
        (lambda at: edit(at / "vocab.json", g=8), "8 scores a frame, but there are 9 tokens"),
    ],
)
def test_a_wrong_folder_gets_one_line(folder, damage, message, capfd):
    damage(folder)
    with pytest.raises(DataError, match=message):
        cascade.acoustic_model(folder)
    assert not capfd.readouterr().err


def test_a_wrong_export_gets_one_line(tmp_path):
    path = export_folder(tmp_path, "icefall") / "model.onnx"
    model = onnx.load(path)
    model.graph.input.append(onnx.helper.make_tensor_value_info("cached_key", 1, [1, 2]))
    onnx.save(model, path)
    with pytest.raises(DataError, match="reads x, x_lens, cached_key, is unknown"):
        cascade.acoustic_model(tmp_path)
    path.write_bytes(path.read_bytes()[:999])
    with pytest.raises(DataError, match="cut short"):
        cascade.acoustic_model(tmp_path)
