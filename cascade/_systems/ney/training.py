"""Ney's monotone HMM alignment model, from parallel text."""

from collections.abc import Mapping, Sequence
from typing import get_args

from cascade._engine.beam import Beam
from cascade._engine.component import Component
from cascade._io.errors import DataError
from cascade._io.progress import task
from cascade._io.text import Text
from cascade._model.cascade import Cascade
from cascade._sources.lm import Smoothing, estimate, lm_graph
from cascade._systems.corpora import ParallelText
from cascade._systems.ney.averaging import Averaging
from cascade._systems.ney.estimation import Events, estimate_jumps, estimate_lexicon
from cascade._systems.ney.form import Form
from cascade._systems.ney.graphs import monotone_components
from cascade._systems.ney.search import Averaged
from cascade._systems.ney.tables import Bigram
from cascade._systems.recaser import train_recaser

_BEAM = Beam(1.5, 10)
_WEIGHTS = {
    "inverse_lexical": 0.18,
    "direct_lexical": 0.1,
    "copied_words": 0.3,
    "source_context": 0.09,
    "alignment": 0.3,
    "word_penalty": -0.22,
    "target_lm": 0.14,
}


def train_hmm(
    source: Text,
    targets: Mapping[str, Text],
    *,
    averaging: Form | None = None,
    order: int = 3,
    smoothing: Smoothing = "kneser-ney",
    alignments: Mapping[str, Text] | None = None,
    tokenized: bool = False,
    source_language: str = "en",
    encoding: str | None = None,
    jobs: int = 1,
    protect: Sequence[str] = (),
) -> Cascade:
    """Train a word-based model with monotone alignments and the lexicon p(f | f', e).

    Args:
        source: A file, or its lines.
        targets: Its translation, as in `{"de": text}`.
        averaging: Without it, every path of a lattice is searched. With it, the model takes the
            recognised sentence, and averages over the alternatives to each word.
        order: Of the n-gram model.
        smoothing: Of the n-gram models: "kneser-ney" or "witten-bell".
        alignments: Pharaoh links by language, in place of our own.
        tokenized: Whether the text is tokens between spaces, which are taken as they are.
        source_language: The code of the source's language.
        encoding: Of files that are neither UTF-8 nor UTF-16.
        jobs: The number of threads.
        protect: Regular expressions for spans of prose that must not be translated.

    Returns:
        The translator.

    Raises:
        DataError: The texts are empty or not parallel, or a setting will not do.
        FileError: A file cannot be read.
    """
    if averaging not in (None, *get_args(Form)):
        raise DataError(f"averaging {averaging!r} is unknown; use {' or '.join(get_args(Form))}")
    if isinstance(targets, Mapping) and len(targets) > 1:
        raise DataError(f"an HMM model has one target, not {len(targets)}; train a model for each")
    text = ParallelText.read(
        source,
        targets,
        alignments or {},
        tokenized=tokenized,
        source_language=source_language,
        encoding=encoding,
        protect=protect,
    )
    [language] = targets
    target = text.uncased(language)
    grammar = lm_graph(estimate(target, order, smoothing))
    events = Events.of(text.source, target, text.links(language, "posterior", jobs))
    with task("Building the cascade"):
        lexicon = estimate_lexicon(events, text.source, target)
        components = (
            *monotone_components(lexicon, estimate_jumps(events), _WEIGHTS),
            Component._of("target_lm", grammar, {"target_lm": _WEIGHTS["target_lm"]}),
            *([] if tokenized else [train_recaser(text, language, order)]),
        )
    policy = text.policy
    if averaging is None:  # the lexicon stands in for the recogniser's language model
        return Cascade(components, text=policy, beam=_BEAM, input_weights={"source_lm": 0.0})
    bigram = Bigram.of(estimate(text.source, 2, smoothing, warn=False))
    pairs = components[0]._with(role=Averaged(Averaging(averaging, lexicon, bigram)))
    return Cascade([pairs, *components[1:]], text=policy, beam=_BEAM)
