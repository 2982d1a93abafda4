"""Changes to a model's FST after which it is still well formed, and so reaches the searches."""

import struct
from random import Random

import numpy as np

from cascade._engine.fst import constfst
from tools.fuzz.mutations import FLOATS, word

_START = 41  # the offset of the start state, which the numbers of states and of arcs follow


def change_graph(data: bytes, rng: Random) -> bytes:
    """It keeps its numbers of states and arcs, so that its features still fit."""
    start, num_states, num_arcs = struct.unpack_from("<3q", data, _START)
    inputs, at = _symbols(data, _START + 24)
    outputs, at = _symbols(data, at)
    states = np.frombuffer(data, constfst.STATE, num_states, at + -at % 16).copy()
    arcs = np.frombuffer(data, constfst.ARC, num_arcs, len(data) - 16 * num_arcs).copy()
    if states["arcs"].sum() != num_arcs:
        raise ValueError("the graph is no longer well formed")
    sources = np.repeat(np.arange(num_states), states["arcs"])

    state, arc = rng.randrange(num_states), rng.randrange(num_arcs)
    weight = rng.choice([rng.choice(FLOATS), rng.uniform(-9, 9)])
    match rng.randrange(10):
        case 0:
            start = state
        case 1:
            states["final"][state] = rng.choice([weight, np.inf])
        case 2:
            sources[arc] = state
        case 3:
            arcs["target"][arc] = rng.choice([state, start, sources[arc]])
        case 4 | 5:
            side, symbols = rng.choice([("ilabel", inputs), ("olabel", outputs)])
            arcs[side][arc] = rng.choice([0, len(symbols) - 1, rng.randrange(len(symbols))])
        case 6 | 7:
            arcs["weight"][arc : arc + rng.choice([1, num_arcs])] = weight
        case 8:  # a loop that reads nothing
            arcs[arc] = 0, rng.choice([0, arcs["olabel"][arc]]), weight, sources[arc]
        case _:
            symbols = rng.choice([inputs, outputs])
            symbols[rng.randrange(len(symbols))] = rng.choice([word(rng), *rng.sample(symbols, 1)])

    for count, counted in [
        ("arcs", sources),
        ("input_epsilons", sources[arcs["ilabel"] == 0]),
        ("output_epsilons", sources[arcs["olabel"] == 0]),
    ]:
        states[count] = np.bincount(counted, minlength=num_states)
    states["first_arc"] = np.cumsum(states["arcs"]) - states["arcs"]
    order = np.lexsort((arcs["olabel"], arcs["ilabel"], sources))
    return constfst.serialize(start, states, arcs[order], inputs, outputs)


def _symbols(data: bytes, at: int) -> tuple[list[str], int]:
    """The table that starts at `at`, and where it ends."""

    def string(at: int) -> tuple[str, int]:
        end = at + 4 + struct.unpack_from("<I", data, at)[0]
        return data[at + 4 : end].decode(), end

    _, at = string(at + 4)
    (count,), at, symbols = struct.unpack_from("<Q", data, at + 8), at + 8, []
    for _ in range(count):
        symbol, at = string(at + 8)
        symbols.append(symbol)
    return symbols, at + 8
