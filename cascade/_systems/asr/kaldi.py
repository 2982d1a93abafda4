"""A Kaldi system as the cascade H ∘ HCLG."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from cascade._engine.component import Component
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import EPSILON, escape, unescape
from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.kaldi_graph import Hclg, read_hclg, read_pairs, read_words
from cascade._io.kaldi_matrix import Matrix
from cascade._io.kaldi_table import Entry, read_table
from cascade._io.progress import log, task
from cascade._io.text import Text, name_of
from cascade._model.cascade import Cascade
from cascade._model.lattice.fillers import is_filler
from cascade._model.text_policy import TextPolicy
from cascade._sources.acoustic.kaldi import EVERYONE, KaldiScorer
from cascade._sources.acoustic.kaldi_model import Gmms, KaldiModel, read_model
from cascade._systems.asr.training import TEXT_BEAM


def import_kaldi(
    hclg: StrPath,
    model: StrPath,
    words: Text,
    *,
    cmvn: StrPath | None = None,
    utt2spk: Text | None = None,
    acoustic_scale: float | None = None,
    frame_rate: float | None = None,
    encoding: str | None = None,
) -> Cascade:
    """Build a recogniser of `Frames` from a Kaldi system.

    It takes the log-likelihoods of the pdfs, or features if the model has diagonal GMMs. Raw
    features lose their speaker's mean, and gain deltas.

    Args:
        hclg: HCLG.fst.
        model: final.mdl.
        words: words.txt.
        cmvn: The statistics that give the means.
        utt2spk: Says whose they are.
        acoustic_scale: By default that of Kaldi's scripts for the kind of model.
        frame_rate: Likewise.
        encoding: Of files that are neither UTF-8 nor UTF-16.

    Returns:
        The recogniser.

    Raises:
        DataError: A file is damaged, or does not go with the others.
        FileError: A file cannot be read.
    """
    with task("Reading the Kaldi model"):
        system = read_model(model)
        means = _means(cmvn, utt2spk, system.gmms, encoding)
        scorer = KaldiScorer.of(system, means, acoustic_scale, frame_rate)
        [h] = scorer._components()
    with task("Reading HCLG"):
        arcs = read_hclg(hclg)
        _check_transitions(arcs, system, hclg)
        graph = _graph(arcs, h._graph.native.output_symbols(), _names(arcs, words, hclg, encoding))
        graph.origin = str(hclg)
    components = h, Component._of("source_lm", graph)._with(writes_words=True)
    penalty = Component._of("word_count", _counter(graph), {"word_count": 0})
    written = map(unescape, graph.native.output_symbols()[1:])
    policy = TextPolicy(unspoken=tuple(filter(is_filler, written)))
    return Cascade([*components, penalty], text=policy, word_beam=TEXT_BEAM)


def _check_transitions(hclg: Hclg, model: KaldiModel, path: StrPath) -> None:
    if (most := hclg.ilabels.max(initial=0)) > len(model.pdfs):
        raise DataError(
            f"{path} reads the transition id {most}, but the model has {len(model.pdfs)}; "
            "give the final.mdl that the graph was made for"
        )
    # mkgraph.sh adds the HMMs' loops last, so they are loops of the graph too.
    loops = np.append(False, model.is_loop)[hclg.ilabels.clip(0)]
    if model.is_loop.any() and not (loops.any() and (hclg.sources == hclg.targets)[loops].all()):
        log.warning(
            f"{path} does not have the loops of the model's HMMs; "
            "check that it is the HCLG.fst that was made for this final.mdl"
        )


def _names(hclg: Hclg, words: Text, path: StrPath, encoding: str | None) -> dict[int, str]:
    """The word of each label that the graph writes, in their order."""
    listed, name = read_words(words, encoding), name_of(words, "the list of words")
    labels = np.setdiff1d(hclg.olabels, 0).tolist()
    for label in labels:
        own = hclg.words.get(label, "")  # only ASCII is spelled alike in every encoding
        if label not in listed or (own.isascii() and own not in ("", listed[label])):
            raise DataError(
                f"{path} writes the word {label}{own and f' ({own[:40]!r})'}, which {name} lacks; "
                "give the graph's own words.txt"
            )
    return {label: listed[label] for label in labels}


def _graph(hclg: Hclg, ids: Sequence[str], names: Mapping[int, str]) -> Graph:
    kept, table = hclg.weights != np.inf, {EPSILON: 0}
    labels = [0, *(table.setdefault(escape(word), len(table)) for word in names.values())]
    return Graph.build(
        sources=hclg.sources[kept],
        targets=hclg.targets[kept],
        ilabels=hclg.ilabels[kept],
        olabels=np.take(labels, np.searchsorted([0, *names], hclg.olabels[kept])),
        weights=hclg.weights[kept],
        finals=hclg.finals,
        start=hclg.start,
        input_symbols=ids,
        output_symbols=list(table),
    )


def _counter(graph: Graph) -> Graph:
    """It charges 1 for each word that the graph writes."""
    return Graph.loop(graph.native.output_symbols(), 1)


def _means(
    cmvn: StrPath | None, utt2spk: Text | None, gmms: Gmms | None, encoding: str | None
) -> dict[str, Matrix]:
    """For each utterance. Without utt2spk, the statistics are those of utterances, or global."""
    if cmvn is None:
        if utt2spk is not None:
            raise DataError("utt2spk serves only to find CMVN statistics; give --cmvn too")
        return {}
    if gmms is None:
        raise DataError("the model has no diagonal GMMs and takes no features; leave out --cmvn")
    means = {each.key: _mean(each, gmms) for each in read_table(Path(cmvn), False, encoding)}
    if len({len(mean) for mean in means.values()}) > 1:
        raise DataError(f"{cmvn}: the statistics differ in width; compute them again")
    if utt2spk is None:
        return dict.fromkeys([EVERYONE], *means.values()) if len(means) == 1 else means
    speakers = dict(read_pairs(utt2spk, "utt2spk", "utterance speaker", encoding))
    if missing := sorted(set(speakers.values()) - means.keys()):
        raise DataError(f"{cmvn} lacks the speaker {missing[0]!r}; give the same data's utt2spk")
    return {utterance: means[speaker] for utterance, speaker in speakers.items()}


def _mean(entry: Entry, gmms: Gmms) -> Matrix:
    """The first row of the statistics has the sums, and then the number of frames."""
    stats = entry.read()
    if not (len(stats) == 2 and stats.size and np.isfinite(stats).all() and stats[0, -1] >= 1):
        raise DataError(f"{entry.place}: not CMVN statistics; give those of compute-cmvn-stats")
    mean: Matrix = stats[0, :-1] / stats[0, -1]
    if gmms.dimension not in (len(mean), 2 * len(mean), 3 * len(mean)):
        raise DataError(
            f"{entry.place}: {len(mean)} features and their deltas do not make the model's "
            f"{gmms.dimension}; leave out --cmvn, and decode features that Kaldi has transformed"
        )
    return mean
