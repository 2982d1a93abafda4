"""Back-off n-gram models: estimated, read, written, scored and compiled to the transducer G."""

from cascade._lm.arpa import write_arpa
from cascade._lm.compiling import estimated_graph
from cascade._lm.estimation import Smoothing, estimate
from cascade._lm.graph import lm_graph
from cascade._lm.model import NgramModel
from cascade._lm.reading import read_lm, read_open_lm
from cascade._lm.scoring import Perplexity, perplexity, sentence_costs

__all__ = [
    "NgramModel",
    "Perplexity",
    "Smoothing",
    "estimate",
    "estimated_graph",
    "lm_graph",
    "perplexity",
    "read_lm",
    "read_open_lm",
    "sentence_costs",
    "write_arpa",
]
