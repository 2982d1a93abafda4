"""The dictation cascade H ∘ C ∘ det(L) ∘ G, whose G is built for each source sentence."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral, Real
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from cascade._engine.beam import Beam
from cascade._engine.component import Component
from cascade._engine.fst.corpus import Corpus
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import unescape
from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.progress import log
from cascade._io.text import Text, check_parallel, name_of, read_lines
from cascade._model.cascade import Cascade, load
from cascade._sources.lexicon.spellers import PhoneSpeller
from cascade._sources.lm import Perplexity, estimate, lm_graph
from cascade._sources.lm.classes import class_graphs, word_classes
from cascade._systems.asr.training import SpeechBuilder
from cascade._systems.corpora import ParallelText
from cascade._systems.dictation.bilexicon import BiLexicon
from cascade._systems.dictation.classes import ITERATIONS, ClassModel
from cascade._systems.dictation.perplexity import triclass_perplexity
from cascade._systems.dictation.predictions import FEATURES, Predictions
from cascade._systems.dictation.search import Biasing, DictationMethod, DictationSearch
from cascade._systems.dictation.triclass import TriClass
from cascade._systems.phrase.training import train_phrase
from cascade._systems.recaser import train_recaser

_CLASSES = 15
_MOST_CLASSES = 64
_WORD_BEAM = Beam(16, 1000)

# Rounded from `cascade tune --metric wer --freeze source_ignored` on the first 500 sentences of
# Multi30k's val in synthetic speech, the last 100 without a source. A run ends near its start, so
# one from these weights gives similar ones, and not the same.
_WEIGHTS = dict(zip(FEATURES, (0.98, 0.81, 0.73, 0.88, 3.0), strict=True))
_LM_WEIGHTS = {"target_lm": 0.605, "word_in_class": 0.69}
_CLASS_LM_WEIGHT = 0.57
_SPEECH_WEIGHTS = {"acoustic": 0.172, "word_count": 1.81, "silence_count": 1.42}
_SPEECH_BEAM = Beam(16, 5000)
_LM_CLASSES = 100


def train_dictation(
    source: Text,
    targets: Mapping[str, Text],
    *,
    method: DictationMethod = "combined",
    order: int = 3,
    classes: int | Text | None = None,
    tokenized: bool = False,
    source_language: str = "en",
    acoustic: StrPath | None = None,
    lexicon: Text | None = None,
    encoding: str | None = None,
    jobs: int = 1,
) -> Cascade:
    """Build a recogniser of spoken translations, which is told the sentence that they translate.

    Args:
        source: A file, or its lines.
        targets: Its translation, as in `{"en": text}`, in the language that is spoken.
        method: "combined" has a word n-gram and a phrase model's predictions. The others are
            TransTalk's tri-class model with each kind of smoothing.
        order: Of the n-gram model.
        classes: For those: a number to induce, 15 by default, or a dictionary with a word and its
            classes on each line.
        tokenized: Whether the text is tokens between spaces, which are taken as they are.
        source_language: The code of the source's language.
        acoustic: What `acoustic_model` takes or gives; by default the English Gaussian model.
        lexicon: A pronouncing dictionary; by default the English one.
        encoding: Of files that are neither UTF-8 nor UTF-16.
        jobs: The number of threads.

    Returns:
        A model that takes a `Dictation`.

    Raises:
        DataError: The texts are empty or not parallel, or a setting will not do.
        FileError: A file cannot be read.
    """
    _check_settings(targets, method, classes)
    text = ParallelText.read(
        source,
        targets,
        {},
        tokenized=tokenized,
        source_language=source_language,
        encoding=encoding,
        is_spoken=True,
    )
    [language] = targets
    target = text.uncased(language)
    builder = SpeechBuilder.read(acoustic, lexicon, encoding, jobs)
    if acoustic is None and lexicon is None and not builder.speaks(target):
        raise DataError(
            f"the target {language} is what is spoken, and does not look like English; "
            "swap the two texts, or give --acoustic and --lexicon"
        )
    speech, unspoken = builder.speech(target.symbols)
    if method == "combined":
        components = _combined(text.source, target, language, unspoken, order, jobs)
    else:
        allowed = _allowed_classes(target, _CLASSES if classes is None else classes, encoding)
        is_hidden = (allowed.sum(axis=1) > 1).any()
        pure = ClassModel.train(target, allowed, ITERATIONS if is_hidden else 1)
        model = TriClass.train(text.source, target, pure.tag(target), pure.lexical, method)
        components = (
            Component._of("prediction", model.graph([]))._with(role=Biasing(model)),
            Component._of("class_lm", pure.graph()),
        )
    if not tokenized:
        components += (train_recaser(text, language, order if method == "combined" else 1),)
    policy = replace(text.policy, unspoken=unspoken)
    is_tuned = method == "combined" and isinstance(builder.speller, PhoneSpeller)
    beam = _SPEECH_BEAM if is_tuned else None
    built = Cascade([*speech, *components], text=policy, beam=beam, word_beam=_WORD_BEAM)
    return built.with_weights(_SPEECH_WEIGHTS) if is_tuned else built


def dictation_perplexity(
    folder: StrPath, text: Text, source: Text | None, encoding: str | None
) -> Perplexity:
    """Of a tri-class model. Without a source, that is the pure class model."""
    model = load(folder)
    search, policy = model._stages.search, model.text
    predictor = search.biasing.predictor if isinstance(search, DictationSearch) else None
    if not isinstance(predictor, TriClass):
        raise DataError(
            f"{folder} has no perplexity; give an n-gram model's file, "
            "or a model of `cascade train dictation --method interpolation`"
        )
    if source is not None and predictor.smoothing != "interpolation":
        raise DataError(
            f"{folder} is smoothed by {predictor.smoothing}, which does not sum to 1; "
            "only --method interpolation has a perplexity with a source"
        )
    name, lines = name_of(text, "the text"), read_lines(text, encoding)
    sources = [""] * len(lines)
    if source is not None:
        sources = read_lines(source, encoding)
        check_parallel({name_of(source, "the source"): sources, name: lines})
    [language] = policy.languages
    pairs = [
        (list(map(policy._symbol, policy.tokens(given))), list(map(policy._symbol, tokens)))
        for given, line in zip(sources, lines, strict=True)
        if (tokens := policy._target_tokens(line, language))
    ]
    if not pairs:
        raise DataError(f"{name} is empty; give it some sentences")
    return triclass_perplexity(predictor, model["class_lm"]._graph, pairs)


def _combined(
    source: Corpus, target: Corpus, language: str, unspoken: tuple[str, ...], order: int, jobs: int
) -> tuple[Component, ...]:
    unigrams = np.bincount(target.tokens)[:, None] / len(target.tokens)
    lexicon = BiLexicon.train(source, target, np.zeros(len(target.tokens), np.int64), unigrams)
    predictions = Predictions(target.symbols, unspoken, lexicon)
    sources, targets = (
        [" ".join(map(unescape, sentence)) for sentence in each] for each in (source, target)
    )
    translator = train_phrase(sources, {language: targets}, tokenized=True, jobs=jobs)
    prediction = Component._of("prediction", predictions.graph([], {}), _WEIGHTS)
    words, *classes = _language_models(target, order)
    return words, prediction._with(role=Biasing(predictions, translator._stages)), *classes


def _language_models(target: Corpus, order: int) -> tuple[Component, ...]:
    """A word n-gram, a tagger and a class n-gram. The first has p(f | c) too, so that the
    lookahead from L sees it."""
    tagger, class_lm = class_graphs(target, _LM_CLASSES, order)
    counts = np.bincount(target.tokens)
    classes = tagger.arcs["target"][: len(counts)]
    in_class = np.log(np.bincount(classes, counts)[classes] / counts)
    lm = lm_graph(estimate(target, order))
    symbols, arcs, finals = lm.native.input_symbols(), lm.arcs, lm.states["final"]
    costs = dict(zip(target.symbols, in_class.tolist(), strict=True))
    by_label = np.array([costs.get(symbol, 0) for symbol in symbols])
    words = Graph.build(
        sources=lm.sources,
        targets=arcs["target"],
        ilabels=arcs["ilabel"],
        olabels=arcs["olabel"],
        weights=np.column_stack([arcs["weight"], by_label[arcs["ilabel"]]]),
        finals=np.column_stack([finals, np.zeros(len(finals))]),
        start=lm.native.start,
        input_symbols=symbols,
        output_symbols=symbols,
    )
    return (
        Component._of("target_lm", words, _LM_WEIGHTS),
        Component._of("word_classes", tagger),
        Component._of("class_lm", class_lm, {"class_lm": _CLASS_LM_WEIGHT}),
    )


def _allowed_classes(
    target: Corpus, classes: int | Text, encoding: str | None
) -> NDArray[np.bool_]:
    """Words × classes. A word that a dictionary lacks may have any class."""
    if isinstance(classes, int | Integral):
        induced = word_classes(target, int(classes))
        return np.asarray(induced[:, None] == np.unique(induced))
    name, listed = name_of(classes, "the class dictionary"), dict[str, set[str]]()
    for number, line in enumerate(read_lines(classes, encoding), 1):
        match line.split():
            case [word]:
                raise DataError(
                    f"{name}, line {number}: {word!r} has no class; write its classes after it"
                )
            case [word, *tags]:
                listed.setdefault(word.lower(), set()).update(tags)
    found = [listed.get(unescape(symbol).lower(), set()) for symbol in target.symbols]
    names = sorted(set().union(*found))
    if not names:
        raise DataError(f"{name} has none of the target's words; is it of the spoken language?")
    if len(names) > _MOST_CLASSES:
        raise DataError(
            f"{name} has {len(names)} classes; merge them into {_MOST_CLASSES} or fewer"
        )
    if missing := found.count(set()):
        log.info(f"{name} lacks {missing} of {len(found)} words, which may have any class")
    return np.array([[not tags or each in tags for each in names] for tags in found])


def _check_settings(
    targets: Mapping[str, Text], method: DictationMethod, classes: int | Text | None
) -> None:
    if isinstance(targets, Mapping) and len(targets) > 1:
        raise DataError(f"one language is spoken, not {len(targets)}; give one target")
    if method not in get_args(DictationMethod):
        choices = ", ".join(get_args(DictationMethod))
        raise DataError(f"the method {method!r} is unknown; choose from {choices}")
    if classes is not None and method == "combined":
        raise DataError("only the tri-class model has --classes; choose its --method too")
    is_count = isinstance(classes, Integral) and 1 <= int(classes) <= _MOST_CLASSES
    if isinstance(classes, Real) and not is_count:
        raise DataError(
            f"--classes is {classes}; give a number from 1 to {_MOST_CLASSES}, or a file"
        )
