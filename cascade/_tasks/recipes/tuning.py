"""The two ways to tune a system: `cascade tune`, and a grid for a recogniser."""

import logging
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cascade._io.audio import Audio, find_audio
from cascade._io.progress import log
from cascade._io.text import read_lines
from cascade._model.cascade import load
from cascade._parallel.threads import map_in_order
from cascade._tasks.recipes.commands import File, Runner, Word, files_of, settings_of
from cascade._tasks.recipes.files import read_json, write_json
from cascade._tasks.recipes.steps import Job
from cascade._tasks.report.results import Curve
from cascade._tasks.scoring import metric_named

_CURVES = "curves.json"
_NBEST = 100
_ITERATION = re.compile(r"iteration (\d+): (\w+) ([\d.]+)")


def read_curves(folder: Path) -> list[Curve]:
    return [Curve(**each) for each in read_json(folder / _CURVES)]


def mert_job(model: Path, commands: Mapping[str, Sequence[Word]], run: Runner) -> Job:
    """`commands` has the arguments for each language. They are tuned one after another."""

    def make(out: Path) -> None:
        start, curves = model, []
        for number, (language, words) in enumerate(commands.items(), 1):
            tuned = out if number == len(commands) else out.with_name(f"after-{number}")
            scores = out.with_name(f"{number}.scores")
            checkpoint = f"--checkpoint={out.with_name(f'{number}.npz')}"
            with _noting_iterations(scores):
                run("tune", [File(start), *words, checkpoint, f"--output={tuned}"])
            curves.append(_curve(language, scores))
            start = tuned
        write_json(out / _CURVES, curves)

    words = [word for each in commands.values() for word in each]
    return Job(settings_of(words), [model, *files_of(words)], make)


def grid_job(
    model: Path, audio: Path, transcripts: Path, grid: list[dict[str, float]], jobs: int
) -> Job:
    """As Kaldi's scoring does: decode once, and take the weights that rerank best."""

    def make(out: Path) -> None:
        recognizer, metric = load(model), metric_named("wer", tokenized=False)
        own = recognizer.weights
        recognizer.with_weights(grid[0])  # refuses an unknown name
        points = [own, *(own | each for each in grid)]  # so the model's own win a tie
        weights = np.array([list(each.values()) for each in points])

        def statistics(pair: tuple[Audio, str]) -> NDArray[np.int64]:
            paths = recognizer.lattice(pair[0]).nbest(_NBEST)
            features = np.array([[path.features.get(name, 0) for name in own] for path in paths])
            rows = np.array(metric.statistics([path.text for path in paths], [pair[1]]))
            return np.asarray(rows[np.argmin(features @ weights.T, axis=0)])

        pairs = zip(find_audio([audio]), read_lines(transcripts), strict=True)
        totals = np.sum(list(map_in_order(statistics, pairs, jobs)), axis=0)
        rates = [metric.value(row) for row in totals.tolist()]
        best = points[rates.index(min(rates))]
        chosen = " ".join(f"{name}={best[name]:g}" for name in grid[0])
        log.info(f"WER {rates[0]:.2f} at the start, and {min(rates):.2f} with {chosen}")
        recognizer.with_weights(best).save(out)
        axis = next(iter(grid[0]))
        xs = sorted({each[axis] for each in points})
        ys = [min(r for r, each in zip(rates, points, strict=True) if each[axis] == x) for x in xs]
        write_json(out / _CURVES, [Curve("", axis, "WER", xs, ys, best[axis])])

    return Job(grid, [model, audio, transcripts], make)


@contextmanager
def _noting_iterations(path: Path) -> Iterator[None]:
    """The file outlasts an interruption, as the checkpoint does."""
    handler = logging.FileHandler(path, encoding="utf-8")
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
        handler.close()


def _curve(language: str, path: Path) -> Curve:
    found = [match for line in read_lines(path) if (match := _ITERATION.match(line))]
    scores = {float(match[1]): float(match[3]) for match in found}
    metric = found[0][2]
    kept = (min if metric == "WER" else max)(scores, key=scores.__getitem__)
    return Curve(language, "iteration", metric, list(scores), list(scores.values()), kept)
