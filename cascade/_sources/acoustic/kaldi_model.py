"""A Kaldi final.mdl, text or binary: its transition model, and its diagonal GMMs if it has any."""

import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cascade._io.errors import DataError
from cascade._io.files import StrPath, read_bytes
from cascade._io.text import decode

_Hmm: TypeAlias = list[list[int]]
"""The targets of each state's transitions."""

_BINARY = b"\0B"
_ODD_SPACE = re.compile(r"[^\S\t-\r ]")
_WORD = re.compile(rb"\s*(\S+)\s?")
_BRACKETED = re.compile(rb"\s*\[([^\]]*)\]")
_TYPES = {"F": "<f4", "D": "<f8"}


@dataclass(frozen=True)
class Gmms:
    """ln (weight × density) of Gaussian g at x is terms[g] · (1, x, x²)."""

    terms: NDArray[np.float32]
    sizes: NDArray[np.integer]  # the number of Gaussians of each pdf

    @property
    def dimension(self) -> int:
        return int(self.terms.shape[1]) // 2


@dataclass(frozen=True)
class KaldiModel:
    pdfs: NDArray[np.integer]  # of transition ids 1, 2, ...
    is_loop: NDArray[np.bool_]  # of the same
    is_chain: bool  # a state's loop has a pdf of its own
    gmms: Gmms | None


def read_model(path: StrPath) -> KaldiModel:
    data = read_bytes(path)
    if not data.startswith(_BINARY):
        with suppress(DataError):  # then it is no model either
            data = _ODD_SPACE.sub(" ", decode(data, path)).encode()
    file = _Reader(data, path)
    if file.peek() != "<TransitionModel>":
        raise DataError(f"{path}: no Kaldi transition model is here; give the system's final.mdl")
    file.expect("<TransitionModel>", "<Topology>")
    hmms = _binary_topology(file) if file.is_binary else _text_topology(file)
    file.expect("</Topology>")
    pdfs, is_loop, is_chain = _pdfs(file, hmms)
    file.expect("<LogProbs>")
    if len(file.floats()) != len(pdfs) + 1:
        raise file.damaged()
    file.expect("</LogProbs>", "</TransitionModel>")
    gmms = _gmms(file) if file.peek() == "<DIMENSION>" else None
    if gmms and len(gmms.sizes) != max(pdfs) + 1:
        raise file.damaged()
    return KaldiModel(np.array(pdfs), np.array(is_loop), is_chain, gmms)


class _Reader:
    def __init__(self, data: bytes, path: StrPath) -> None:
        self._data, self._path = data, path
        self.is_binary = data.startswith(_BINARY)
        self._at = len(_BINARY) if self.is_binary else 0

    @property
    def remaining(self) -> int:
        return len(self._data) - self._at

    def damaged(self) -> DataError:
        return DataError(f"{self._path}: cut short or damaged at byte {self._at}; copy it again")

    def peek(self) -> str:
        found = _WORD.match(self._data, self._at)
        return found[1].decode("latin-1") if found else ""

    def token(self, *choices: str) -> str:
        token, found = self.peek(), _WORD.match(self._data, self._at)
        if not found or (choices and token not in choices):
            raise self.damaged()
        self._at = found.end()
        return token

    def expect(self, *tokens: str) -> None:
        for token in tokens:
            self.token(token)

    def integer(self) -> int:
        if self.is_binary:
            size, value = self._array(np.dtype("u1,<i4"), 1).item()
            if size == 4:
                return int(value)
        elif re.fullmatch(r"-?\d{1,9}", self.peek()):
            return int(self.token())
        raise self.damaged()

    def binary_integers(self) -> list[int]:
        return [int(each) for each in self._array(np.dtype("<i4"), self.integer())]

    def skip_float(self) -> None:
        if self.is_binary:
            self._array(np.dtype("u1"), int(self._array(np.dtype("u1"), 1)[0]))
        else:
            self.token()

    def floats(self) -> NDArray[np.floating]:
        """A vector, or a matrix row after row."""
        if self.is_binary:
            kind = self.token("FV", "DV", "FM", "DM")
            count = self.integer() * (self.integer() if kind[1] == "M" else 1)
            return self._array(np.dtype(_TYPES[kind[0]]), count)
        if not (found := _BRACKETED.match(self._data, self._at)):
            raise self.damaged()
        try:
            values = np.array(found[1].split(), np.float64)
        except ValueError:
            raise self.damaged() from None
        self._at = found.end()
        return values

    def _array(self, dtype: np.dtype[Any], count: int) -> NDArray[Any]:
        if not 0 <= count * dtype.itemsize <= self.remaining:
            raise self.damaged()
        values = np.frombuffer(self._data, dtype, count, self._at)
        self._at += values.nbytes
        return values


def _binary_topology(file: _Reader) -> dict[int, _Hmm]:
    def state(pdf_classes: int) -> list[int]:
        for _ in range(pdf_classes):
            file.integer()
        return [_transition(file) for _ in range(file.integer())]

    file.binary_integers()  # the phones, which the next list implies
    entry_of_phone, pdf_classes = file.binary_integers(), 1
    if (count := file.integer()) == -1:
        count, pdf_classes = file.integer(), 2
    hmms = [[state(pdf_classes) for _ in range(file.integer())] for _ in range(count)]
    return {phone: hmms[k] for phone, k in enumerate(entry_of_phone) if 0 <= k < count}


def _text_topology(file: _Reader) -> dict[int, _Hmm]:
    hmms: dict[int, _Hmm] = {}
    while file.peek() == "<TopologyEntry>":
        file.expect("<TopologyEntry>", "<ForPhones>")
        hmm: _Hmm = []
        while file.peek() != "</ForPhones>":
            hmms[file.integer()] = hmm
        file.expect("</ForPhones>")
        while file.token("<State>", "</TopologyEntry>") == "<State>":
            file.integer()
            while file.peek().endswith("PdfClass>"):
                file.token()
                file.integer()
            hmm.append([])
            while file.token("<Transition>", "</State>") == "<Transition>":
                hmm[-1].append(_transition(file))
    return hmms


def _transition(file: _Reader) -> int:
    target = file.integer()
    file.skip_float()  # HCLG has the probabilities
    return target


def _pdfs(file: _Reader, hmms: dict[int, _Hmm]) -> tuple[list[int], list[bool], bool]:
    """Transition ids count the transitions of each listed state in turn."""
    section = file.token("<Triples>", "<Tuples>")
    pdfs, is_loop, is_chain = [], [], False
    for _ in range(count := file.integer()):
        hmm, state, forward = hmms.get(file.integer(), []), file.integer(), file.integer()
        loop = file.integer() if section == "<Tuples>" else forward
        if not (0 <= state < len(hmm) and 0 <= forward < 2 * count and 0 <= loop < 2 * count):
            raise file.damaged()
        pdfs += [loop if target == state else forward for target in hmm[state]]
        is_loop += [target == state for target in hmm[state]]
        is_chain |= loop != forward
        if len(pdfs) > file.remaining:  # each has a probability further on
            raise file.damaged()
    file.expect(section.replace("<", "</"))
    if not pdfs:
        raise file.damaged()
    return pdfs, is_loop, is_chain


def _gmms(file: _Reader) -> Gmms:
    file.expect("<DIMENSION>")
    dimension = file.integer()
    file.expect("<NUMPDFS>")
    if not (mixtures := [_mixture(file, dimension) for _ in range(file.integer())]):
        raise file.damaged()
    return Gmms(np.vstack(mixtures), np.array([len(each) for each in mixtures]))


def _mixture(file: _Reader, dimension: int) -> NDArray[np.float32]:
    def field(name: str) -> NDArray[np.float64]:
        file.expect(name)
        with np.errstate(invalid="ignore"):
            return file.floats().astype(np.float64)

    file.expect("<DiagGMM>")
    if file.peek() == "<GCONSTS>":  # they follow from the rest
        field("<GCONSTS>")
    weights, scaled, precisions = map(field, ("<WEIGHTS>", "<MEANS_INVVARS>", "<INV_VARS>"))
    file.expect("</DiagGMM>")
    if not len(scaled) == len(precisions) == len(weights) * dimension > 0:
        raise file.damaged()
    scaled, precisions = scaled.reshape(-1, dimension), precisions.reshape(-1, dimension)
    with np.errstate(all="ignore"):
        normalisers = (np.log(precisions / (2 * np.pi)) - scaled**2 / precisions).sum(axis=1) / 2
        terms = np.column_stack([np.log(weights) + normalisers, scaled, -precisions / 2])
        kept: NDArray[np.float32] = terms[weights != 0].astype(np.float32)
    if not (len(kept) and np.isfinite(kept).all()):
        raise file.damaged()
    return kept
