"""Tunes the branches of a model with several targets, a language at a time."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from cascade._io.files import StrPath
from cascade._io.progress import log
from cascade._model.cascade import Cascade
from cascade._model.fan_out import FanOut, prefix_of
from cascade._tasks.tuning.references import References
from cascade._tasks.tuning.space import frozen_features


def tune_each(
    tune: Callable[..., Cascade],
    model: Cascade,
    references: Mapping[str, References],
    freeze: Iterable[str],
    checkpoint: StrPath | None,
) -> Cascade:
    """`tune` takes the model of a branch, and its `references`. What the languages share stays,
    or the last would undo the others."""
    frozen = frozen_features(model, freeze)
    for language, own in references.items():
        log.info(f"tuning {language}")
        branch, prefix = _branch(model, language)
        fixed = {name for name in branch.weights if prefix + name in frozen}
        if len(branch.languages) > 1 and len(references) > 1:
            search = branch._stages.search
            fixed |= {*search.input_weights, *(n for each in search.trunk for n in each.weights)}
        kept = checkpoint and Path(f"{checkpoint}.{language}")
        tuned = tune(branch, references=own, language=language, freeze=fixed, checkpoint=kept)
        model = model.with_weights({prefix + name: w for name, w in tuned.weights.items()})
    return model


def _branch(model: Cascade, language: str) -> tuple[Cascade, str]:
    search = model._stages.last_pass[-1]
    if not isinstance(search, FanOut):
        return model, ""
    branch = next(each for each in search.branches if language in each.text.languages)
    return Cascade._of(branch), prefix_of(branch)
