"""The wav2vec 2.0 family (Baevski et al. 2020) as an ONNX graph, with Transformers' weight names.

Convolutions make a frame of every 20 ms, a Transformer with convolutional positions encodes the
frames, and a linear layer scores the tokens. XLS-R, MMS, HuBERT and UniSpeech are built alike.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from cascade._io.errors import DataError
from cascade._sources.acoustic.network.writing import Writer

FAMILY = {
    "wav2vec2": "wav2vec2",
    "hubert": "hubert",
    "unispeech": "unispeech",
    "unispeech-sat": "unispeech_sat",
}
"""Each model type, and how the names of its weights begin."""

HEAD = "lm_head.weight"

_ACTIVATIONS = {"gelu": "com.microsoft.Gelu", "gelu_new": "com.microsoft.FastGelu", "relu": "Relu"}
_UNSUPPORTED = "add_adapter", "conv_pos_batch_norm"
_BLOCK = 32  # frames
_EPSILON = 1e-5  # of the normalisations that the configuration does not set


def wav2vec2_graph(config: Mapping[str, Any], op: Writer, place: str) -> bytes:
    odd = [key for key in _UNSUPPORTED if config.get(key)]
    activations = (config.get(key, "gelu") for key in ("feat_extract_activation", "hidden_act"))
    if odd := odd + [each for each in activations if each not in _ACTIVATIONS]:
        raise DataError(f"{place}: a network with {odd[0]} is not supported; export it to ONNX")
    network = _Wav2Vec2(config, op)
    return op.model("input_values", network.scores("input_values"))


class _Wav2Vec2:
    def __init__(self, config: Mapping[str, Any], op: Writer) -> None:
        self._config, self._op = config, op
        self._base = FAMILY[config["model_type"]]
        self._is_prenorm = bool(config.get("do_stable_layer_norm"))
        self._epsilon = float(config.get("layer_norm_eps", _EPSILON))
        self._convolved = _ACTIVATIONS[config.get("feat_extract_activation", "gelu")]

    def scores(self, samples: str) -> str:
        op, projection, encoder = (
            self._op,
            f"{self._base}.feature_projection",
            f"{self._base}.encoder",
        )
        x = self._frames(samples)
        if f"{projection}.layer_norm.weight" in op:
            x = self._norm(x, f"{projection}.layer_norm")
        x = self._linear(x, f"{projection}.projection")
        x = op("Add", x, self._positions(x, f"{encoder}.pos_conv_embed.conv"))
        if not self._is_prenorm:
            x = self._norm(x, f"{encoder}.layer_norm")
        for k in range(self._config["num_hidden_layers"]):
            x = self._layer(x, f"{encoder}.layers.{k}")
        if self._is_prenorm:
            x = self._norm(x, f"{encoder}.layer_norm")
        return self._linear(x, "lm_head")

    def _frames(self, samples: str) -> str:
        """A block at a time, since the first layers' outputs take 40 MB for a second of sound."""
        op, strides, hop, field = self._op, self._config["conv_stride"], 1, 1
        layers = [f"{self._base}.feature_extractor.conv_layers.{k}" for k in range(len(strides))]
        for layer, stride in zip(layers, strides, strict=True):
            field, hop = field + hop * (op.shape(f"{layer}.conv.weight")[-1] - 1), hop * stride
        # As images one row high, for which ONNX Runtime has its fastest convolutions.
        image = op("Unsqueeze", samples, [1, 2])
        has_layer_norms = self._config.get("feat_extract_norm") == "layer"
        first = None if has_layer_norms else self._normalising(image, layers[0], strides[0])

        def block(number: str) -> str:
            begin = op("Mul", number, [_BLOCK * hop])
            x = op("Slice", image, begin, op("Add", begin, [(_BLOCK - 1) * hop + field]), [3])
            for k, (layer, stride) in enumerate(zip(layers, strides, strict=True)):
                weights = first if first and k == 0 else self._filter(f"{layer}.conv")
                x = op("Conv", x, *weights, strides=[1, stride])
                if has_layer_norms:
                    x = op("Transpose", x, perm=[0, 2, 3, 1])
                    x = self._norm(x, f"{layer}.layer_norm", _EPSILON)
                    x = op("Transpose", x, perm=[0, 3, 1, 2])
                x = op(self._convolved, x)
            return op("Transpose", op("Squeeze", x, [2]), perm=[0, 2, 1])

        later = op("Div", op("Sub", op("Size", samples), field), _BLOCK * hop)
        return op("ConcatFromSequence", op.each(op("Add", later, 1), block), axis=1)

    def _filter(self, name: str) -> list[str]:
        return [self._op("Unsqueeze", self._op.weight(f"{name}.weight"), [2]), *self._bias(name)]

    def _normalising(self, image: str, layer: str, stride: int) -> list[str]:
        """The kernel and the bias of a convolution whose channels are normalised over the whole
        recording. Channel w has the mean w·μ and the variance wᵀΣw, from those of its windows."""
        op, name = self._op, f"{layer}.conv.weight"
        channels, _, taps = op.shape(name)
        copying = op.constant(np.eye(taps).reshape(taps, 1, 1, taps))
        windows = op.double(op("Squeeze", op("Conv", image, copying, strides=[1, stride]), [0, 2]))
        mean = op("ReduceMean", windows, axes=[1])
        centred = op("Sub", windows, mean)
        scatter = op("MatMul", centred, op("Transpose", centred))
        covariance = op("Div", scatter, op.double(op("Shape", windows, start=1)))
        w = op.double(op("Squeeze", op.weight(name), [1]))
        variance = op("ReduceSum", op("Mul", op("MatMul", w, covariance), w), [1])
        deviation = op("Sqrt", op("Add", variance, op.double(op.constant(_EPSILON))))
        gain, shift = (
            op.double(op("Unsqueeze", op.weight(f"{layer}.layer_norm.{each}"), [1]))
            for each in ("weight", "bias")
        )
        kernel = op("Mul", w, op("Div", gain, deviation))
        bias = op("Sub", shift, op("MatMul", kernel, mean))
        return [
            op.single(op("Reshape", kernel, [channels, 1, 1, taps])),
            op.single(op("Reshape", bias, [channels])),
        ]

    def _positions(self, x: str, name: str) -> str:
        """The kernel is stored as a direction and a length for each of its taps."""
        op = self._op
        parts = [f"{name}.weight_g", f"{name}.weight_v"]
        if parts[0] not in op:
            parts = [f"{name}.parametrizations.weight.original{k}" for k in range(2)]
        length, direction = map(op.weight, parts)
        kernel = op("Mul", direction, op("Div", length, op("ReduceL2", direction, axes=[0, 1])))
        taps = op.shape(parts[1])[-1]
        x = op(
            "Conv",
            op("Unsqueeze", op("Transpose", x, perm=[0, 2, 1]), [2]),
            op("Unsqueeze", kernel, [2]),
            *self._bias(name),
            group=self._config["num_conv_pos_embedding_groups"],
            pads=[0, taps // 2, 0, (taps - 1) // 2],
        )
        return op(self._convolved, op("Transpose", op("Squeeze", x, [2]), perm=[0, 2, 1]))

    def _layer(self, x: str, name: str) -> str:
        op = self._op
        for block, norm in (
            (self._attention, "layer_norm"),
            (self._feed_forward, "final_layer_norm"),
        ):
            if self._is_prenorm:
                x = op("Add", x, block(self._norm(x, f"{name}.{norm}"), name))
            else:
                x = self._norm(op("Add", x, block(x, name)), f"{name}.{norm}")
        if f"{(adapter := f'{name}.adapter_layer')}.norm.weight" in op:  # MMS's, for one language
            narrow = self._linear(self._norm(x, f"{adapter}.norm", _EPSILON), f"{adapter}.linear_1")
            x = op("Add", x, self._linear(op("Relu", narrow), f"{adapter}.linear_2"))
        return x

    def _attention(self, x: str, name: str) -> str:
        projected = [self._linear(x, f"{name}.attention.{each}_proj") for each in "qkv"]
        heads = self._config["num_attention_heads"]
        x = self._op("com.microsoft.MultiHeadAttention", *projected, num_heads=heads)
        return self._linear(x, f"{name}.attention.out_proj")

    def _feed_forward(self, x: str, name: str) -> str:
        x = self._linear(x, f"{name}.feed_forward.intermediate_dense")
        x = self._op(_ACTIVATIONS[self._config.get("hidden_act", "gelu")], x)
        return self._linear(x, f"{name}.feed_forward.output_dense")

    def _linear(self, x: str, name: str) -> str:
        op = self._op
        product = op("com.microsoft.FusedMatMul", x, op.weight(f"{name}.weight"), transB=1)
        return op("Add", product, op.weight(f"{name}.bias"))

    def _norm(self, x: str, name: str, epsilon: float | None = None) -> str:
        scale, epsilon = self._op.weight(f"{name}.weight"), epsilon or self._epsilon
        return self._op("LayerNormalization", x, scale, *self._bias(name), epsilon=epsilon)

    def _bias(self, name: str) -> list[str]:
        return [self._op.weight(f"{name}.bias")] if f"{name}.bias" in self._op else []
