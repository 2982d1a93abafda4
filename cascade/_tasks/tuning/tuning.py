"""Tuning, as users call it."""

from collections.abc import Iterable, Mapping
from functools import partial
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any, get_args

import numpy as np

from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.progress import log
from cascade._io.recording import Recording
from cascade._io.replacing import check_writable
from cascade._model.cascade import Cascade
from cascade._model.fan_out import FanOut
from cascade._parallel import Scheduler, Shared, Workers
from cascade._parallel.threads import check_jobs
from cascade._tasks.scoring.tokenizers import TokenizerName, tokenizer_for
from cascade._tasks.tuning.checkpoint import Checkpoint, fingerprint
from cascade._tasks.tuning.decoding import Decoded, Method, decode
from cascade._tasks.tuning.languages import tune_each
from cascade._tasks.tuning.lists import read_candidates
from cascade._tasks.tuning.loop import Loop, beam_of
from cascade._tasks.tuning.objective import AnyMetric, Objective
from cascade._tasks.tuning.optimizer import optimize
from cascade._tasks.tuning.pool import Pool
from cascade._tasks.tuning.references import References, reference_sets
from cascade._tasks.tuning.sources import (
    Options,
    Source,
    Sources,
    has_words,
    identity,
    options_of_each,
    read_sources,
    scored_once,
    searchable,
)
from cascade._tasks.tuning.space import Space, frozen_features
from cascade._tasks.tuning.validation import FOLDS

ITERATIONS = 10


def tune(
    model: Cascade,
    sources: Sources,
    references: References | Mapping[str, References],
    *,
    metric: AnyMetric | None = None,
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
    tokenizer: TokenizerName | None = None,
    folds: int = FOLDS,
    **options: Any,
) -> Cascade:
    """Find the weights under which a model's output scores best, by minimum error rate training.

    Args:
        model: A translator, a recogniser, or any cascade of them.
        sources: A list of lines, recordings or lattices, or a file or a folder of them. The
            features that recordings and lattices bring are tuned too.
        references: A path, a list of lines, or a list of several such sets. Lines that begin with
            the inputs' ids, as in Kaldi's `text`, may come in any order. For several languages at
            once, a dict of these by language; recordings are then recognised only once.
        metric: "bleu", "chrf" or "wer". By default WER for a recogniser, and else BLEU. Or your
            own, for which higher is better: a `function(output, references)` that scores one line,
            or an object whose `value(totals)` scores the sums of its `statistics(output,
            references)` over all lines.
        method: Whether the line search runs over each "lattice", or over "nbest" lists.
        freeze: Features or components whose weights stay.
        seed: The result depends on it, but not on `jobs` or `scheduler`.
        iterations: The most times that the sources are decoded with new weights.
        language: That of the references, if the model writes several.
        beam: As for `Cascade.decode`.
        jobs: As for `Cascade.decode_all`.
        scheduler: As for `Cascade.decode_all`.
        checkpoint: A file that is written after each iteration, and that a run goes on from.
        encoding: That of the text files, if it is not Unicode.
        tokenizer: As for `score`. By default that of the references' language.
        folds: Of the cross-validation that estimates the gain on new text, and decides how far
            the weights move. With 0 they move to those that score best on these sources.
        **options: Further arguments of `Cascade.decode`. One that is a function is called with
            each input, and gives that input's value.

    Returns:
        The model with new weights. It scores no worse on these sources than `model` does.

    Raises:
        DataError: The references do not go with the sources, no source can be decoded, or no
            weight may move.
        FileError: A file cannot be read, or the checkpoint cannot be written.
    """
    if isinstance(references, Mapping):
        [target, *_] = [_language(model, each) for each in references] or [_language(model, "")]
    elif (target := _language(model, language)) and isinstance(model._stages.stages[-1], FanOut):
        references = {target: references}
    _check_counts(seed=seed, iterations=iterations, folds=folds)
    if folds == 1:
        raise DataError("--folds is 1; give 2 or more, or 0 for no cross-validation")
    if checkpoint is not None:
        check_writable(checkpoint)
    if method not in get_args(Method):
        raise DataError(f"the method {method!r} is unknown; use lattice or nbest")
    name, inputs = read_sources(sources, encoding)
    for own in references.values() if isinstance(references, Mapping) else [references]:
        sets = reference_sets(own, name, inputs, encoding)
    objective = _objective(model, metric, sets, target, tokenizer)
    asked = options_of_each(options, inputs)
    with Workers(jobs, scheduler, most=len(inputs)) as workers:
        model, lines = searchable(model, inputs, asked, beam, workers)
        if target and any(isinstance(each, Recording) for each in inputs):
            beam, asked = None, [{}] * len(inputs)  # they were the recogniser's
        if isinstance(references, Mapping):
            settings: dict[str, Any] = {"metric": metric, "method": method, "seed": seed}
            settings |= {"iterations": iterations, "beam": beam, "encoding": encoding}
            settings |= {"tokenizer": tokenizer, "folds": folds}
            one = partial(tune, sources=lines, jobs=jobs, scheduler=scheduler, **settings)
            return tune_each(one, model, references, freeze, checkpoint)
        frozen = frozen_features(model, freeze)
        worded = [number for number, line in enumerate(lines) if has_words(model, line)]
        if not worded:
            raise DataError(f"{name} has no words; there is nothing to tune on")
        loop = Loop(
            model=model,
            decode=partial(_decode, Shared(scored_once, lines), Shared.of(asked), target, beam),
            method=method,
            folds=folds,
            pool=Pool(objective, len(model.weights), model.text, target, lines),
            objective=objective,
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
            objective.identity,
            method,
            sorted(frozen),
            seed,
            target,
            beam,
            asked,
        )
        return loop.run(worded, iterations, Checkpoint(Path(checkpoint), key))


def _decode(
    lines: Shared[list[Source]],
    options: Shared[list[Options]],
    language: str | None,
    beam: float | None,
    method: Method | None,
    model: Cascade,
    number: int,
) -> Decoded:
    return decode(model, lines.value[number], options.value[number], language, beam, method)


def tune_on_nbest(
    model: Cascade,
    lists: StrPath | Iterable[StrPath],
    references: References,
    *,
    metric: AnyMetric | None = None,
    freeze: Iterable[str] = (),
    seed: int = 0,
    language: str | None = None,
    jobs: int = 1,
    encoding: str | None = None,
    tokenizer: TokenizerName | None = None,
) -> Cascade:
    """Optimise once, without decoding, over one or more n-best files of Moses' format.

    Args:
        model: The one whose features the lists have. Those that they lack keep their weights.
        lists: A file, or several.
        references: As for `tune`.
        metric: As for `tune`.
        freeze: As for `tune`.
        seed: As for `tune`.
        language: As for `tune`.
        jobs: Threads.
        encoding: That of the files, if it is not Unicode.
        tokenizer: As for `score`. By default that of the references' language.

    Returns:
        The model with new weights.

    Raises:
        DataError: A list is malformed, or does not go with the model or the references.
        FileError: A file cannot be read.
    """
    target = _language(model, language)
    frozen = frozen_features(model, freeze)
    _check_counts(seed=seed)
    check_jobs(jobs)
    paths = [lists] if isinstance(lists, str | PathLike) else lists
    segments = read_candidates(model, paths, target, encoding)
    sets = reference_sets(references, "the input of the n-best lists", segments, encoding)
    objective = _objective(model, metric, sets, target, tokenizer)
    pool = Pool(objective, len(model.weights), model.text, target)
    for segment, candidates in enumerate(segments):
        pool.add(segment, candidates)
    pool.check_matches()
    start = np.array(list(model.weights.values()))
    before = pool.native.score(start)
    space = Space.of(model.weights, frozen, pool.spreads())
    after = optimize(pool, space, start, start, beam_of(model), [seed], jobs)
    best = objective.describe(max(before, after.score))
    log.info(f"on the n-best lists: {objective.describe(before)} before, {best} after")
    if after.score <= before:
        return model
    return model.with_weights(dict(zip(model.weights, after.weights.tolist(), strict=True)))


def _language(model: Cascade, language: str | None) -> str | None:
    """A recogniser's is None."""
    if not isinstance(model, Cascade):
        raise DataError(f"cannot tune a {type(model).__name__}; open the model with cascade.load")
    languages = model.languages
    if not languages:
        if language not in (None, model.text.source_language):
            raise DataError(f"the model is a recogniser, and writes no {language}; drop --language")
        return None
    if language is None and len(languages) == 1:
        return languages[0]
    if language is None or language not in languages:
        raise DataError(
            f"the model writes {', '.join(languages)}; name the references' one with --language"
        )
    return language


def _objective(
    model: Cascade,
    metric: AnyMetric | None,
    sets: list[list[str]],
    language: str | None,
    tokenizer: TokenizerName | None,
) -> Objective:
    if metric is None:
        metric = "bleu" if model.languages else "wer"
    tokenizer = tokenizer_for(sets[0], model.text.tokenized, language, tokenizer)
    return Objective.of(metric, sets, model.text.tokenized, tokenizer)


def _check_counts(**counts: int) -> None:
    for name, value in counts.items():
        if not isinstance(value, Integral) or value < 0:
            raise DataError(f"--{name} is {value!r}; give a whole number, 0 or more")
