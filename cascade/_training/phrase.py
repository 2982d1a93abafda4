"""The phrase cascade M ∘ T ∘ N ∘ P ∘ G, from parallel text."""

from collections.abc import Mapping
from numbers import Integral
from typing import Literal, TypeAlias, get_args

from cascade._errors import DataError
from cascade._formats.text import Text
from cascade._fst.corpus import Corpus
from cascade._lm import Smoothing, estimate
from cascade._lm.classes import class_graphs
from cascade._model.cascade import Cascade
from cascade._model.parts import Parts
from cascade._model.text_policy import TextPolicy
from cascade._phrase.estimation import estimate_table
from cascade._phrase.graphs import phrase_components
from cascade._phrase.joint_tokens import joint_corpus
from cascade._phrase.smoothing import PhraseSmoothing, check_smoothing
from cascade._search.component import Component
from cascade._search.decoders import Beam
from cascade._search.reordering import ORIENTATIONS, Limits
from cascade._text.casing import is_capitalized
from cascade._training.corpora import ParallelText
from cascade._training.recaser import train_recaser

Reordering: TypeAlias = Literal["none", "mj1", "mj2", "window"]

BEAM = Beam(2.5, 10)

_LONGEST_PHRASE = 100
_WEIGHTS = {
    "inverse_phrase": 0.14,
    "inverse_lexical": 0.09,
    "direct_phrase": 0.25,
    "direct_lexical": 0.01,
    "phrase_penalty": 0.01,
    "unknown_words": 1.0,
    "word_penalty": -0.26,
    "target_lm": 0.24,
    "joint_lm": 0.08,
    "class_lm": 0.08,
    "distortion": 0.05,
    **dict.fromkeys(ORIENTATIONS, 0.1),
}


def train_phrase(
    source: Text,
    targets: Mapping[str, Text],
    *,
    order: int = 3,
    smoothing: Smoothing = "kneser-ney",
    phrase_smoothing: PhraseSmoothing = "kneser-ney",
    max_phrase_length: int = 7,
    pruning: bool = True,
    expansion: bool = True,
    reordering: Reordering = "window",
    distortion_limit: int = 6,
    joint_order: int = 3,
    classes: int = 100,
    class_order: int = 6,
    alignments: Mapping[str, Text] | None = None,
    tokenized: bool = False,
    source_language: str = "en",
    encoding: str | None = None,
    jobs: int = 1,
) -> Cascade:
    """Train a phrase-based model from a source text and its translation, as in `{"de": text}`.

    `order` and `smoothing` are those of the target language model. `pruning` drops the long phrase
    pairs that occur once. `expansion` gives a translation of its own to each word that occurs only
    inside phrases. `alignments` are Pharaoh links, in place of our own.
    """
    _check_settings(targets, max_phrase_length, reordering)
    check_smoothing(phrase_smoothing)
    limits = None if reordering == "none" else Limits.of(reordering, distortion_limit)
    text = ParallelText.read(
        source,
        targets,
        alignments or {},
        tokenized=tokenized,
        source_language=source_language,
        encoding=encoding,
    )
    [(language, sentences)] = text.targets.items()
    target = Corpus.of(sentences if tokenized else (map(str.lower, each) for each in sentences))
    lm = estimate(target, order, smoothing)
    links = text.links(language, "posterior", jobs)
    table = estimate_table(
        text.source,
        target,
        links,
        max_length=max_phrase_length,
        smoothing=phrase_smoothing,
        pruning=pruning,
        expansion=expansion,
        orientations=limits is not None,
        joint=joint_order > 0,
    )
    if not len(table):
        raise DataError("the word links give no phrase pair at all; check the alignment")
    joint_lm = None
    if joint_order:
        joint_lm = estimate(joint_corpus(text.source, target, links), joint_order, warn=False)
    components = phrase_components(table, {"target_lm": lm}, _WEIGHTS, limits, joint_lm)
    if classes:
        tagger, class_lm = class_graphs(target, classes, class_order)
        *front, penalty, grammar = components
        components = (
            *front,
            Component._of("word_classes", tagger),
            Component._of("class_lm", class_lm, {"class_lm": _WEIGHTS["class_lm"]}),
            penalty,
            grammar,
        )
    if not tokenized:
        components += (train_recaser(sentences, order),)
    policy = TextPolicy(
        tokenized=tokenized,
        source_language=source_language,
        languages=(language,),
        capitalized=(language,) if not tokenized and is_capitalized(sentences) else (),
    )
    return Cascade._of(Parts(components, policy, BEAM))


def _check_settings(targets: Mapping[str, Text], max_length: int, reordering: Reordering) -> None:
    if isinstance(targets, Mapping) and len(targets) > 1:
        raise DataError(
            f"a phrase model has one target, not {len(targets)}; train a model for each, "
            "or one joint model"
        )
    if not isinstance(max_length, Integral) or not 1 <= max_length <= _LONGEST_PHRASE:
        raise DataError(
            f"--max-phrase-length is {max_length!r}; give a number from 1 to {_LONGEST_PHRASE}"
        )
    if reordering not in get_args(Reordering):
        choices = ", ".join(get_args(Reordering))
        raise DataError(f"reordering {reordering!r} is unknown; choose from {choices}")
