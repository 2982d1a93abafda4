"""A builder for each FST of a cascade, from files or from Python values.

    H ∘ C ∘ L ∘ G              recognises speech
    M ∘ R ∘ T ∘ N ∘ P ∘ G      translates phrase by phrase
    J                          translates word by word, as one n-gram model of both languages

Each gives `Component`s for a `Cascade`. Text is taken as it is, with white space between tokens.
The default weights suit each other, with 1 for G, and are a start for `tune`.
"""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import Literal

from cascade._engine.component import Component, check_component, check_name
from cascade._engine.fst.corpus import Corpus
from cascade._engine.reordering import Kind
from cascade._io.arguments import guard
from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.text import Text
from cascade._parallel.spill import Memory, Workspace
from cascade._sources import lm as _lm
from cascade._sources.joint import building as _joint
from cascade._sources.lexicon.builders import acoustic, lexicon
from cascade._sources.lm import NgramModel, Smoothing
from cascade._sources.phrase import graphs as _phrase
from cascade._sources.phrase import segmentation as _tries
from cascade._sources.phrase import tables as _tables
from cascade._sources.phrase.stream import TableStream
from cascade._sources.phrase.table import PhraseTable
from cascade._sources.phrase.tables import Pair
from cascade._sources.steering.grammars import grammar

__all__ = [
    "acoustic",
    "grammar",
    "joint",
    "joint_words",
    "language_model",
    "lexicon",
    "phrase_table",
    "reordering",
    "segmentation",
    "target_segmentation",
    "union",
    "word_penalty",
]


def language_model(
    source: StrPath | Iterable[str] | Corpus | NgramModel,
    *,
    name: str = "lm",
    weight: float = 1.0,
    order: int = 3,
    smoothing: Smoothing = "kneser-ney",
    encoding: str | None = None,
    memory: Memory | Workspace = None,
) -> Component:
    """G: an n-gram model as an acceptor, with exact back-off. It copies unknown words.

    Args:
        source: An ARPA or Sphinx binary file, or sentences to estimate a model from. A file
            without `<unk>` gets one with a log10 probability of -100, as in Moses.
        name: Of the component and of its feature, which is -ln p.
        weight: Of that feature.
        order: Of a model that is estimated.
        smoothing: Of a model that is estimated.
        encoding: Of a file that is neither UTF-8 nor UTF-16.
        memory: A limit on this process while it estimates, such as "8G".

    Returns:
        G.

    Raises:
        DataError: The file is no language model, or there is no word in the sentences.
        FileError: The file cannot be read.
    """
    if isinstance(source, str | PathLike):
        source = _lm.read_open_lm(source, encoding)
    if isinstance(source, NgramModel):
        graph = _lm.lm_graph(source)
    elif isinstance(memory, Workspace):
        graph = _lm.estimated_graph(Corpus.of_text(source), order, smoothing, memory)
    else:
        with Workspace(memory=memory) as workspace:
            graph = _lm.estimated_graph(Corpus.of_text(source), order, smoothing, workspace)
    return Component._of(name, graph, {name: weight})


def phrase_table(
    source: StrPath | Iterable[Pair] | PhraseTable | TableStream,
    *,
    name: str = _phrase.TABLE,
    scores: Sequence[str] | None = None,
    weights: Mapping[str, float] | None = None,
    orientations: StrPath | None = None,
    encoding: str | None = None,
) -> tuple[Component, Component, Component]:
    """M, T and N: cut a sentence into phrases, translate each, and spell the results out.

    T has a feature -ln p for each score, `phrase_penalty` (-1 a phrase) and `unknown_words` (100
    for a word that has no entry of its own, and is copied).

    Args:
        source: A table in Moses' text format, or entries such as `("red car", "coche rojo", 0.7)`,
            with one probability or several.
        name: Of T. With a name of your own, M, N and the default `scores` start with it too.
        scores: A feature's name for each probability. By default Moses' four are `inverse_phrase`,
            `inverse_lexical`, `direct_phrase` and `direct_lexical`, and others are `table_1`, ...
        weights: For any of T's features.
        orientations: Moses' `msd-bidirectional-fe` reordering table, for six more features.
        encoding: Of files that are neither UTF-8 nor UTF-16.

    Returns:
        M, T and N.

    Raises:
        DataError: An entry is malformed, there is none, or a weight names no feature.
        FileError: A file cannot be read.
    """
    check_name(name)
    prefix = "" if name == _phrase.TABLE else f"{name}_"
    if not isinstance(source, PhraseTable | TableStream):
        source = _tables.table_of(source, scores, prefix, orientations, encoding)
    table = source if isinstance(source, TableStream) else TableStream.of(source, Workspace())
    features = _phrase.default_weights(table.names, prefix)
    t = Component._of(name, _phrase.translation(table, list(features)), features)
    return (
        Component._of(f"{prefix}segmentation", _tries.segmentation(table.source)),
        t.with_weights(weights or {}),
        Component._of(f"{prefix}target_segmentation", _tries.target_segmentation(table.target)),
    )


def segmentation(table: Component, *, name: str = "segmentation") -> Component:
    """M: reads words, and writes them as the phrases that a table reads, in every possible way.

    Args:
        table: T. The symbol of a phrase has no-break spaces between its words.
        name: Of M.

    Returns:
        M.

    Raises:
        DataError: `table` is no component.
    """
    phrases = _tables.inventory_of(check_component(table).input_symbols)
    return Component._of(name, _tries.segmentation(phrases))


def target_segmentation(table: Component, *, name: str = "target_segmentation") -> Component:
    """N: reads the phrases that a table writes, and writes their words.

    Args:
        table: T. The symbol of a phrase has no-break spaces between its words.
        name: Of N.

    Returns:
        N.

    Raises:
        DataError: `table` is no component.
    """
    phrases = _tables.inventory_of(check_component(table).output_symbols)
    return Component._of(name, _tries.target_segmentation(phrases))


def union(*tables: Component, name: str = _phrase.TABLE) -> Component:
    """One T with the entries of several, so that a phrase may be translated by any of them.

    An entry has 0 for a feature that its own table lacks. A feature that several tables have stays
    one feature, with its first weight. Build M and N anew for the result.

    Args:
        tables: Components of one state, such as the T of `phrase_table`.
        name: Of the result.

    Returns:
        T.

    Raises:
        DataError: There is no table, or one has several states or an arc that reads nothing.
    """
    return _tables.united([check_component(each) for each in tables], name)


def reordering(
    kind: Kind = "window", *, weight: float = 0.2, distortion_limit: int | None = 6
) -> Component:
    """R: writes the phrases that it reads in another order. Its feature is `distortion`.

    Args:
        kind: `mj1` swaps neighbours, `mj2` permutes up to three, and `window` allows any order.
        weight: The cost of each word that is jumped.
        distortion_limit: The longest jump of a `window`, in words, or None for no limit.

    Returns:
        R.

    Raises:
        DataError: The kind is unknown, or the limit is not a positive whole number.
    """
    return Component.reordering(kind, weight, distortion_limit=distortion_limit)


def word_penalty(
    weight: float = -1.1, *, name: str = _phrase.WORD_PENALTY, words: Iterable[str] = ()
) -> Component:
    """P: copies any word, and counts them.

    Args:
        weight: The cost of a word. Below 0, it makes up for G's liking for short sentences.
        name: Of the component and of its feature.
        words: Symbols that get an arc of their own. That changes no result, and saves the search
            from looking them up by their spelling.

    Returns:
        P.

    Raises:
        DataError: The weight is no finite number.
    """
    return Component._of(name, _phrase.word_penalty(words), {name: weight})


def joint(
    source: Text | Corpus,
    *targets: Text | _joint.Aligned,
    name: str = "joint",
    order: int = 4,
    smoothing: Smoothing = "kneser-ney",
    backoff: Literal["factored", "unigram"] = "factored",
    alignments: Sequence[Text] | None = None,
    encoding: str | None = None,
) -> Component:
    """J: an n-gram model of source words, each joined to the target words that it gives (GIAMTI).

    It reads source words and writes extended symbols such as `high | altas`, with a phrase for each
    target. `joint_words` turns those into words.

    Args:
        source: A file or lines.
        targets: A translation of each line, for each of one or more languages.
        name: Of the component and of its first feature, which is -ln p.
        order: Of the n-gram model.
        smoothing: Of the n-gram model.
        backoff: `unigram` is the plain model. `factored` backs off to a model of each language by
            itself, and adds the features `direct_phrase`, `inverse_phrase` and `deletions`. With a
            `name` of your own they start with it, less any `joint` at its end.
        alignments: Pharaoh links for each target. By default the words are aligned here.
        encoding: Of files that are neither UTF-8 nor UTF-16.

    Returns:
        J.

    Raises:
        DataError: The texts differ in length or have no words, or a link is out of range.
        FileError: A file cannot be read.
    """
    if backoff not in ("factored", "unigram"):
        raise DataError(f"the back-off {backoff!r} is unknown; use factored or unigram")
    words, aligned = _joint.aligned(source, targets, alignments, encoding)
    build = _joint.factored if backoff == "factored" else _joint.plain
    return build(name, words, aligned, order, smoothing)


def joint_words(joint: Component, target: int = 0, *, name: str = "joint_words") -> Component:
    """Reads the extended symbols that J writes, and writes the words of one of its targets.

    Args:
        joint: J.
        target: Which of J's targets, counting from 0.
        name: Of the component.

    Returns:
        A component to put after J. It copies the unknown words that J copies.

    Raises:
        DataError: `joint` writes no extended symbols with that target.
    """
    return Component._of(name, _joint.target_words(check_component(joint), target))


guard(globals())
