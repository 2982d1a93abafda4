"""Takes a user's pynini FST, as bytes and never arc by arc."""

import re
import unicodedata
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from cascade._engine.fst import constfst
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import EPSILON, respelled
from cascade._io.errors import DataError

if TYPE_CHECKING:
    import pywrapfst


def from_pynini(fst: "pywrapfst.Fst", name: str) -> Graph:
    """A copy with its labels numbered densely. `name` is what messages call the FST."""
    import pywrapfst

    if not isinstance(fst, pywrapfst.Fst):
        raise DataError(f"{name} is a {type(fst).__name__}, not a pynini FST")
    if fst.arc_type() != "standard":
        raise DataError(f"{name} has {fst.arc_type()} arcs; arcmap it with map_type='to_std'")
    if fst.start() < 0:
        raise DataError(f"{name} is empty, so nothing could pass through it")
    bare = pywrapfst.convert(fst, "vector")
    assert isinstance(bare, pywrapfst.MutableFst)
    bare.set_input_symbols(None).set_output_symbols(None)
    if not bare.verify():  # whatever else OpenFst does with such an FST may end the process
        raise DataError(
            f"{name} has an arc to a state that is not there, a negative label or a weight that "
            "is no number; mend the arc that OpenFst has named"
        )
    states, arcs = constfst.arrays_of(pywrapfst.convert(bare, "const").write_to_string())
    sources = np.repeat(np.arange(len(states)), states["arcs"])
    possible = arcs["weight"] != np.inf
    sources, arcs = sources[possible], arcs[possible]
    input_symbols, ilabels = _dense(fst.input_symbols(), arcs["ilabel"], name, "input")
    output_symbols, olabels = _dense(fst.output_symbols(), arcs["olabel"], name, "output")
    graph = Graph.build(
        sources=sources,
        targets=arcs["target"],
        ilabels=ilabels,
        olabels=olabels,
        weights=arcs["weight"],
        finals=states["final"],
        start=fst.start(),
        input_symbols=input_symbols,
        output_symbols=output_symbols,
    )
    graph.origin = name
    _ = graph.native  # a fault is best reported where the FST is handed over
    return graph


def _dense(
    table: "pywrapfst.SymbolTableView | None", labels: NDArray[np.int32], name: str, side: str
) -> tuple[list[str], NDArray[np.intp]]:
    if table is None:
        raise DataError(f"{name} has no {side} symbol table; give it one with set_{side}_symbols")
    try:
        symbols = {0: EPSILON} | {label: symbol for label, symbol in sorted(table) if label >= 0}
    except UnicodeDecodeError:
        raise DataError(
            f"{name} has an {side} symbol that is not UTF-8; convert its table"
        ) from None
    if symbols[0][:1].isalnum() and not re.search("eps|^[εϵ]$", symbols[0], re.IGNORECASE):
        raise DataError(
            f"{name} has {symbols[0]!r} as {side} label 0, which means epsilon; "
            f"add {EPSILON} to the table first"
        )
    keys = np.array(list(symbols))
    if len(missing := labels[~np.isin(labels, keys)]):
        raise DataError(f"{name} has the {side} label {missing[0]}, which its symbol table lacks")
    names = respelled(list(symbols.values()), partial(unicodedata.normalize, "NFC"))  # as text is
    return names, np.searchsorted(keys, labels)
