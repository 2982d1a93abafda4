"""Reads a network as its makers publish it: as weights for Transformers, or as an ONNX export."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path, PurePosixPath
from typing import Any

import onnx
from google.protobuf.message import DecodeError

from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._sources.acoustic.network.front_end import FrontEnd
from cascade._sources.acoustic.network.repository import HUB_NAME, Repository, on_hub
from cascade._sources.acoustic.network.runtime import OnnxNetwork, data_name, mapped
from cascade._sources.acoustic.network.wav2vec2 import FAMILY, HEAD, wav2vec2_graph
from cascade._sources.acoustic.network.weights import stored_arrays
from cascade._sources.acoustic.network.writing import Writer

_TOKEN_LISTS = "vocab.json", "tokens.txt", "vocab.txt", "tokenizer.json", "dict.ltr.txt"
_BESIDE_VOCABULARY = "added_tokens.json", "tokenizer_config.json"
_SHARD = re.compile(r"model(-\d+-of-\d+)?\.safetensors")
_ARCHIVE = re.compile(r"pytorch_model(-\d+-of-\d+)?\.bin")
_ADAPTER = re.compile(r"adapter\.(.+)\.safetensors")
# The head of a model card, where it names one language.
_LANGUAGE = re.compile(r"""\A---\n(?:.*\n)*?language:\s+(?:- )?["']?([a-z]{2,3})\b.*\n(?!\s*- )""")
_TAKEN = (
    "give Transformers' wav2vec2, XLS-R, MMS or HuBERT for CTC, or the ONNX export of a "
    "CTC network from Transformers, NeMo or icefall"
)


def repository(source: StrPath) -> tuple[Repository, str | None]:
    """Where the files are, and the ONNX file if one is named: a path, or owner/name/FILE.onnx."""
    path = Path(source)
    is_graph, name = path.suffix == ".onnx" and not path.is_dir(), "/".join(path.parts[:2])
    if not is_graph:
        return Repository(path) if os.path.lexists(path) else on_hub(name), None
    if len(path.parts) > 2 and HUB_NAME.fullmatch(name) and not os.path.lexists(name):
        return on_hub(name), "/".join(path.parts[2:])
    root = path.parent.parent if path.parent.name == "onnx" else path.parent
    return Repository(root), str(path.relative_to(root))


def read_network(files: Repository, graph: str | None, language: str | None) -> OnnxNetwork:
    """`graph` names an ONNX file among several."""
    config = files.settings("config.json")
    kind, shards = str(config.get("model_type")), list(filter(_SHARD.fullmatch, files.names))
    shards = shards or list(filter(_ARCHIVE.fullmatch, files.names))
    if graph is None and shards and kind in FAMILY:
        return _from_weights(files, config, [*shards, *_adapter(files, language)])
    if graph := graph or _only_graph(files):
        return _from_export(files, graph, config)
    if kind in FAMILY:
        raise DataError(
            f"{files.place} has no model.safetensors; put the weights beside config.json"
        )
    cause = f"the architecture {kind!r} is unknown" if config else "no network is here"
    raise DataError(f"{files.place}: {cause}; {_TAKEN}")


def token_list(files: Repository) -> str:
    for name in filter(files.names.__contains__, _TOKEN_LISTS):
        for each in filter(files.names.__contains__, _BESIDE_VOCABULARY):
            files.path(each)
        return name
    raise DataError(
        f"{files.place} has no vocab.json or tokens.txt; give a network that was fine-tuned "
        "for recognition, with its list of tokens"
    )


def language_of(files: Repository) -> str | None:
    if "README.md" not in files.names:
        return None
    card = files.path("README.md").read_text(encoding="utf-8", errors="replace")
    found = _LANGUAGE.match(card.replace("\r", "").partition("\n---")[0] + "\n")
    return found[1] if found else None


def _adapter(files: Repository, language: str | None) -> list[str]:
    """MMS has a file of weights for each language."""
    adapters = {found[1]: found[0] for found in map(_ADAPTER.fullmatch, files.names) if found}
    if len(adapters) > 1 and language not in adapters:
        raise DataError(
            f"{files.place} has {len(adapters)} languages, such as "
            f"{', '.join(list(adapters)[:5])}; name one of them as --language"
        )
    return [adapters[language]] if language in adapters else list(adapters.values())


def _waveform(files: Repository) -> FrontEnd:
    settings = files.settings("preprocessor_config.json")
    settings = settings or files.settings("processor_config.json").get("feature_extractor", {})
    is_normalised = bool(settings.get("do_normalize", True))
    return FrontEnd("waveform", settings.get("sampling_rate", 16000), normalised=is_normalised)


def _from_weights(
    files: Repository, config: Mapping[str, Any], names: Sequence[str]
) -> OnnxNetwork:
    writer, data = Writer(files.place), []
    for name in names:
        data.append(mapped(path := files.path(name)))
        writer.add_file(len(data), stored_arrays(path, data[-1], f"{files.place}/{name}"))
    if HEAD not in writer:
        raise DataError(
            f"{files.place} has no layer that scores tokens; give a network fine-tuned with CTC"
        )
    try:
        graph = wav2vec2_graph(config, writer, files.place)
    except DataError:
        raise
    except (LookupError, TypeError, ValueError) as error:
        raise DataError(
            f"{files.place}: config.json is incomplete or wrong ({error}); copy it again"
        ) from None
    return OnnxNetwork(graph, data, _waveform(files), files.place)


def _only_graph(files: Repository) -> str | None:
    """The one in full precision, if there are several."""
    graphs = [name for name in files.names if name.endswith(".onnx")]
    for usual in "model.onnx", "onnx/model.onnx":
        if usual in graphs:
            return usual
    if len(graphs) > 1:
        raise DataError(
            f"{files.place} has {len(graphs)} ONNX files and no model.onnx; name the one that is "
            "a whole CTC network"
        )
    return graphs[0] if graphs else None


def _from_export(files: Repository, name: str, config: Mapping[str, Any]) -> OnnxNetwork:
    graph, place = mapped(files.path(name)), f"{files.place}/{name}"
    try:
        model = onnx.load_model_from_string(graph[:])
    except DecodeError:
        raise DataError(f"{place} is cut short or is no ONNX file; download it again") from None
    front_end = _front_end(model, files, config, place)
    numbers: dict[str, int] = {}
    for entry in _locations(model):
        beside = str(PurePosixPath(name).parent / entry.value)
        if beside not in files.names:
            raise DataError(f"{place} has its weights in {entry.value}; put that file beside it")
        entry.value = data_name(numbers.setdefault(beside, len(numbers) + 1))
    data = [mapped(files.path(each)) for each in numbers]
    return OnnxNetwork(model.SerializeToString() if data else graph, data, front_end, place)


def _locations(model: onnx.ModelProto) -> Iterator[onnx.StringStringEntryProto]:
    """Each place where the graph names a file of weights."""
    constants = (each.t for node in model.graph.node for each in node.attribute)
    for tensor in *model.graph.initializer, *constants:
        yield from (entry for entry in tensor.external_data if entry.key == "location")


def _front_end(
    model: onnx.ModelProto, files: Repository, config: Mapping[str, Any], place: str
) -> FrontEnd:
    """Each toolkit gives its inputs names of its own."""
    weights = {each.name for each in model.graph.initializer}
    inputs = {
        each.name: [dimension.dim_value for dimension in each.type.tensor_type.shape.dim]
        for each in model.graph.input
        if each.name not in weights
    }
    notes = {each.key: each.value for each in model.metadata_props}
    kind = f"{notes.get('model_type', '')} {config.get('model_type', '')}".lower()
    is_other = re.search("giga|rnnt|tdt|transducer", kind) or notes.get("is_giga_am") == "1"
    match [] if is_other else list(inputs.items()):
        case [(_, [_, _])] | [(_, [_, _]), (_, [_] | [_, _])]:
            return _waveform(files)
        case [("audio_signal", [_, bins, _]), *others] if len(others) < 2:
            bins = bins or config.get("features_size", 80)
            is_normalised = notes.get("normalize_type", "per_feature") == "per_feature"
            return FrontEnd("nemo", bins=bins, normalised=is_normalised)
        case [("x", [_, _, bins])] | [("x", [_, _, bins]), ("x_lens", _)]:
            return FrontEnd("wenet" if "wenet" in kind else "icefall", bins=bins or 80)
    raise DataError(
        f"{place}: a network of this kind, which reads {', '.join(list(inputs)[:4]) or 'nothing'}, "
        f"is unknown; {_TAKEN}"
    )
