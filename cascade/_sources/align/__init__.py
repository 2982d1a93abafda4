"""Word alignment: learnt from parallel text, or read from another aligner's file."""

from cascade._sources.align.alignments import Alignments
from cascade._sources.align.pharaoh import read_pharaoh
from cascade._sources.align.training import Symmetrization, align

__all__ = ["Alignments", "Symmetrization", "align", "read_pharaoh"]
