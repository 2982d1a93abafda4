"""Acoustic models: recordings to costs, and the graphs H and C."""

from cascade._sources.acoustic.english import english_dictionary, english_lm
from cascade._sources.acoustic.graphs import context_graph, hmm_graph, phone_symbols
from cascade._sources.acoustic.interface import Phones
from cascade._sources.acoustic.model import SphinxModel

__all__ = [
    "Phones",
    "SphinxModel",
    "context_graph",
    "english_dictionary",
    "english_lm",
    "hmm_graph",
    "phone_symbols",
]
