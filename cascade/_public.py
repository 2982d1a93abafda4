"""The public interface, which the package offers under its own name."""

from cascade._demo import demo_data
from cascade._drawing.drawing import draw
from cascade._editing.editing import edit
from cascade._errors import CascadeError, DataError, FileError
from cascade._formats.audio import Audio
from cascade._formats.frames import Frames, read_frames
from cascade._formats.text import read_lines
from cascade._lattice.lattice import Lattice
from cascade._lattice.reading import read_lattices
from cascade._lattice.results import LatticePath, LatticeWord
from cascade._lattice.writing import write_lattices
from cascade._live.stream import Caption, Stream
from cascade._live.subtitles import write_subtitles
from cascade._lm import Perplexity
from cascade._metrics import Score, score
from cascade._model.cascade import Cascade, load
from cascade._model.dictation import Dictation
from cascade._model.hypothesis import Hypothesis, Segment
from cascade._search.component import Component
from cascade._sweep.figures import draw_sweep
from cascade._sweep.point import SweepPoint
from cascade._sweep.running import sweep
from cascade._training.asr import train_asr
from cascade._training.ctc import train_ctc
from cascade._training.dictation import train_dictation
from cascade._training.joint import train_joint
from cascade._training.kaldi import import_kaldi
from cascade._training.lm import perplexity, train_lm
from cascade._training.moses import import_moses, write_phrase_table
from cascade._training.ney import train_hmm
from cascade._training.phrase import train_phrase
from cascade._training.vocabulary import restrict
from cascade._tuning.tuning import tune, tune_on_nbest

__all__ = [
    "Audio",
    "Caption",
    "Cascade",
    "CascadeError",
    "Component",
    "DataError",
    "Dictation",
    "FileError",
    "Frames",
    "Hypothesis",
    "Lattice",
    "LatticePath",
    "LatticeWord",
    "Perplexity",
    "Score",
    "Segment",
    "Stream",
    "SweepPoint",
    "demo_data",
    "draw",
    "draw_sweep",
    "edit",
    "import_kaldi",
    "import_moses",
    "load",
    "perplexity",
    "read_frames",
    "read_lattices",
    "read_lines",
    "restrict",
    "score",
    "sweep",
    "train_asr",
    "train_ctc",
    "train_dictation",
    "train_hmm",
    "train_joint",
    "train_lm",
    "train_phrase",
    "tune",
    "tune_on_nbest",
    "write_lattices",
    "write_phrase_table",
    "write_subtitles",
]
