"""A Sphinx acoustic model, in its text and binary forms, and a pronouncing dictionary."""

import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import cascade
from tools.fuzz.target import Files, Uses, read_folder
from tools.fuzz.targets.decoding import RELEASED, searches, tones

PARAMETERS = ("voice/[!m]*", "voice/means", "voice/mixture_weights")

_DICTIONARY = b";; a comment\nab A B\nab(2) A C B # another\nba 0.5 B A1\ncab C A B\nuh SIL\n"
_SETTINGS = b"""-samprate 16000
-frate 100
-wlen 0.025
-nfft 512
-alpha 0.97
-lowerf 130
-upperf 6800
-nfilt 25
-ncep 13
-transform dct
-lifter 22
-feat 1s_c_d_dd
-cmn batch
-varnorm yes
-remove_noise yes
-varfloor 0.0001
"""
_SENONES, _GAUSSIANS = 18, 5  # as in the released recogniser


def _binary_mdef() -> bytes:
    """Five phones and one triphone, each with three senones of its own."""
    head = b"BMDF" + struct.pack("<12i", 1, 0, 5, 6, 3, 15, _SENONES, 1, 6, 3, 0, 4)
    contexts = [(1, 0, 0, 0), *[(0, 0, 0, 0)] * 3, (1, 0, 0, 0), (0, 1, 3, 2)]
    entries = b"".join(struct.pack("<2i4B", k, 0, *each) for k, each in enumerate(contexts))
    sequences = struct.pack(f"<i{_SENONES}H", _SENONES, *range(_SENONES))
    return head + b"+NSN+\0A\0B\0C\0SIL\0" + entries + sequences


def _sendump(*lines: bytes) -> bytes:
    return b"".join(struct.pack("<i", len(line)) + line for line in (*lines, b""))


def samples(_: Path) -> Iterator[Files]:
    plain = read_folder(RELEASED / "recognizer" / "acoustic-model") | {"feat.params": _SETTINGS}
    costs = bytes(range(_SENONES * _GAUSSIANS))
    binary = plain | {
        "mdef": _binary_mdef(),
        "feat.params": _SETTINGS + b"-svspec 0-12,13-38\n",
        "sendump": _sendump(b"feature_count 1\0")
        + struct.pack("<2i", _GAUSSIANS, _SENONES)
        + costs,
    }
    del binary["mixture_weights"]
    transform = struct.pack("<5i", 0x11223344, 1, 39, 39, 39**2) + np.eye(39, dtype="<f4").tobytes()
    clustered = binary | {
        "feat.params": b"-ldadim 39\n",
        "sendump": _sendump(b"cluster_count 15\0", b"cluster_bits 4\0") + costs[:16] + costs[::2],
        "feature_transform": b"s3\nendhdr\n" + transform,
    }
    for voice in plain, binary, clustered:
        yield {"dictionary": _DICTIONARY} | {f"voice/{name}": voice[name] for name in voice}


def uses(folder: Path) -> Uses:
    text, voice, lexicon = ["ab ba cab", "uh ab"], folder / "voice", folder / "dictionary"
    model = cascade.train_asr(text=text, acoustic=voice, lexicon=lexicon, order=2, tokenized=True)
    yield from searches(model, [tones()])
