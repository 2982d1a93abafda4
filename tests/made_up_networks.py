"""Small networks with random weights, in the files of each toolkit.

`python tests/made_up_networks.py` asks the toolkits themselves for their answers, and writes them
to ANSWERS. That takes torch, transformers, kaldi-native-fbank, onnx-asr and sherpa-onnx.
"""

import json
import tempfile
from pathlib import Path

import numpy as np
import onnx
from onnx import numpy_helper, parser

ANSWERS = Path(__file__).parent / "sources/acoustic/network/answers.npz"
LETTERS = ["<pad>", "|", *"abcdef"]

_TIME = np.arange(8000) / 16000
SOUND = 0.3 * np.sin(9000 * _TIME**2) * np.sin(40 * _TIME) + 0.01
SOUND = (SOUND + np.random.RandomState(0).normal(0, 0.02, 8000)).astype(np.float32)

_LARGE = {"do_stable_layer_norm": True, "feat_extract_norm": "layer", "conv_bias": True}
FAMILY = {
    "wav2vec2": {"model_type": "wav2vec2"},
    "xls-r": {"model_type": "wav2vec2", **_LARGE, "num_conv_pos_embeddings": 5},
    "mms": {"model_type": "wav2vec2", **_LARGE, "adapter_attn_dim": 3},
    "hubert": {"model_type": "hubert", "feat_proj_layer_norm": False, "layer_norm_eps": 0.01},
    "hubert-large": {"model_type": "hubert", **_LARGE, "hidden_act": "gelu_new"},
    "unispeech": {"model_type": "unispeech"},
    "unispeech-sat": {"model_type": "unispeech-sat", "hidden_act": "relu"},
}
_SIZES = {
    "conv_dim": [6, 6, 6],
    "conv_kernel": [10, 9, 8],
    "conv_stride": [5, 8, 8],
    "hidden_size": 8,
    "intermediate_size": 12,
    "num_attention_heads": 2,
    "num_hidden_layers": 2,
    "num_conv_pos_embeddings": 4,
    "num_conv_pos_embedding_groups": 2,
    "vocab_size": len(LETTERS),
}


def weights_of(config, seed=0):
    random, found = np.random.RandomState(seed), {}

    def add(name, *shape, bias=True):
        found[f"{name}.weight"] = random.normal(len(shape) == 1, 0.4, shape)
        if bias:
            found[f"{name}.bias"] = random.normal(0, 0.2, shape[0])

    base = config["model_type"].replace("-", "_")
    for k, size in enumerate(config["conv_kernel"]):
        layer = f"{base}.feature_extractor.conv_layers.{k}"
        add(f"{layer}.conv", 6, 6 if k else 1, size, bias=config.get("conv_bias"))
        if k == 0 or "feat_extract_norm" in config:
            add(f"{layer}.layer_norm", 6)
    if config.get("feat_proj_layer_norm", True):
        add(f"{base}.feature_projection.layer_norm", 6)
    add(f"{base}.feature_projection.projection", 8, 6)
    positions, taps = f"{base}.encoder.pos_conv_embed.conv", config["num_conv_pos_embeddings"]
    parts = [f"parametrizations.weight.original{k}" for k in range(2)]
    length, direction = ["weight_g", "weight_v"] if base == "wav2vec2" else parts
    found[f"{positions}.{length}"] = random.normal(1, 0.2, (1, 1, taps))
    found[f"{positions}.{direction}"] = random.normal(0, 1, (8, 4, taps))
    found[f"{positions}.bias"] = random.normal(0, 0.2, 8)
    add(f"{base}.encoder.layer_norm", 8)
    for layer in (f"{base}.encoder.layers.{k}" for k in range(2)):
        for name in "q", "k", "v", "out":
            add(f"{layer}.attention.{name}_proj", 8, 8)
        add(f"{layer}.feed_forward.intermediate_dense", 12, 8)
        add(f"{layer}.feed_forward.output_dense", 8, 12)
        add(f"{layer}.layer_norm", 8)
        add(f"{layer}.final_layer_norm", 8)
        if "adapter_attn_dim" in config:
            add(f"{layer}.adapter_layer.norm", 8)
            add(f"{layer}.adapter_layer.linear_1", 3, 8)
            add(f"{layer}.adapter_layer.linear_2", 8, 3)
    add("lm_head", len(LETTERS), 8)
    return found


def write_safetensors(path, weights, dtype="<f4"):
    header, data = {"__metadata__": {"format": "pt"}}, b""
    for name, array in weights.items():
        span = [len(data), len(data := data + array.astype(dtype).tobytes())]
        kind = f"F{8 * np.dtype(dtype).itemsize}"
        header[name] = {"dtype": kind, "shape": array.shape, "data_offsets": span}
    text = json.dumps(header).encode()
    path.write_bytes(len(text).to_bytes(8, "little") + text + data)


def transformers_folder(folder, kind="wav2vec2"):
    folder.mkdir(exist_ok=True)
    config = _SIZES | FAMILY[kind]
    (folder / "config.json").write_text(json.dumps(config))
    (folder / "vocab.json").write_text(json.dumps({name: k for k, name in enumerate(LETTERS)}))
    write_safetensors(folder / "model.safetensors", weights_of(config))
    return folder


# Each is one convolution. With the inputs and outputs of the toolkit's own exports.
_EXPORTS = {
    "transformers": """(float[N, T] input_values, int64[N, T] attention_mask)
        => (float[N, U, V] logits) {
        axes = Constant<value_ints = [1]>()
        mask = Cast<to = 1>(attention_mask)
        masked = Mul(input_values, mask)
        rows = Unsqueeze(masked, axes)
        scores = Conv<strides = [320]>(rows, kernel)
        logits = Transpose<perm = [0, 2, 1]>(scores)
    }""",
    "nemo": """(float[N, 80, T] audio_signal, int64[N] length) => (float[N, U, V] logprobs) {
        scores = Conv<strides = [4]>(audio_signal, kernel)
        logprobs = Transpose<perm = [0, 2, 1]>(scores)
    }""",
    "icefall": """(float[N, T, 80] x, int64[N] x_lens)
        => (float[N, U, V] log_probs, int64[N] log_probs_len) {
        rows = Transpose<perm = [0, 2, 1]>(x)
        scores = Conv<strides = [4]>(rows, kernel)
        log_probs = Transpose<perm = [0, 2, 1]>(scores)
        four = Constant<value_int = 4>()
        log_probs_len = Div(x_lens, four)
    }""",
}
_NOTES = {
    "transformers": {},
    "nemo": {
        "model_type": "EncDecCTCModelBPE",
        "normalize_type": "per_feature",
        "subsampling_factor": "4",
        "vocab_size": "8",
    },
    "icefall": {"model_type": "zipformer2_ctc"},
}


def export_kernel(kind):
    shape = {"transformers": (1, 400), "nemo": (80, 1), "icefall": (80, 4)}[kind]
    kernel = np.random.RandomState(1).normal(0, 0.1, (len(LETTERS), *shape))
    return (kernel - kernel.mean(axis=(1, 2), keepdims=True)).astype(np.float32)


def export_folder(folder, kind, **saving):
    folder.mkdir(exist_ok=True)
    model = parser.parse_model(f'<ir_version: 8, opset_import: ["": 17]> net {_EXPORTS[kind]}')
    model.graph.initializer.append(numpy_helper.from_array(export_kernel(kind), "kernel"))
    onnx.helper.set_model_props(model, _NOTES[kind])
    onnx.save(model, folder / "model.onnx", **saving)
    pieces = ["▁a", *"abcdef"]
    names = {"transformers": LETTERS, "nemo": [*pieces, "<blk>"], "icefall": ["<blk>", *pieces]}
    lines = "".join(f"{name} {k}\n" for k, name in enumerate(names[kind]))
    (folder / "tokens.txt").write_text(lines, encoding="utf-8")
    return folder


def _answers(root):
    import kaldi_native_fbank
    import onnx_asr
    import sherpa_onnx
    import torch
    import transformers
    from onnx_asr.preprocessors.numpy_preprocessor import NemoPreprocessorNumpy

    values = transformers.Wav2Vec2FeatureExtractor()(SOUND, sampling_rate=16000).input_values
    for kind in FAMILY:
        folder = transformers_folder(root / kind, kind)
        model, report = transformers.AutoModelForCTC.from_pretrained(
            folder, output_loading_info=True
        )
        assert all("masked_spec" in key for key in report["missing_keys"]), report
        assert not report["unexpected_keys"], report
        yield kind, model(torch.tensor(np.array(values))).logits[0].log_softmax(1).detach().numpy()
    torch.save(model.state_dict(), archive := root / "pytorch_model.bin")
    yield f"{kind}-archive", np.fromfile(archive, np.uint8)

    options = kaldi_native_fbank.FbankOptions()
    options.frame_opts.dither, options.frame_opts.snip_edges = 0, False
    options.mel_opts.num_bins, options.mel_opts.high_freq = 80, -400
    bank = kaldi_native_fbank.OnlineFbank(options)
    bank.accept_waveform(16000, SOUND.tolist())
    bank.input_finished()
    yield "icefall-features", [bank.get_frame(k) for k in range(bank.num_frames_ready)]
    features, [length] = NemoPreprocessorNumpy("nemo80")(SOUND[None], np.array([len(SOUND)]))
    yield "nemo-features", features[0, :, :length].astype(np.float32)

    folder = export_folder(root / "icefall", "icefall")
    files = (str(folder / name) for name in ("model.onnx", "tokens.txt"))
    recognizer = sherpa_onnx.OfflineRecognizer.from_zipformer_ctc(*files)
    (stream := recognizer.create_stream()).accept_waveform(16000, SOUND)
    recognizer.decode_stream(stream)
    yield "icefall-text", stream.result.text.strip()
    folder = export_folder(root / "nemo", "nemo")
    (folder / "tokens.txt").rename(folder / "vocab.txt")
    (folder / "config.json").write_text('{"subsampling_factor": 4}')
    yield "nemo-text", onnx_asr.load_model("nemo-conformer-ctc", folder).recognize(SOUND)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        np.savez_compressed(ANSWERS, **dict(_answers(Path(scratch))))
