"""J from parallel text, and the components that read what it writes."""

from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from cascade._engine.component import Component, check_name
from cascade._engine.fst.corpus import Corpus, offsets_of
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import EPSILON, JOINER, UNKNOWN, escape
from cascade._io.errors import DataError
from cascade._io.text import Text, check_parallel, name_of, read_lines
from cascade._sources.align import Alignments, align, read_pharaoh
from cascade._sources.joint.backoff import RESERVED, backoff_graph
from cascade._sources.joint.extended import BAR, unlabel
from cascade._sources.joint.factored import Options
from cascade._sources.joint.labelling import label, segment, with_early_variants
from cascade._sources.joint.transducer import joint_graph
from cascade._sources.lm import Smoothing
from cascade._sources.lm.graph import passing_graph

_OPTIONS = Options(120, 3e-4), Options(16, 0.01), Options(8, 0.02)

# Chosen on Multi30k's val.
_FEATURES = "direct_phrase", "inverse_phrase", "deletions"
_ONE_TARGET, _SEVERAL = (0.8, 0.24, 0.16, 0.8), (0.85, 0.15, 0.05, 0.5)


class Aligned(NamedTuple):
    text: Corpus
    links: Alignments


def aligned(
    source: Text | Corpus,
    targets: Sequence[Text | Aligned],
    alignments: Sequence[Text] | None,
    encoding: str | None,
) -> tuple[Corpus, list[Aligned]]:
    """A user's texts without the lines whose source is empty. A trainer's are ready as they are."""
    if isinstance(source, Corpus):
        return source, [each for each in targets if isinstance(each, Aligned)]
    if not targets or (alignments is not None and len(alignments) != len(targets)):
        raise DataError("give at least one target, and a list with an alignment for each or none")
    texts = [source, *(each for each in targets if not isinstance(each, Aligned))]
    names = ["the source", *(f"target {n}" for n in range(len(targets)))]
    sides = [[line.split() for line in read_lines(each, encoding)] for each in texts]
    check_parallel(dict(zip(map(name_of, texts, names), sides, strict=True)))
    if not any(sides[0]):
        raise DataError(f"{name_of(source, names[0])} has no words to train on")
    words, *corpora = (Corpus.of(compress(side, sides[0])) for side in sides)

    def links(n: int) -> Alignments:
        if alignments is None:
            return align(words, corpora[n], symmetrization="posterior")
        lengths = [np.array(list(map(len, sides[each]))) for each in (0, n + 1)]
        read = read_pharaoh(alignments[n], *lengths, encoding=encoding)
        return Alignments(read.links, offsets_of(np.diff(read.offsets)[lengths[0] > 0]))

    return words, [Aligned(text, links(n)) for n, text in enumerate(corpora)]


def plain(
    name: str, source: Corpus, targets: Sequence[Aligned], order: int, smoothing: Smoothing
) -> Component:
    return Component._of(name, joint_graph(source, targets, order, smoothing))


def factored(
    name: str, source: Corpus, targets: Sequence[Aligned], order: int, smoothing: Smoothing
) -> Component:
    check_name(name)
    prefix = name.removesuffix("joint") if name.endswith("joint") else f"{name}_"
    if len(targets) == 1:
        source, *monos = with_early_variants(source, *targets[0])
    else:
        monos = [label(source, [(text, segment(source, text, links))]) for text, links in targets]
    graph, _ = backoff_graph(source, monos, order, smoothing, _OPTIONS, warn=not prefix)
    features = name, *(prefix + each for each in _FEATURES)
    weights = _ONE_TARGET if len(targets) == 1 else _SEVERAL
    return Component._of(name, graph, dict(zip(features, weights, strict=True)))


def target_words(joint: Component, target: int) -> Graph:
    return _speller(_phrases(joint, target), counted=False)


def target_scoring(joint: Component, lm: Component) -> tuple[Graph, Component]:
    """A splitter and a G that score the words of J's one target, and leave J's symbols as they are.

    The splitter writes a symbol's words before the symbol itself, and its feature counts them. They
    are tagged for G, which takes them off the tape and copies the rest.
    """
    tag = f"{lm.name}{JOINER}{JOINER}"  # no word or extended symbol has two joiners in a row
    spellings = {
        symbol: [*(tag + word for word in words), symbol]
        for symbol, words in _phrases(joint, 0).items()
    }
    tagged = [tag + word for word in lm.input_symbols[len(RESERVED) :]]
    return _speller(spellings, counted=True), lm._with(graph=passing_graph(lm._graph, tagged))


def _phrases(joint: Component, target: int) -> dict[str, list[str]]:
    symbols = [each for each in joint.output_symbols if BAR in each]
    count = len(unlabel(symbols[0])) - 1 if symbols else 0
    if not isinstance(target, int) or not 0 <= target < count:
        raise DataError(f"{joint.name!r} has {count} targets, counted from 0; {target!r} is none")
    return {each: list(map(escape, unlabel(each)[1 + target])) for each in symbols}


def _speller(spellings: dict[str, list[str]], *, counted: bool) -> Graph:
    """Reads a symbol and writes its spelling. If `counted`, it costs 1 for all but the last."""
    copying = [EPSILON, UNKNOWN]
    chains = [[UNKNOWN], *(each or [EPSILON] for each in spellings.values())]
    written = [symbol for each in chains for symbol in each]
    outputs = {symbol: n for n, symbol in enumerate(dict.fromkeys(copying + written))}
    offsets = offsets_of(list(map(len, chains)))
    ilabels, weights = np.zeros(len(written), np.int32), np.zeros(len(written), np.float32)
    ilabels[offsets[:-1]] = np.arange(1, len(offsets))
    weights[offsets[:-1]] = counted * (np.diff(offsets) - 1)
    goes_on = np.roll(ilabels == 0, -1)
    targets = np.cumsum(goes_on) * goes_on
    return Graph.build(
        sources=np.roll(targets, 1),
        targets=targets,
        ilabels=ilabels,
        olabels=[outputs[each] for each in written],
        weights=weights[:, None] if counted else 0,
        finals=np.append(0, np.full(targets.max(), np.inf)),
        input_symbols=[*copying, *spellings],
        output_symbols=list(outputs),
    )
