"""The symbols of an FST that reads or writes running text: the bytes of its UTF-8."""

from typing import Literal, TypeAlias

from cascade._engine.fst.constfst import SymbolTable
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import EPSILON

TokenType: TypeAlias = Literal["byte", "utf8"]

SPACE = ord(" ")
BYTES = SymbolTable(
    [EPSILON, *(chr(n) if SPACE < n < 0x7F else f"<0x{n:02X}>" for n in range(1, 256))]
)
"""A byte is its own label. A side of an FST is text just if it has this table."""


def reads_text(graph: Graph) -> bool:
    return graph.native.num_inputs == len(BYTES) and tuple(graph.native.input_symbols()) == BYTES


def writes_text(graph: Graph) -> bool:
    return graph.native.num_outputs == len(BYTES) and tuple(graph.native.output_symbols()) == BYTES
