"""The public interface, which the package offers under its own name."""

from cascade._engine.beam import Beam
from cascade._engine.component import Component
from cascade._io.arguments import guard
from cascade._io.audio import Audio
from cascade._io.errors import CascadeError, DataError, FileError
from cascade._io.frames import Frames, read_frames
from cascade._io.text import read_lines
from cascade._model.cascade import Cascade, fan_out, load
from cascade._model.hypothesis import Hypothesis, Segment
from cascade._model.lattice.lattice import Lattice
from cascade._model.lattice.reading import read_lattices
from cascade._model.lattice.results import LatticePath, LatticeWord
from cascade._model.lattice.writing import write_lattices
from cascade._model.text_policy import TextPolicy
from cascade._sources.acoustic.interface import AcousticModel
from cascade._sources.acoustic.opening import acoustic_model
from cascade._sources.lm import Perplexity
from cascade._systems.asr.ctc import train_ctc
from cascade._systems.asr.kaldi import import_kaldi
from cascade._systems.asr.training import train_asr
from cascade._systems.asr.vocabulary import restrict
from cascade._systems.dictation.inputs import Dictation
from cascade._systems.dictation.training import train_dictation
from cascade._systems.joint.training import train_joint
from cascade._systems.ney.training import train_hmm
from cascade._systems.phrase.moses import import_moses, write_phrase_table
from cascade._systems.phrase.training import train_phrase
from cascade._tasks.alignment.aligning import align
from cascade._tasks.alignment.results import AlignedWord, Alignment, Mismatch
from cascade._tasks.demo import demo_data
from cascade._tasks.drawing.drawing import draw
from cascade._tasks.editing.editing import edit
from cascade._tasks.language_models import perplexity, train_lm
from cascade._tasks.live.sentences import written_form
from cascade._tasks.live.stream import Caption, Stream
from cascade._tasks.live.subtitles import write_subtitles
from cascade._tasks.scoring import Score, score
from cascade._tasks.static_graph import write_graph
from cascade._tasks.subtitle_translation import translate_subtitles
from cascade._tasks.sweep.figures import draw_sweep
from cascade._tasks.sweep.point import SweepPoint
from cascade._tasks.sweep.running import sweep
from cascade._tasks.tuning.tuning import tune, tune_on_nbest

__all__ = [
    "AcousticModel",
    "AlignedWord",
    "Alignment",
    "Audio",
    "Beam",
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
    "Mismatch",
    "Perplexity",
    "Score",
    "Segment",
    "Stream",
    "SweepPoint",
    "TextPolicy",
    "acoustic_model",
    "align",
    "demo_data",
    "draw",
    "draw_sweep",
    "edit",
    "fan_out",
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
    "translate_subtitles",
    "tune",
    "tune_on_nbest",
    "write_graph",
    "write_lattices",
    "write_phrase_table",
    "write_subtitles",
    "written_form",
]

guard(globals())
