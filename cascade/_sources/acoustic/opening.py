"""Tells what kind of acoustic model a name stands for, and opens it."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.progress import task
from cascade._io.text import Text
from cascade._sources.acoustic.interface import AcousticModel
from cascade._sources.acoustic.token_lists import announce, read_tokens
from cascade._sources.acoustic.tokens import Tokens

Acoustic: TypeAlias = AcousticModel | StrPath | Sequence[AcousticModel | StrPath] | None
Function: TypeAlias = Callable[[NDArray[np.float32]], ArrayLike]

# Multilingual networks name languages by ISO 639-3, and translators by two letters.
_CODES = (
    "ara ar, ces cs, cmn zh, deu de, ell el, eng en, fas fa, fin fi, fra fr, hin hi, hun hu, "
    "ind id, ita it, jpn ja, kor ko, nld nl, pol pl, por pt, ron ro, rus ru, spa es, swe sv, "
    "tha th, tur tr, ukr uk, vie vi, zho zh"
)
_TWO_LETTERS = dict(map(str.split, _CODES.split(",")))
_NETWORK_FILES = "config.json", "*.onnx", "onnx/*.onnx", "*.safetensors"


def acoustic_model(
    source: Acoustic | Function = None,
    *,
    tokens: Text | None = None,
    blank: str | int | None = None,
    separator: str | None = None,
    rate: int = 16000,
    frame_rate: float | None = None,
    language: str | None = None,
    encoding: str | None = None,
) -> AcousticModel:
    """Open an acoustic model, for `graphs.acoustic` or for the `acoustic` of a trainer.

    Args:
        source: One of these. With none, it is the embedded English Sphinx model; or, given
            `tokens`, a model that takes a CTC network's scores as `Frames`.

            - A CTC network: a name on the Hugging Face hub, a folder, or an .onnx file.
            - A function from mono float32 samples, with full scale at 1, to frames × tokens of
              logits, probabilities or their logarithms. It needs `tokens`.
            - A Sphinx model's folder, or a list of them to be searched side by side.
            - Kaldi's final.mdl.
            - A folder that an acoustic model's `save` wrote.
        tokens: A file or lines with a token for each of a network's outputs, in place of its own.
        blank: The blank token or its column. By default it is found by its name.
        separator: The token between words, or "" for none. By default it is found by its name.
        rate: The samples a second that a function takes.
        frame_rate: Frames a second. By default a network's is measured, and that of scores is 50.
        language: A network's language, in place of what its model card says. It also chooses
            among the vocabularies of a multilingual network.
        encoding: Of `tokens`, if it is not Unicode.

    Returns:
        The model. A hub's files are kept in its client's cache, and are not fetched twice.

    Raises:
        DataError: The model is damaged or of an unknown kind, or its tokens do not fit it.
        FileError: It cannot be read or downloaded.
    """
    if isinstance(source, list | tuple) and len(source) == 1:
        [source] = source
    listing = _Listing(tokens, blank, separator, encoding, language)
    if callable(source):
        return listing.of_network(source, rate, frame_rate, "the function")
    if isinstance(source, str | PathLike) and _is_network(source):
        return _published(source, listing, frame_rate)
    if source is None and tokens is not None:
        return listing.of_scores(50 if frame_rate is None else frame_rate)
    if not (tokens is None and blank is None and separator is None):
        raise DataError("only a CTC network has tokens; leave out tokens, blank and separator")
    return _other(source, frame_rate)


@dataclass(frozen=True)
class _Listing:
    """What the user says of a CTC network's tokens."""

    tokens: Text | None
    blank: str | int | None
    separator: str | None
    encoding: str | None
    language: str | None

    def of_scores(self, frame_rate: float) -> AcousticModel:
        from cascade._sources.acoustic.ctc import CtcScorer

        model = CtcScorer(self._read(runs=False), frame_rate, short_code(self.language))
        announce(model._alphabet)
        return model

    def of_network(
        self, network: Function, rate: int, frame_rate: float | None, place: str
    ) -> AcousticModel:
        from cascade._sources.acoustic.network.front_end import FrontEnd
        from cascade._sources.acoustic.network.model import probed

        tokens, language = self._read(runs=True), short_code(self.language)
        rate, finds = FrontEnd(rate=rate).rate, self.blank is None
        model = probed(network, rate, tokens, frame_rate, language, place, finds_blank=finds)
        announce(model._alphabet)
        return model

    def _read(self, *, runs: bool) -> Tokens:
        if self.tokens is None:
            raise DataError("a function needs the tokens that it scores; give them as `tokens`")
        given = self.tokens, self.blank, self.separator, self.encoding, self.language
        return read_tokens(*given, runs=runs)


def _published(source: StrPath, listing: _Listing, frame_rate: float | None) -> AcousticModel:
    from cascade._sources.acoustic.network import importing

    files, graph = importing.repository(source)
    with task("Reading the network"):
        network = importing.read_network(files, graph, listing.language)
        if listing.tokens is None:
            listing = replace(listing, tokens=files.path(importing.token_list(files)))
        listing = replace(listing, language=listing.language or importing.language_of(files))
        return listing.of_network(network, network.front_end.rate, frame_rate, files.place)


def short_code(language: str | None) -> str | None:
    return _TWO_LETTERS.get(language or "", language)


def _is_network(source: StrPath) -> bool:
    """As its makers publish it. A path that exists is never taken for a name on the hub."""
    from cascade._sources.acoustic.network.repository import HUB_NAME

    path = Path(source)
    if path.suffix == ".onnx":
        return True
    if not os.path.lexists(path):
        return bool(HUB_NAME.fullmatch(os.fspath(source)))
    is_ours = any(os.path.lexists(path / name) for name in ("ctc.npz", "mdef"))
    return not is_ours and any(any(path.glob(each)) for each in _NETWORK_FILES)


def _other(source: Acoustic, frame_rate: float | None) -> AcousticModel:
    from cascade._sources.acoustic.kaldi import KaldiScorer
    from cascade._sources.acoustic.kaldi_model import read_model
    from cascade._sources.acoustic.sphinx.model import SphinxModel
    from cascade._sources.acoustic.sphinx.union import ModelUnion

    if isinstance(source, AcousticModel):
        return source
    if source is None:
        return SphinxModel.read()
    if isinstance(source, str | PathLike):
        if Path(source).suffix == ".mdl":
            return KaldiScorer.of(read_model(source), {}, None, frame_rate)
        return read_saved(Path(source))
    if not isinstance(source, Sequence) or isinstance(source, bytes):
        raise DataError(f"a {type(source).__name__} is no acoustic model; give a name or a folder")
    models = [acoustic_model(each) for each in source]
    sphinx = [each for each in models if isinstance(each, SphinxModel)]
    if len(sphinx) < len(models):
        raise DataError("only Sphinx models can be searched side by side; give one --acoustic")
    return ModelUnion(sphinx)


def read_saved(folder: Path) -> AcousticModel:
    """What a model's `save` wrote."""
    if os.path.lexists(folder / "network.json"):
        from cascade._sources.acoustic.network.model import NetworkModel

        return NetworkModel.read(folder)
    from cascade._sources.acoustic.ctc import CtcScorer
    from cascade._sources.acoustic.kaldi import KaldiScorer
    from cascade._sources.acoustic.sphinx.model import SphinxModel
    from cascade._sources.acoustic.sphinx.union import ModelUnion

    for kind in CtcScorer, KaldiScorer, ModelUnion:
        if os.path.lexists(folder / kind.MARK):
            return kind.read(folder)
    return SphinxModel.read(folder)
