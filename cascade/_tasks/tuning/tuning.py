"""Tuning, as users call it."""

from collections.abc import Iterable
from functools import partial
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import get_args

import numpy as np

from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.progress import log
from cascade._io.recording import Recording
from cascade._io.replacing import check_writable
from cascade._model.cascade import Cascade
from cascade._model.lattice.lattice import Lattice
from cascade._parallel import Scheduler, Shared, Workers
from cascade._parallel.threads import check_jobs
from cascade._tasks.tuning.checkpoint import Checkpoint, fingerprint
from cascade._tasks.tuning.decoding import Decoded, Method, decode
from cascade._tasks.tuning.lists import read_candidates
from cascade._tasks.tuning.loop import Loop, describe
from cascade._tasks.tuning.optimizer import optimize
from cascade._tasks.tuning.pool import Pool, TuningMetric
from cascade._tasks.tuning.references import References, reference_sets
from cascade._tasks.tuning.sources import Sources, has_words, identity, read_sources, searchable
from cascade._tasks.tuning.space import Space, frozen_features

ITERATIONS = 10


def tune(
    model: Cascade,
    sources: Sources,
    references: References,
    *,
    metric: TuningMetric = "bleu",
    method: Method = "lattice",
    freeze: Iterable[str] = (),
    seed: int = 0,
    iterations: int = ITERATIONS,
    language: str | None = None,
    beam: float | None = None,
    jobs: int = 1,
    scheduler: Scheduler = None,
    checkpoint: StrPath | None = None,
    encoding: str | None = None,
) -> Cascade:
    """The model with the weights under which its translations of `sources` score best.

    `sources` is a text, or a list of recordings or lattices, whose features are then tuned too.
    `references` is a path, a list of lines, or a list of several such sets. `freeze` names features
    or components whose weights stay. The result scores no worse on this text than `model` does, and
    depends on `seed` but not on `jobs`, nor on a `scheduler` whose workers decode. A run goes on
    from its `checkpoint` file, if there is one.
    """
    target = _language(model, language)
    _check_counts(seed=seed, iterations=iterations)
    if checkpoint is not None:
        check_writable(checkpoint)
    if method not in get_args(Method):
        raise DataError(f"the method {method!r} is unknown; use lattice or nbest")
    name, inputs = read_sources(sources, encoding)
    sets = reference_sets(references, name, inputs, encoding)
    with Workers(jobs, scheduler, most=len(inputs)) as workers:
        model, lines = searchable(model, inputs, beam, workers)
        if any(isinstance(each, Recording) for each in inputs):
            beam = None  # it was the recogniser's
        frozen = frozen_features(model, freeze)
        worded = [number for number, line in enumerate(lines) if has_words(model, line)]
        if not worded:
            raise DataError(f"{name} has no words; there is nothing to tune on")
        loop = Loop(
            model=model,
            decode=partial(_decode, Shared.of(lines), target, beam, method),
            references=sets,
            pool=Pool(metric, len(model.weights), sets, model.text, target),
            metric=metric,
            frozen=frozen,
            seed=seed,
            workers=workers,
        )
        if checkpoint is None:
            return loop.run(worded, iterations, None)
        key = fingerprint(
            model,
            list(map(identity, lines)),
            sets,
            metric,
            method,
            sorted(frozen),
            seed,
            target,
            beam,
        )
        return loop.run(worded, iterations, Checkpoint(Path(checkpoint), key))


def _decode(
    lines: Shared[list[str | Lattice]],
    language: str,
    beam: float | None,
    method: Method,
    model: Cascade,
    number: int,
) -> Decoded:
    return decode(model, lines.value[number], language, beam, method)


def tune_on_nbest(
    model: Cascade,
    lists: StrPath | Iterable[StrPath],
    references: References,
    *,
    metric: TuningMetric = "bleu",
    freeze: Iterable[str] = (),
    seed: int = 0,
    language: str | None = None,
    jobs: int = 1,
    encoding: str | None = None,
) -> Cascade:
    """Optimise once, without decoding, over one or more n-best files of Moses' format.

    The weights of features that the lists lack stay as they are.
    """
    target = _language(model, language)
    frozen = frozen_features(model, freeze)
    _check_counts(seed=seed)
    check_jobs(jobs)
    paths = [lists] if isinstance(lists, str | PathLike) else lists
    segments = read_candidates(model, paths, target, encoding)
    sets = reference_sets(references, "the input of the n-best lists", segments, encoding)
    pool = Pool(metric, len(model.weights), sets, model.text, target)
    for segment, candidates in enumerate(segments):
        pool.add(segment, candidates)
    pool.check_matches()
    start = np.array(list(model.weights.values()))
    before = pool.native.score(start)
    space = Space.of(model.weights, frozen, pool.spreads())
    after = optimize(pool, space, start, start, model.word_beam.width, [seed], jobs)
    best = describe(metric, max(before, after.score))
    log.info(f"on the n-best lists: {describe(metric, before)} before, {best} after")
    if after.score <= before:
        return model
    return model.with_weights(dict(zip(model.weights, after.weights.tolist(), strict=True)))


def _language(model: Cascade, language: str | None) -> str:
    if not isinstance(model, Cascade):
        raise DataError(f"cannot tune a {type(model).__name__}; open the model with cascade.load")
    languages = model.languages
    if not languages:
        raise DataError("the model is a recogniser; only translation can be tuned")
    if language is None and len(languages) == 1:
        return languages[0]
    if language is None or language not in languages:
        raise DataError(
            f"the model writes {', '.join(languages)}; name the references' one with --language"
        )
    return language


def _check_counts(**counts: int) -> None:
    for name, value in counts.items():
        if not isinstance(value, Integral) or value < 0:
            raise DataError(f"--{name} is {value!r}; give a whole number, 0 or more")
