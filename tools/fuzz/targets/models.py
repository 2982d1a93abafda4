"""Saved models of every kind, and files of the tuple semiring."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from unittest import mock

import cascade
from cascade._engine.fst import packed
from cascade.semirings import TupleFst
from tools.fuzz.target import Files, Uses, read_folder
from tools.fuzz.targets.decoding import RELEASED, SENTENCES, frames, released, searches, tones

TABLES = ("*.npz", "*.json")

_KINDS = sorted(path.parent.name for path in RELEASED.glob("*/cascade.yaml"))
_WIDTHS = {"ctc": 5, "kaldi": 1}  # of the frames that they take


def _sample(kind: str) -> Files:
    return read_folder(RELEASED / kind) | {"kind": kind.encode()}


def of_all_kinds(_: Path) -> list[Files]:
    return [_sample(kind) for kind in _KINDS]


def of_text(_: Path) -> list[Files]:
    return [_sample(kind) for kind in _KINDS if not released(kind).takes_audio]


def of_packed(folder: Path) -> list[Files]:
    """Small graphs in the form that large ones are saved in."""
    with mock.patch.object(packed, "LARGE", 0):
        released("phrase").save(folder / "packed")
    return [read_folder(folder / "packed") | {"kind": b"phrase"}]


def of_speech(_: Path) -> list[Files]:
    return [_sample(kind) for kind in _KINDS if released(kind).takes_audio]


def with_tables(_: Path) -> list[Files]:
    return [
        _sample(kind) for kind in _KINDS if any(any((RELEASED / kind).rglob(t)) for t in TABLES)
    ]


def uses(folder: Path) -> Uses:
    model, kind = cascade.load(folder), (folder / "kind").read_text()
    if kind in _WIDTHS:
        yield from searches(model, [frames(_WIDTHS[kind])])
    elif kind.startswith("dictation"):
        yield from searches(model, [cascade.Dictation("Es Tür so.", tones())])
    elif released(kind).takes_audio:
        yield from searches(model, [tones()])
    else:
        yield from searches(model, SENTENCES)
        yield from searches(model, [released("recognizer").lattice(tones())])
    for component in model:
        yield partial(getattr, component, "fst")
    yield partial(cascade.draw, model, format="dot")


def tuple_samples(scratch: Path) -> Iterator[Files]:
    lattice = released("moses").lattice(SENTENCES[0], width=9)
    for fst in TupleFst.read(RELEASED / "tuples.fst"), lattice.to_tuple_fst():
        fst.write(scratch / "tuples")
        yield {"tuples": (scratch / "tuples").read_bytes()}


def tuple_uses(folder: Path) -> Uses:
    fst = TupleFst.read(folder / "tuples")
    yield fst.to_pynini
    yield partial(fst.nbest, 3)
    yield partial(fst.nbest, 3, unique=False)
    yield partial(fst.prune, 2)
    yield partial(fst.rmepsilon, max_arcs=10_000)
    yield partial(fst.determinize, max_arcs=10_000)
    yield partial(fst.project("input").compose, fst, max_arcs=10_000)
    yield partial(fst.write, folder / "written")
