import struct
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np
import pytest

from cascade._sources.acoustic.sphinx.model import SphinxModel

PHONES = ["+NSN+", "A", "B", "C", "SIL"]
STATES = 3


@pytest.fixture(scope="session")
def english():
    return SphinxModel.read()


def parameter_file(sizes, values, order="<"):
    values = np.asarray(values, order + "f4")
    head = struct.pack(f"{order}{len(sizes) + 2}i", 0x11223344, *sizes, values.size)
    return b"s3\nversion 1.0\nendhdr\n" + head + values.tobytes()


@pytest.fixture(scope="session", name="parameter_file")
def parameter_file_fixture():
    return parameter_file


@dataclass
class MadeUpModel:
    """A random model, with the numbers that its files were written from."""

    folder: Path
    hmms: dict  # (base, left, right, position) -> (matrix, senones)
    codebook: np.ndarray
    means: np.ndarray  # codebooks × streams × Gaussians × dimensions
    variances: np.ndarray
    weights: np.ndarray  # senones × streams × Gaussians
    transitions: np.ndarray


def random_hmms(rng, senone_phone):
    contexts = product("ABC", PHONES[1:], PHONES[1:], "ibes")
    keys = [(p, "-", "-", "-") for p in PHONES] + [c for c in contexts if rng.random() < 0.2]
    hmms = {}
    for key in keys:
        own = np.flatnonzero(senone_phone == PHONES.index(key[0]))
        hmms[key] = int(rng.integers(2)), tuple(rng.choice(own, STATES).tolist())
    return hmms


def text_mdef(hmms, senones):
    lines = ["# made up", "0.3", f"{len(PHONES)} n_base", f"{len(hmms) - len(PHONES)} n_tri"]
    lines += [f"{len(hmms) * (STATES + 1)} n_state_map", f"{senones} n_tied_state"]
    lines += ["15 n_tied_ci_state", "2 n_tied_tmat"]
    for key, (matrix, states) in hmms.items():
        kind = "n/a" if key[0] in "ABC" else "filler"
        lines.append(" ".join(map(str, [*key, kind, matrix, *states, "N"])))
    return "\n".join(lines).encode() + b"\n"


def binary_mdef(hmms, senones, order):
    sequences = sorted({states for _, states in hmms.values()})
    sizes = len(PHONES), len(hmms), STATES, 15, senones, 2, len(sequences), 3, 0, 4
    data = struct.pack(f"{order}13i", 0x46444D42, 1, 0, *sizes)
    data += "".join(phone + "\0" for phone in PHONES).encode()
    data += bytes(-len(data) % 4)
    for (*phones, position), (matrix, states) in hmms.items():
        if position == "-":
            context = phones[0] not in "ABC", 0, 0, 0
        else:
            context = "ibes".index(position), *map(PHONES.index, phones)
        data += struct.pack(f"{order}2i4B", sequences.index(states), matrix, *context)
    data += struct.pack(f"{order}i", len(sequences) * STATES)
    return data + np.array(sequences, order + "u2").tobytes()


def sendump(costs, order):
    senones, streams, gaussians = costs.shape
    lines = [b"made up\0", b"cluster_count 0\0", b"feature_count %d\0" % streams, b""]
    head = b"".join(struct.pack(order + "i", len(line)) + line for line in lines)
    sizes = struct.pack(order + "2i", gaussians, senones)
    return head + sizes + costs.transpose(1, 2, 0).astype("u1").tobytes()


@pytest.fixture
def make_model(tmp_path):
    def make(kind="tied", *, seed=0, order="<", binary=False, gaussians=11, streams=3):
        rng = np.random.default_rng(seed)
        hmms = random_hmms(rng, rng.permutation(np.arange(150) % len(PHONES)))
        used = sorted({senone for _, states in hmms.values() for senone in states})
        hmms = {key: (m, tuple(map(used.index, states))) for key, (m, states) in hmms.items()}
        owner = {s: PHONES.index(key[0]) for key, (_, states) in hmms.items() for s in states}
        senones = np.arange(len(used))
        tied = np.array([owner[senone] for senone in senones])
        codebook = {"tied": tied, "semi": 0 * senones, "continuous": senones}[kind]

        shape = codebook.max() + 1, streams, gaussians, 39 // streams
        means, variances = rng.normal(0, 1, shape), rng.uniform(0.5, 2, shape)
        variances = variances.astype("f4").astype(float)
        costs = rng.integers(0, 160, (len(senones), streams, gaussians))
        weights = 1.0001 ** (-1024.0 * costs)
        transitions = np.triu(rng.uniform(1, 9, (2, STATES, STATES + 1)))
        transitions[:, 0, -1] = transitions[0, 0, 2] = transitions[0, 1, 3] = 0

        sizes = [*shape[:3], *[shape[3]] * streams]
        files = {
            "feat.params": b"-svspec 0-12/13-25/26-38\n" if streams == 3 else b"",
            "means": parameter_file(sizes, means, order),
            "variances": parameter_file(sizes, variances, order),
            "transition_matrices": parameter_file(transitions.shape, transitions, order),
        }
        if binary:
            files["mdef"] = binary_mdef(hmms, len(senones), order)
            files["sendump"] = sendump(costs, order)
        else:
            files["mdef"] = text_mdef(hmms, len(senones))
            files["mixture_weights"] = parameter_file(weights.shape, 50 * weights, order)
            weights = np.maximum(weights / weights.sum(axis=2, keepdims=True), 1e-7)
        folder = tmp_path / f"{kind} {seed}"
        folder.mkdir()
        for name, data in files.items():
            (folder / name).write_bytes(data)
        transitions /= transitions.sum(axis=2, keepdims=True)
        return MadeUpModel(folder, hmms, codebook, means, variances, weights, transitions)

    return make
