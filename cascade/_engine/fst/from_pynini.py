"""Takes a user's pynini FST, as bytes and never arc by arc."""

import re
import unicodedata
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, get_args

import numpy as np
from numpy.typing import NDArray

from cascade._engine.fst import constfst
from cascade._engine.fst.characters import BYTES, TokenType
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.indexing import ranges
from cascade._engine.fst.symbols import EPSILON, respelled
from cascade._io.errors import DataError
from cascade._io.progress import log

if TYPE_CHECKING:
    import pywrapfst


_SIDES = "ilabel", "olabel"
_GENERATED = 0xF0000  # where pynini starts to number the symbols in brackets

SUMMED = "of a component whose features were summed"
"""The name of such an FST's input symbol table, by which it is known if it comes back."""


def from_pynini(fst: "pywrapfst.Fst", name: str, token_type: TokenType | None = None) -> Graph:
    """A copy with its labels numbered densely. `name` is what messages call the FST.

    A side with no symbol table gets that of `BYTES`.
    """
    import pywrapfst

    if token_type not in (None, *get_args(TokenType)):
        raise DataError(f"the token type {token_type!r} is unknown; use byte or utf8")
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
    tables, finals = (fst.input_symbols(), fst.output_symbols()), states["final"]
    if tables[0] is not None and tables[0].name() == SUMMED:
        log.warning(
            f"{name} has the plain sum of a component's features, without their weights; to keep "
            "them, use TupleFst(component) in place of component.fst"
        )
    texts = [side for side, table in zip(_SIDES, tables, strict=True) if table is None]
    if texts and _has_code_points(sources, arcs, texts, token_type, name):
        sources, arcs, finals = _as_bytes(sources, arcs, finals, texts)
    input_symbols, ilabels = _dense(tables[0], arcs["ilabel"], name, "input")
    output_symbols, olabels = _dense(tables[1], arcs["olabel"], name, "output")
    graph = Graph.build(
        sources=sources,
        targets=arcs["target"],
        ilabels=ilabels,
        olabels=olabels,
        weights=arcs["weight"],
        finals=finals,
        start=fst.start(),
        input_symbols=input_symbols,
        output_symbols=output_symbols,
    )
    graph.origin = name
    _ = graph.native  # a fault is best reported where the FST is handed over
    return graph


def _has_code_points(
    sources: NDArray[np.intp],
    arcs: NDArray[np.void],
    sides: list[str],
    token_type: TokenType | None,
    name: str,
) -> bool:
    labels = np.unique([arcs[side] for side in sides])
    wrong = labels[(labels >= _GENERATED) | (labels >> 11 == 0xD800 >> 11)]
    if token_type == "byte":
        wrong = labels[labels > 0xFF]
    if len(wrong):
        raise DataError(
            f"{name} has no symbol table, and its label {wrong[0]} is no character of "
            f"{token_type or 'any'} text; escape any [brackets], or give it its symbol tables"
        )
    if token_type:
        return token_type == "utf8"
    if labels.max(initial=0) > 0xFF:
        if 1 in labels or 2 in labels:
            raise DataError(
                f"{name} has no symbol table, and its labels look like the numbers of words; give "
                "it its symbol tables, or token_type='utf8' if they are characters"
            )
        return True
    # 0x80 to 0x9F are not printable, so they are bytes. And a lead byte is never before ASCII.
    if (labels >> 5 == 0b100).any():
        return False
    has_both = (labels >> 6 == 0b10).any() == (labels >> 6 == 0b11).any()
    return not has_both or any(
        np.isin(arcs["target"][arcs[side] >= 0xC0], sources[(arcs[side] - 1) >> 7 == 0]).any()
        for side in sides
    )


def _as_bytes(
    sources: NDArray[np.intp], arcs: NDArray[np.void], finals: NDArray[np.float32], sides: list[str]
) -> tuple[NDArray[np.intp], NDArray[np.void], NDArray[np.float32]]:
    """Each arc as a chain with an arc for each byte of its longer character."""
    spelled = {side: np.pad(arcs[side][:, None], [(0, 0), (0, 3)]) for side in _SIDES}
    for side in sides:
        codes, places = np.unique(arcs[side], return_inverse=True)
        table = b"".join(chr(code).encode().ljust(4, b"\0") for code in codes.tolist())
        spelled[side] = np.frombuffer(table, np.uint8).reshape(-1, 4)[places]
    lengths = np.maximum(1, np.count_nonzero(spelled["ilabel"] | spelled["olabel"], axis=1))
    owners, steps = ranges(0 * lengths, lengths)
    chains, goes_on = arcs[owners], steps + 1 < lengths[owners]
    for side in _SIDES:
        chains[side] = spelled[side][owners, steps]
    chains["weight"][steps > 0] = 0
    chains["target"][goes_on] = len(finals) + np.arange(goes_on.sum())
    sources = np.where(steps > 0, np.roll(chains["target"], 1), sources[owners])
    return sources, chains, np.append(finals, np.full(goes_on.sum(), np.inf, np.float32))


def _dense(
    table: "pywrapfst.SymbolTableView | None", labels: NDArray[np.int32], name: str, side: str
) -> tuple[Sequence[str], NDArray[np.intp]]:
    if table is None:
        return BYTES, labels.astype(np.intp)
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
