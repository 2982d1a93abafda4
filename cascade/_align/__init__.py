"""Word alignment: learnt from parallel text, or read from another aligner's file."""

from cascade._align.alignments import Alignments
from cascade._align.pharaoh import read_pharaoh
from cascade._align.training import Symmetrization, align

__all__ = ["Alignments", "Symmetrization", "align", "read_pharaoh"]
