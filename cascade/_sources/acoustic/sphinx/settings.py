"""A model's `feat.params`, under Sphinx's own names and with its defaults."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from cascade._io.errors import DataError
from cascade._io.progress import log
from cascade._io.text import split_lines
from cascade._sources.acoustic.sphinx.binary import text_of


@dataclass(frozen=True)
class Settings:
    samprate: int = 16000
    frate: int = 100
    wlen: float = 0.025625
    nfft: int = 0
    alpha: float = 0.97
    remove_dc: bool = False
    nfilt: int = 40
    lowerf: float = 133.33334
    upperf: float = 6855.4976
    round_filters: bool = True
    unit_area: bool = True
    remove_noise: bool = False
    transform: str = "legacy"
    ncep: int = 13
    lifter: int = 0
    cmn: str = "batch"
    varnorm: bool = False
    feat: str = "1s_c_d_dd"
    ldadim: int = 0
    svspec: str = ""
    varfloor: float = 1e-4
    mixwfloor: float = 1e-7
    tmatfloor: float = 1e-4

    @property
    def window(self) -> int:
        return int(self.wlen * self.samprate + 0.5)

    @property
    def shift(self) -> int:
        return int(self.samprate / self.frate + 0.5)

    @property
    def fft_size(self) -> int:
        return self.nfft or 1 << (self.window - 1).bit_length()

    @property
    def subvectors(self) -> list[list[int]]:
        """The dimensions of each stream that `svspec` names, as in 0-12/13-25,38."""
        return [
            [d for span in stream.split(",") for d in _span(span)]
            for stream in self.svspec.split("/")
            if stream
        ]


_TYPES = {field.name: field.type for field in fields(Settings)}
_SYNONYMS = {
    **dict.fromkeys(["true", "y", "t"], "yes"),
    **dict.fromkeys(["false", "n", "f"], "no"),
    "1s_12c_12d_3p_12dd": "s3_1x39",
    "cep_dcep": "1s_c_d",
    "cep": "1s_c",
}
_BOOLEANS = {"yes": True, "1": True, "no": False, "0": False}
_CHOICES = {
    "transform": ("legacy", "dct", "htk"),
    "cmn": ("batch", "current", "live", "prior", "none"),
    "feat": ("1s_c_d_dd", "1s_c_d_ld_dd", "1s_c_d", "1s_c", "s2_4x", "s3_1x39"),
    "agc": ("none",),
    **dict.fromkeys(["doublebw", "logspec", "smoothspec"], ("no", "0")),
    "topn": ("4",),
}
# These concern live input, logging or what the other files show, or need a setting that is refused.
_IRRELEVANT = re.compile(
    "agcthresh|ceplen|cmninit|dither|input_endian|model|remove_silence|seed|vad_.*|verbose|warp_type"
)
_SVSPEC = re.compile(r"(\d{1,3}(-\d{1,3})?([,/](?!$)|$))*")


def read_settings(data: bytes, path: Path, *, has_lda: bool = False) -> Settings:
    values = {}
    for place, name, text in _pairs(data, path):
        if name == "lda":  # where the trainer kept the file, which is never opened
            if not has_lda:
                raise DataError(f"{place}: copy the -lda file here, as feature_transform")
        elif name in _CHOICES and text not in _CHOICES[name]:
            choices = ", ".join(_CHOICES[name])
            raise DataError(f"{place}: -{name} {text} is not supported; the choices are {choices}")
        elif name in _TYPES:
            values[name] = _parse(name, text, place)
        elif name not in _CHOICES and not _IRRELEVANT.fullmatch(name):
            raise DataError(f"{place}: -{name} is not supported; use a model trained without it")
    if not data.strip():
        log.warning(f"{path} is empty; using Sphinx's defaults, which few models are trained with")
    settings = Settings(**values)
    for holds, rule in _rules(settings):
        if not holds:
            raise DataError(f"{path}: {rule}")
    return settings


def _pairs(data: bytes, path: Path) -> Iterator[tuple[str, str, str]]:
    """The place, name and value of each setting."""
    for number, line in enumerate(split_lines(text_of(data, path)), 1):
        words, place = line.partition("#")[0].split(), f"{path}, line {number}"
        names, values = words[::2], words[1::2]
        if len(names) != len(values) or not all(name.startswith("-") for name in names):
            raise DataError(f"{place}: not a setting; write `-name value`")
        for name, value in zip(names, values, strict=True):
            text = value.strip("\"'").lower()
            yield place, name[1:], _SYNONYMS.get(text, text)


def _parse(name: str, text: str, place: str) -> Any:
    kind = _TYPES[name]
    if kind is str:
        return text
    if kind is bool:
        if text not in _BOOLEANS:
            raise DataError(f"{place}: -{name} is {text}; write yes or no")
        return _BOOLEANS[text]
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0 <= number < 1e6 or (kind is int and not number.is_integer()):
        wanted = "whole number" if kind is int else "number"
        raise DataError(f"{place}: -{name} is {text}; write a {wanted} from 0 to a million")
    return int(number) if kind is int else number


def _rules(s: Settings) -> Iterator[tuple[bool, str]]:
    """Conditions in an order in which each can rely on those before it."""
    yield s.samprate >= 1000, "-samprate must be at least 1000"
    yield 10 <= s.frate <= 1000, "-frate must be from 10 to 1000"
    yield s.shift <= s.window <= 1 << 14, "-wlen must be from one frame shift to 16,384 samples"
    yield s.window <= s.fft_size <= 1 << 14, "-nfft must be from the window's length to 16,384"
    yield s.lowerf < s.upperf, "-lowerf must be below -upperf"
    yield s.upperf <= s.samprate / 2 + 1, "-upperf must be at most half of -samprate"
    yield 0 < s.ncep <= s.nfilt <= 256, "-nfilt must be from -ncep to 256, and -ncep at least 1"
    yield len(s.svspec) < 1000, "-svspec must be under 1000 characters"
    yield bool(_SVSPEC.fullmatch(s.svspec)), "-svspec must be like 0-12/13-25/26-38"
    yield s.varfloor >= 1e-10, "-varfloor must be at least 1e-10"


def _span(text: str) -> range:
    first, _, last = text.partition("-")
    return range(int(first), int(last or first) + 1)
