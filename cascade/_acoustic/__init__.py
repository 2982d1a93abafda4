"""CMU Sphinx acoustic models: audio to senone costs, and the graphs H and C."""

from cascade._acoustic.english import english_dictionary, english_lm
from cascade._acoustic.graphs import context_graph, hmm_graph, phone_symbols
from cascade._acoustic.model import AcousticModel

__all__ = [
    "AcousticModel",
    "context_graph",
    "english_dictionary",
    "english_lm",
    "hmm_graph",
    "phone_symbols",
]
