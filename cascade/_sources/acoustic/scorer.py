"""Opens the acoustic model of a saved cascade."""

from cascade._sources.acoustic.interface import AcousticModel as Scorer
from cascade._sources.acoustic.interface import Costs, Utterance
from cascade._sources.acoustic.opening import read_saved as read_scorer

__all__ = ["Costs", "Scorer", "Utterance", "read_scorer"]
