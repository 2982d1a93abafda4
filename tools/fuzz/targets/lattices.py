"""Word lattices: PLF, SLF, and Kaldi's text and binary archives."""

import struct
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Literal

import cascade
from tools.fuzz.target import Files, Uses
from tools.fuzz.targets.decoding import released, searches

_PLF = rb"""((('Ab', -0.2, 1),('ca', -1.7, 2),),(('ba',0,1),('*EPS*',-2.5,2),),(('l\'a', 0, 1),),)
((("Ab", -1e-3, 1),),)
"""
_MOSES = b"((('Ab',0.6,1),('ca',0.4,1),),(('ba',1.0,1),),)\n"
_ON_LINKS = rb"""VERSION=1.0
UTTERANCE=one
base=10 lmscale=9.5 wdpenalty=-2 acscale=0.5
start=0 end=3
N=4 L=5
I=0 t=0.00
I=1 t=0.25
I=2 t=0.5
I=3 t=0.75
J=0 S=0 E=1 W=Ab a=-10.5 l=-1.5
J=1 S=0 E=2 W="ca" a=-22 l=-2 r=-0.5
J=2 S=1 E=2 W=ba a=-9 l=-0.5
J=3 S=1 E=3 W=!NULL a=-30 l=0
J=4 S=2 E=3 W=caf\303\251 a=-8 l=-1
"""
_ON_NODES = b"""# words on nodes
NODES=4 LINKS=4
I=0 time=0 WORD=!SENT_START
I=1 time=0.3 WORD=Ab v=1
I=2 time=0.3 WORD=ba(2)
I=3 time=0.6 WORD=!SENT_END
J=0 START=0 END=1 acoustic=-5 p=0.7
J=1 START=0 END=2 acoustic=-6 p=0.3
J=2 START=1 END=3 acoustic=-1 p=0.7
J=3 START=2 END=3 acoustic=-2 p=0.3
"""
_WORDS = b"<eps> 0\nAb 1\nba 2\ncab 3\n"
_COMPACT = b"""one
0 1 1 1.5,10,3_3_4
0 2 3 2,22.5,5_5_6_6
1 2 2 0.5,9,7
1 3 0 0,30,
2 3 3
3 0.25,1,8

two
0 1 2 1,1,1
1

"""
_PLAIN = b"one\n0 1 3 1 1.5,10\n1 2 4 0 0,2\n0 2 5 2 2,11\n2 0.5,0\n\n"


def plf_samples(_: Path) -> list[Files]:
    return [{"lattices": _PLF}, {"lattices": _MOSES}]


def slf_samples(_: Path) -> list[Files]:
    return [{"lattices": text} for text in (_ON_LINKS, _ON_NODES, _ON_LINKS + _ON_LINKS)]


def kaldi_text_samples(_: Path) -> list[Files]:
    return [{"lattices": text, "words.txt": _WORDS} for text in (_COMPACT, _PLAIN)]


def kaldi_binary_samples(scratch: Path) -> Iterator[Files]:
    path, words = scratch / "lattices", scratch / "words.txt"
    path.write_bytes(_COMPACT)
    words.write_bytes(_WORDS)
    cascade.write_lattices(cascade.read_lattices(path), path, "kaldi-binary", words=words)
    yield {"lattices": path.read_bytes(), "words.txt": _WORDS}
    head = b"one \0B\xd6\xfd\xb2\x7e\6\0\0\0vector\x08\0\0\0lattice8"
    head += struct.pack("<iiQqqq", 2, 0, 3, 0, 2, 2)
    arcs = struct.pack("<iiddi", 3, 1, 1.5, 10, 1) + struct.pack("<iiddi", 4, 2, 2, 9, 1)
    first, last = struct.pack("<ddq", float("inf"), float("inf"), 2), struct.pack("<ddq", 1, 0, 0)
    yield {"lattices": head + first + arcs + last, "words.txt": _WORDS}


def uses(format: Literal["plf", "slf", "kaldi"], folder: Path) -> Uses:
    yield partial(cascade.read_lattices, folder / "lattices")  # which has to tell the format
    lattices = cascade.read_lattices(folder / "lattices", format)[:2]
    for output in "plf", "moses", "slf", "kaldi", "kaldi-binary":
        yield partial(cascade.write_lattices, lattices, folder / "written", output)
    for lattice in lattices:
        yield from (lattice.words, lattice.posteriors, lattice.confusion_network, lattice.to_pynini)
        yield partial(lattice.nbest, 3)
        yield partial(lattice.prune, 2)
        yield partial(lattice.oracle, "Ab cab")
        yield partial(lattice.rescored, released("custom")["grammar"])
        yield partial(cascade.draw, lattice, format="dot")
    yield from searches(released("moses"), lattices[:1])
