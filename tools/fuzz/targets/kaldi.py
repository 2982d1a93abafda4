"""Kaldi's matrices, and its systems: final.mdl, HCLG.fst, words.txt and CMVN statistics."""

import io
import struct
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pynini
import pywrapfst

import cascade
from tools.fuzz.target import Files, Uses
from tools.fuzz.targets.decoding import frames, released, searches

_TEXT_MODEL = b"""<TransitionModel> <Topology> <TopologyEntry> <ForPhones> 1 2 </ForPhones>
<State> 0 <ForwardPdfClass> 0 <SelfLoopPdfClass> 1 <Transition> 0 0.5 <Transition> 1 0.5 </State>
<State> 1 </State> </TopologyEntry> </Topology> <Tuples> 2 1 0 0 1 2 0 1 0 </Tuples>
<LogProbs> [ 0 -0.7 -0.7 -0.7 -0.7 ] </LogProbs> </TransitionModel> <DIMENSION> 2 <NUMPDFS> 2
<DiagGMM> <GCONSTS> [ -3 -4 ] <WEIGHTS> [ 0.4 0.6 ] <MEANS_INVVARS> [ 1 0 2 -1 ]
<INV_VARS> [ 1 2 3 0.5 ] </DiagGMM>
<DiagGMM> <WEIGHTS> [ 1 ] <MEANS_INVVARS> [ -2 1 ] <INV_VARS> [ 2 1 ] </DiagGMM>
"""
# Source, transition id, word, cost and target.
_ARCS = [
    (0, 2, 1, 0.5, 1),
    (0, 4, 2, 1, 2),
    (1, 1, 0, 0.25, 1),
    (1, 0, 0, 0.125, 0),
    (2, 3, 0, 0.5, 2),
    (2, 0, 3, 0.75, 0),
]
_BESIDE = {
    "words.txt": b"<eps> 0\nab 1\nba 2\n[noise] 3\n#0 4\n",
    "cmvn.ark": b"speaker [\n 4 -2 10\n 9 7 0 ]\n",
    "utt2spk": b"u speaker\n",
}


def _binary(*values: float) -> bytes:
    """Kaldi writes the size of each number before it."""
    return b"".join(struct.pack("<bi" if isinstance(v, int) else "<bf", 4, v) for v in values)


def _array(kind: bytes, values: np.typing.ArrayLike) -> bytes:
    array = np.array(values, {b"F": "<f4", b"D": "<f8", b"": "<i4"}[kind[:1]])
    return kind + _binary(*array.shape) + array.tobytes()


def _binary_model() -> bytes:
    states = _binary(1, 2, 0, 2, 0, 0.5, 1, 0.5, -1, 0)
    gmm = b"<DiagGMM> <WEIGHTS> %b<MEANS_INVVARS> %b<INV_VARS> %b</DiagGMM> " % (
        _array(b"FV ", [1]),
        _array(b"FM ", [[-2, 1]]),
        _array(b"DM ", [[2, 1]]),
    )
    return (
        b"\0B<TransitionModel> <Topology> %b</Topology> <Triples> %b</Triples> "
        b"<LogProbs> %b</LogProbs> </TransitionModel> <DIMENSION> %b<NUMPDFS> %b%b"
    ) % (
        _array(b"", [1, 2]) + _array(b"", [-1, 0, 0]) + states,
        _binary(2, 1, 0, 0, 2, 0, 1),
        _array(b"FV ", [0, -0.7, -0.7, -0.7, -0.7]),
        _binary(2),
        _binary(2),
        2 * gmm,
    )


def system_samples(_: Path) -> Iterator[Files]:
    graph = pynini.accep("")
    graph.add_states(2)
    for source, transition, word, cost, target in _ARCS:
        graph.add_arc(source, pywrapfst.Arc(transition, word, cost, target))
    yield {"final.mdl": _TEXT_MODEL, "HCLG.fst": graph.write_to_string(), **_BESIDE}
    symbols = pywrapfst.SymbolTable()
    symbols.add_symbol("<eps>")
    constant = pywrapfst.convert(graph.set_output_symbols(symbols), "const")
    yield {"final.mdl": _binary_model(), "HCLG.fst": constant.write_to_string(), **_BESIDE}


def uses(folder: Path) -> Uses:
    files = (folder / name for name in ("HCLG.fst", "final.mdl", "words.txt"))
    model = cascade.import_kaldi(*files, cmvn=folder / "cmvn.ark", utt2spk=folder / "utt2spk")
    yield from searches(model, [frames(2)])


def matrix_samples(_: Path) -> Iterator[Files]:
    scores = np.cos(np.arange(20)).reshape(4, 5)
    limits = struct.pack("<ffii", -2, 4, *scores.shape)
    quartiles = struct.pack("<4H", 0, 20000, 40000, 65535) * 5
    text = "\n".join(" ".join(f"{each:.2f}" for each in row) for row in scores)
    matrices = [
        b" [\n%b ]\n" % text.encode(),
        *(b"\0B" + _array(kind, scores) for kind in (b"FM ", b"DM ")),
        b"\0BCM " + limits + quartiles + bytes(range(0, 240, 12)),
        b"\0BCM2 " + limits + bytes(range(0, 240, 6)),
        b"\0BCM3 " + limits + bytes(range(0, 240, 12)),
    ]
    for matrix in matrices:
        yield {"frames.ark": b"u %bv %b" % (matrix, matrix)}
    for matrix in matrices[:4:3]:
        yield {"frames.scp": b"u m.ark:2\nv m.ark:2[1:3,0:4]\n", "m.ark": b"u " + matrix}
    np.save(one := io.BytesIO(), scores)
    np.savez(two := io.BytesIO(), u=scores, v=scores.astype("f4"))
    yield from ({"frames.npy": one.getvalue()}, {"frames.npz": two.getvalue()})


def matrix_uses(folder: Path) -> Uses:
    for each in cascade.read_frames(next(folder.glob("frames.*")))[:3]:
        yield partial(released("ctc").decode, each)
        yield partial(released("ctc").lattice, each)
