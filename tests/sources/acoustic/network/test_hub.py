import logging
from types import SimpleNamespace

import huggingface_hub
import numpy as np
import pytest
from made_up_networks import transformers_folder

import cascade


@pytest.fixture
def hub(tmp_path, monkeypatch):
    """Stands in for the hub's client, with one model: someone/tiny."""
    state = SimpleNamespace(folder=transformers_folder(tmp_path / "hub"), fetched=[], error=None)

    def list_files(self, name):
        if state.error:
            raise state.error
        return [each.name for each in state.folder.iterdir()] + ["pytorch_model.bin"]

    def download(name, file, tqdm_class):
        state.fetched.append(file)
        with tqdm_class(total=5_000_000 * file.endswith(".safetensors"), initial=0) as bar:
            bar.update(1)
        return state.folder / file

    def cached(name, file):
        return str(state.folder / file) if file in state.fetched else None

    monkeypatch.setattr(huggingface_hub.HfApi, "list_repo_files", list_files)
    monkeypatch.setattr(huggingface_hub, "hf_hub_download", download)
    monkeypatch.setattr(huggingface_hub, "try_to_load_from_cache", cached)
    return state


def test_only_what_is_needed_is_fetched_and_then_serves_offline(hub, caplog):
    caplog.set_level(logging.INFO)
    cascade.acoustic_model("someone/tiny")
    assert set(hub.fetched) == {"config.json", "model.safetensors", "vocab.json"}
    assert "downloading someone/tiny/model.safetensors (5 MB)" in caplog.text
    hub.error = ConnectionError("no route")
    assert cascade.acoustic_model("someone/tiny").frame_rate == 50


def test_an_unknown_architecture_is_refused_before_its_weights_are_fetched(hub):
    (hub.folder / "config.json").write_text('{"model_type": "whisper"}')
    with pytest.raises(cascade.DataError, match="someone/tiny: the architecture 'whisper'"):
        cascade.acoustic_model("someone/tiny")
    assert hub.fetched == ["config.json"]


@pytest.mark.parametrize(("status", "message"), [(404, "check the name"), (None, "no route")])
def test_a_failed_download_gets_one_line(hub, status, message):
    hub.error = OSError("no\nroute")
    hub.error.response = SimpleNamespace(status_code=status)
    with pytest.raises(cascade.FileError, match=f"someone/tiny: no folder has .*{message}"):
        cascade.acoustic_model("someone/tiny")


def test_the_real_network_gives_the_scores_of_transformers(wav2vec2, shared):
    given = np.load(shared / "librispeech-unseen/hard-dev/wav2vec2.npz")
    audio = shared / "librispeech-unseen/hard-dev/audio"
    for name in sorted(given, key=lambda each: len(given[each]))[:2]:
        [utterance] = wav2vec2.utterances(cascade.Audio(audio / f"{name}.flac"))
        found = -np.concatenate(list(utterance))[:, :32]
        assert np.abs(found - given[name])[given[name] > -10].max() < 0.05
    assert (wav2vec2.language, wav2vec2.frame_rate) == ("en", 50)
