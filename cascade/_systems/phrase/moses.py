"""Moses' models as phrase cascades, and phrase tables in Moses' format."""

import math
from dataclasses import replace
from pathlib import Path

from cascade import graphs
from cascade._engine.beam import Beam
from cascade._engine.component import check_name
from cascade._engine.reordering import DISTORTION, Limits
from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.progress import log
from cascade._io.replacing import check_writable
from cascade._model.cascade import Cascade
from cascade._model.stage import weights_of
from cascade._model.text_policy import TextPolicy
from cascade._sources.lm import NgramModel, read_open_lm
from cascade._sources.lm.model import HIGHEST_ORDER
from cascade._sources.phrase.graphs import (
    PHRASE_PENALTY,
    TABLE,
    UNKNOWN_WORDS,
    WORD_PENALTY,
    score_names,
)
from cascade._sources.phrase.limit import limited
from cascade._sources.phrase.moses_model import MosesModel
from cascade._sources.phrase.moses_table import (
    MOSES_ORIENTATIONS,
    read_table,
    with_orientations,
    write_table,
)
from cascade._sources.phrase.table import PhraseTable

_MONOTONE_BEAM = Beam(2.5, 60)
_REORDERING_BEAM = Beam(2, 400)
_SURE_REORDERING_BEAM = Beam(3, 400)
_POPS_PER_HYPOTHESIS = 14


def import_moses(ini: StrPath, *, language: str = "target", encoding: str | None = None) -> Cascade:
    """Read a Moses model, with its text tables and ARPA language models.

    Args:
        ini: Its `moses.ini`, in the present form or the older one.
        language: What to call the output.
        encoding: Of files that are neither UTF-8 nor UTF-16.

    Returns:
        A model that takes and gives tokenised text. The weights are Moses' own, and a translation's
        cost is minus Moses' total.

    Raises:
        DataError: A file is malformed, or the model has a feature that is not supported.
        FileError: A file cannot be read.
    """
    check_name(language)
    moses = MosesModel.read(ini, encoding)
    columns, limits = score_names(len(moses.table_weights)), _limits(moses)
    names = [f"target_lm_{n + 1}" if n else "target_lm" for n in range(len(moses.lms))]
    weights = {
        **dict(zip(columns, moses.table_weights, strict=True)),
        **{name: lm.weight for name, lm in zip(names, moses.lms, strict=True)},
        PHRASE_PENALTY: moses.phrase_penalty,
        UNKNOWN_WORDS: moses.unknown_word_penalty,
        WORD_PENALTY: moses.word_penalty,
        DISTORTION: moses.distortion,
    }
    lms = {
        name: read_open_lm(lm.path, encoding).cut(lm.order or HIGHEST_ORDER)
        for name, lm in zip(names, moses.lms, strict=True)
    }
    table = read_table(moses.table, columns, encoding)
    for name, lm in zip(names, moses.lms, strict=True):
        _warn_if_unrelated(table, lms[name], lm.path)
    table = table.select(table.source.lengths <= moses.max_phrase_length)
    if moses.table_limit:
        table = limited(table, moses.table_limit, lms, weights)
    if moses.orientations:
        table = with_orientations(table, moses.orientations.path, encoding)
        weights |= zip(MOSES_ORIENTATIONS, moses.orientations.weights, strict=True)
    m, t, n = graphs.phrase_table(table)
    t = t.with_weights({name: weights[name] for name in t.weights})
    r = [graphs.reordering(weight=moses.distortion)._with(limits=limits)] if limits else []
    p = graphs.word_penalty(moses.word_penalty, words=n.output_symbols)
    g = [graphs.language_model(lm, name=name, weight=weights[name]) for name, lm in lms.items()]
    components = m, *r, t, n, p, *g
    # A beam is a cost, so it grows with the weights. Moses' tuning makes their sizes add up to 1.
    used = weights.keys() & weights_of(components).keys() - {UNKNOWN_WORDS}
    scale = math.fsum(abs(weights[name]) for name in used)
    beam = _beam(moses)
    beam = replace(beam, width=round(beam.width * scale, 2) or beam.width)
    inputs = {} if moses.lattice_weight is None else {"lattice": moses.lattice_weight}
    policy = TextPolicy(languages=(language,), free_unknowns=True)
    return Cascade(components, text=policy, beam=beam, input_weights=inputs)


def write_phrase_table(model: Cascade, path: StrPath) -> None:
    """Write a model's phrase table in Moses' text format.

    Args:
        model: One with a component `phrase_table`. The columns are its scores, in the order of its
            `weights`.
        path: The file. A name that ends in .gz gets gzip.

    Raises:
        DataError: The model has no such table.
        FileError: The file cannot be written.
    """
    if not isinstance(model, Cascade):
        raise DataError(f"a {type(model).__name__} has no table; open the model with cascade.load")
    check_writable(path)
    write_table(model[TABLE], path)


def _beam(moses: MosesModel) -> Beam:
    """One that translates as well as the file's own search does, by development sets."""
    widest = _REORDERING_BEAM if moses.distortion_limit != 0 else _MONOTONE_BEAM
    if moses.pop_limit:
        size = moses.pop_limit // _POPS_PER_HYPOTHESIS + 2
    elif moses.stack:
        size = min(moses.stack + 1, moses.stack // 4 + 7)
    else:
        return _SURE_REORDERING_BEAM if moses.distortion_limit != 0 else widest
    return replace(widest, size=min(size, widest.size))


def _limits(moses: MosesModel) -> Limits | None:
    """A monotone model with orientations keeps an R, since its last phrase pays for no next one."""
    if moses.distortion_limit == 0:
        return Limits(block=1) if moses.orientations else None
    return Limits(distance=moses.distortion_limit)


def _warn_if_unrelated(table: PhraseTable, lm: NgramModel, path: Path) -> None:
    """The model would still translate, with nearly every word scored as <unk>."""
    words, known = table.target.phrases.symbols, set(lm.symbols)
    missing = [word for word in words if word not in known]
    if 2 * len(missing) > len(words):
        log.warning(
            f"{path} lacks {len(missing)} of the table's {len(words)} target words, such as "
            f"{', '.join(missing[:3])}; check its language, case and tokenisation"
        )
