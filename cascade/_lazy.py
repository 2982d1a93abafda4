"""Types for public annotations, from modules that a command should not wait for.

Each is imported when `typing.get_type_hints` first asks for it.
"""

from pkgutil import resolve_name
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from pynini import Fst
    from pywrapfst import Fst as AnyFst

    from cascade._engine.tuples.fst import TupleFst
    from cascade._model.lattice.lattice import Lattice, Unreadable

    __all__ = ["AnyFst", "ArrayLike", "Fst", "Lattice", "TupleFst", "Unreadable"]
else:
    _PLACES = {
        "AnyFst": "pywrapfst:Fst",
        "ArrayLike": "numpy.typing:ArrayLike",
        "Fst": "pynini:Fst",
        "Lattice": "cascade._model.lattice.lattice:Lattice",
        "TupleFst": "cascade._engine.tuples.fst:TupleFst",
        "Unreadable": "cascade._model.lattice.lattice:Unreadable",
    }

    def __getattr__(name: str) -> object:
        if name not in _PLACES:
            raise AttributeError(name)
        return resolve_name(_PLACES[name])
