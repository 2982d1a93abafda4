"""A lattice's results as lines of text."""

from cascade._engine.fst.symbols import EPSILON, escape
from cascade._io.errors import DataError
from cascade._model.lattice.lattice import Lattice


def ctm_lines(lattice: Lattice, key: str) -> list[str]:
    """NIST's `key channel start duration word confidence`, for each word of the best path."""
    lines = []
    for word in lattice.words():
        if word.start is None or word.end is None:
            raise DataError("the lattice has no times, which CTM needs; try --to confusion")
        times = f"{word.start:.2f} {round(word.end, 2) - round(word.start, 2):.2f}"
        lines.append(f"{key} 1 {times} {word.text} {word.posterior:.3f}")
    return lines


def confusion_line(lattice: Lattice, key: str) -> str:
    """As Kaldi's sausages: `key [ word posterior word posterior ] [ ... ]`."""
    slots = (
        " ".join(f"{escape(word) or EPSILON} {posterior:.4g}" for word, posterior in slot.choices())
        for slot in lattice._slots()
    )
    return " ".join([key, *(f"[ {slot} ]" for slot in slots)])
