"""The tuple semiring, which keeps every feature's share of a cost through FST algorithms."""

from cascade._engine.tuples.fst import TupleFst, TuplePath
from cascade._engine.tuples.weight import TupleWeight
from cascade._io.arguments import guard

__all__ = ["TupleFst", "TuplePath", "TupleWeight"]

guard(globals())
