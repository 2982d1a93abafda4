"""The phrase cascade M ∘ R ∘ T ∘ N ∘ P ∘ G, from parallel text."""

from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Literal, TypeAlias, get_args

from cascade import graphs
from cascade._engine.beam import Beam
from cascade._engine.component import Component
from cascade._engine.fst.corpus import Corpus
from cascade._engine.reordering import ORIENTATIONS
from cascade._io.errors import DataError
from cascade._io.structured import sentence_lines
from cascade._io.text import Text, name_of
from cascade._model.cascade import Cascade
from cascade._parallel import Scheduler
from cascade._parallel.spill import Memory, Workspace
from cascade._sources.lm import Smoothing
from cascade._sources.lm.classes import class_graphs
from cascade._sources.lm.estimation import check_settings
from cascade._sources.phrase.estimation import estimate_table
from cascade._sources.phrase.graphs import CLASS_LM
from cascade._sources.phrase.smoothing import PhraseSmoothing, check_smoothing
from cascade._systems.corpora import ParallelText, nonempty, read_corpus
from cascade._systems.recaser import train_recaser

Reordering: TypeAlias = Literal["none", "mj1", "mj2", "window"]

_MONOTONE_BEAM = Beam(2.5, 10)
_REORDERING_BEAM = Beam(2.5, 20)

_LONGEST_PHRASE = 100
_MOST_CLASSES = 2000
_CLASS_ORDER = 4

# Chosen on Multi30k's development text, for German and French at once.
_WEIGHTS = {
    "inverse_phrase": 0.14,
    "inverse_lexical": 0.07,
    "direct_phrase": 0.21,
    "direct_lexical": 0.015,
    "phrase_penalty": 0.01,
    "unknown_words": 1.0,
    **dict(zip(ORIENTATIONS, (0.18, 0.14, 0.05, 0.03, 0.1, 0.16), strict=True)),
}
_WORD_PENALTY, _DISTORTION, _CLASS_LM = -0.26, 0.05, 0.08
_LM_WEIGHT = 0.23  # shared by all the language models
_ORIENTED_PHRASE_PENALTY = 0.1  # a bonus, which makes up for what each phrase's orientations cost


def train_phrase(
    source: Text,
    targets: Mapping[str, Text],
    *,
    order: int = 5,
    smoothing: Smoothing = "kneser-ney",
    lm_text: Text | None = None,
    classes: int = 100,
    phrase_smoothing: PhraseSmoothing = "kneser-ney",
    max_phrase_length: int = 7,
    pruning: bool = True,
    expansion: bool = True,
    reordering: Reordering = "window",
    distortion_limit: int = 6,
    alignments: Mapping[str, Text] | None = None,
    tokenized: bool = False,
    source_language: str = "en",
    encoding: str | None = None,
    jobs: int = 1,
    scheduler: Scheduler = None,
    memory: Memory = None,
    protect: Sequence[str] = (),
) -> Cascade:
    """Train a phrase-based model, M ∘ R ∘ T ∘ N ∘ P ∘ G.

    Args:
        source: A file, or its lines.
        targets: Its one translation, as in `{"de": text}`.
        order: Of the target language models.
        smoothing: Of those.
        lm_text: Target text for a second language model.
        classes: How many word classes a third is over, or 0 for none.
        phrase_smoothing: Of the phrase probabilities.
        max_phrase_length: In words.
        pruning: Whether to drop the long phrase pairs that occur once.
        expansion: Whether a word that occurs only inside phrases gets a translation of its own.
        reordering: As for `graphs.reordering`, or `none`.
        distortion_limit: The longest jump of a `window`, in words.
        alignments: Pharaoh links by language, in place of our own.
        tokenized: Whether the texts are tokens between spaces, and not prose.
        source_language: A code such as `en`, for the rules of the source's prose.
        encoding: Of files that are neither UTF-8 nor UTF-16.
        jobs: Threads for alignment and extraction.
        scheduler: Runs that on Dask's workers instead.
        memory: A limit on this process, as in "8G"; the rest goes to scratch files.
        protect: Regular expressions for spans of prose that must not be translated.

    Returns:
        The model, which is the same whatever the `jobs`, the `scheduler` and the `memory`.

    Raises:
        DataError: The texts are not parallel or have no words, or a setting is out of range.
        FileError: A file cannot be read.
    """
    _check_phrases(targets, max_phrase_length, classes, reordering)
    check_settings(order, smoothing)
    check_smoothing(phrase_smoothing)
    r = []
    if reordering != "none":
        r = [graphs.reordering(reordering, weight=_DISTORTION, distortion_limit=distortion_limit)]
    with Workspace(jobs, scheduler, memory) as workspace:
        text = ParallelText.read(
            source,
            targets,
            alignments or {},
            tokenized=tokenized,
            source_language=source_language,
            encoding=encoding,
            protect=protect,
            workspace=workspace,
        )
        [(language, cased)] = text.corpora.items()
        workspace.reserve(0 if tokenized else cased.tokens.nbytes, "reading the text")
        target = text.uncased(language)
        lm_texts = {"target_lm": target}
        if lm_text is not None:
            more = text.more(sentence_lines(lm_text, encoding), language)
            more_text = read_corpus(nonempty(more, name_of(lm_text, "lm_text")), workspace)
            lm_texts["target_lm_2"] = more_text
        weight = round((_LM_WEIGHT - bool(classes) * _CLASS_LM) / len(lm_texts), 3)
        g = [
            graphs.language_model(
                words, name=name, weight=weight, order=order, smoothing=smoothing, memory=workspace
            )
            for name, words in lm_texts.items()
        ]
        class_lm = _class_model(target, classes, workspace) if classes else ()
        recaser = () if tokenized else (train_recaser(text, language, order, workspace),)
        table = estimate_table(
            text.source,
            target,
            text.links(language, "posterior", workspace=workspace),
            workspace,
            max_length=max_phrase_length,
            smoothing=phrase_smoothing,
            pruning=pruning,
            expansion=expansion,
            orientations=bool(r),
        )
        m, t, n = graphs.phrase_table(table.rounded())
    weights = _WEIGHTS | {"phrase_penalty": _ORIENTED_PHRASE_PENALTY} if r else _WEIGHTS
    t = t.with_weights({name: weights[name] for name in t.weights})
    # With the table of whoever writes its words, P looks none up. N is too large to ask for its.
    words = class_lm[0].output_symbols if class_lm else table.target.symbols
    p = graphs.word_penalty(_WORD_PENALTY, words=words)
    components = m, *r, t, n, *class_lm, p, *g, *recaser
    policy = text.policy
    beam = _REORDERING_BEAM if r else _MONOTONE_BEAM
    return Cascade(components, text=policy, beam=beam)


def _class_model(target: Corpus, classes: int, workspace: Workspace) -> tuple[Component, ...]:
    tagger, lm = class_graphs(target, classes, _CLASS_ORDER, workspace)
    return Component._of("word_classes", tagger), Component._of(CLASS_LM, lm, {CLASS_LM: _CLASS_LM})


def _check_phrases(
    targets: Mapping[str, Text], max_length: int, classes: int, reordering: Reordering
) -> None:
    if isinstance(targets, Mapping) and len(targets) > 1:
        raise DataError(
            f"a phrase model has one target, not {len(targets)}; train a model for each, "
            "or one joint model"
        )
    if not isinstance(max_length, Integral) or not 1 <= max_length <= _LONGEST_PHRASE:
        raise DataError(
            f"--max-phrase-length is {max_length!r}; give a number from 1 to {_LONGEST_PHRASE}"
        )
    if not isinstance(classes, Integral) or not 0 <= classes <= _MOST_CLASSES:
        raise DataError(f"--classes is {classes!r}; give a number from 0 to {_MOST_CLASSES}")
    if reordering not in get_args(Reordering):
        choices = ", ".join(get_args(Reordering))
        raise DataError(f"reordering {reordering!r} is unknown; choose from {choices}")
