"""Back-off n-gram models: estimated, read, written, scored and compiled to the transducer G."""

from cascade._sources.lm.arpa import write_arpa
from cascade._sources.lm.compiling import estimated_graph
from cascade._sources.lm.estimation import Smoothing, estimate
from cascade._sources.lm.graph import lm_graph
from cascade._sources.lm.model import NgramModel
from cascade._sources.lm.reading import read_lm, read_open_lm
from cascade._sources.lm.scoring import Perplexity, perplexity, sentence_costs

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
