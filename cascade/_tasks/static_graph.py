"""A recogniser as one static graph, HCLG or TLG, for Kaldi's decoders."""

from collections.abc import Sequence
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np

from cascade._engine.component import Component
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import FAILURE, UNKNOWN, unescape
from cascade._engine.words import WordDecoder
from cascade._io.errors import DataError, check_type
from cascade._io.files import StrPath
from cascade._io.progress import log, task
from cascade._io.replacing import check_writable, replacing
from cascade._model.cascade import Cascade
from cascade._model.search import Search

if TYPE_CHECKING:
    import pynini

_ARCS_PER_HMM = 4  # about, once HMMs that end alike share their states


def write_graph(
    model: Cascade, path: StrPath, *, words: StrPath | None = None, max_arcs: int = 50_000_000
) -> None:
    """Write a recogniser as a static HCLG or TLG, in which n-gram models back off by epsilon arcs.

    Input label k + 1 reads column k of the acoustic scores. The costs have the model's weights, so
    scale the scores by that of `acoustic`. The vocabulary is closed.

    Args:
        model: A recogniser. Of `recognizer @ translator`, the first is written.
        path: For a binary OpenFst file with both symbol tables.
        words: For the output symbols as text, as in Kaldi's `words.txt`.
        max_arcs: About the most that the graph may have. Each takes some 200 bytes meanwhile.

    Raises:
        DataError: The model is no plain recogniser, or the graph would be larger.
        FileError: A file cannot be written.
    """
    import pywrapfst

    check_type("model", model, Cascade, "a Cascade")
    check_type("max_arcs", max_arcs, Integral, "a whole number")
    search = model._stages.first
    if type(search) is not Search or not search.frame_beam:
        raise DataError("only a recogniser of words has a static graph; use `cascade train asr`")
    for each in filter(None, [path, words]):
        check_writable(each)
    with task("Building the static graph"):
        graph = _static(search.front, search.components, max_arcs)
    with replacing(path) as file:
        file.write(pywrapfst.convert(graph, "const").write_to_string())
    if words:
        lines = (f"{unescape(word)} {label}\n" for label, word in graph.output_symbols() or ())
        with replacing(words) as file:
            file.write("".join(lines).encode())
    scale = next(iter(search.front[0].weights.values()))
    log.info(f"{path}: {graph.num_states():,} states; decode with an acoustic scale of {scale:g}")


def _static(front: Sequence[Component], later: Sequence[Component], most: int) -> "pynini.Fst":
    """min(H) ∘ (C ∘ min(L ∘ G)). Lookahead has already pushed L ∘ G's weights."""
    import pynini

    def composed(*components: Component) -> "pynini.Fst":
        fst = WordDecoder(components).expand(most).to_pynini()
        fst.connect()
        return fst

    h, *between = front
    lexicon = [_closed(between.pop())] if between else []
    graph = _minimized(composed(*lexicon, *map(_with_epsilon_backoff, later)))
    if between:
        graph = composed(*between, Component("lg", graph))
    right = Component("clg", graph)
    if FAILURE in h.input_symbols or h.output_symbols != right.input_symbols:
        return composed(h, right)
    # Lookahead would go through all of H's HMMs in each state, where OpenFst looks one up.
    if _ARCS_PER_HMM * right.num_arcs > most:
        raise DataError(f"the graph would have over {most} arcs; prune G, or raise max_arcs")
    return pynini.compose(_minimized(composed(h)).arcsort("olabel"), graph, connect=False)


def _minimized(fst: "pynini.Fst") -> "pynini.Fst":
    """As Kaldi's `fstminimizeencoded`, which moves no label and no weight."""
    import pynini
    import pywrapfst

    arcs = pywrapfst.EncodeMapper("standard", encode_labels=True, encode_weights=True)
    rounded = pynini.arcmap(fst, map_type="quantize")
    rounded.encode(arcs).minimize(allow_nondet=True).decode(arcs)
    return rounded


def _closed(lexicon: Component) -> Component:
    """Without the ways to spell a word that it lacks."""
    arcs = lexicon._graph.arcs
    fails = np.equal(lexicon.input_symbols, FAILURE)[arcs["ilabel"]]
    spells = np.equal(lexicon.output_symbols, UNKNOWN)[arcs["olabel"]]
    return _with_arcs(lexicon, arcs, ~(fails | spells)) if fails.any() else lexicon


def _with_epsilon_backoff(component: Component) -> Component:
    if not (component._graph.native.is_backoff_model or component._graph.native.fails_on_pairs):
        return component
    arcs = component._graph.arcs.copy()
    fails = arcs["ilabel"] == component.input_symbols.index(FAILURE)
    arcs["ilabel"][fails] = arcs["olabel"][fails] = 0
    return _with_arcs(component, arcs, np.ones(len(arcs), bool))


def _with_arcs(component: Component, arcs: np.ndarray, kept: np.ndarray) -> Component:
    old = component._graph
    features, finals = np.split(old.feature_matrix(), [len(arcs)])
    graph = Graph.build(
        sources=old.sources[kept],
        targets=arcs["target"][kept],
        ilabels=arcs["ilabel"][kept],
        olabels=arcs["olabel"][kept],
        weights=features[kept],
        finals=np.where(np.isfinite(old.states["final"])[:, None], finals, np.inf),
        start=old.native.start,
        input_symbols=component.input_symbols,
        output_symbols=component.output_symbols,
    )
    return component._with(graph=graph)
