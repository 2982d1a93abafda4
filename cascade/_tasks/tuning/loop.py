"""Decode, gather candidates, optimise, and again."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeAlias

import numpy as np

from cascade._io.errors import DataError
from cascade._io.progress import log, task
from cascade._model.cascade import Cascade
from cascade._parallel import Workers
from cascade._tasks.tuning.checkpoint import Checkpoint, State
from cascade._tasks.tuning.decoding import Decoded, Method
from cascade._tasks.tuning.objective import Objective
from cascade._tasks.tuning.optimizer import optimize
from cascade._tasks.tuning.pool import Pool
from cascade._tasks.tuning.space import Space
from cascade._tasks.tuning.validation import FEWEST_IN_A_FOLD, Step, steps

Decode: TypeAlias = Callable[[Method | None, Cascade, int], Decoded]

# An iteration that ends this near the best score, in percent, finds only noise. One that ends lower
# was misled by gaps in the pool, which its own candidates then fill.
_SETTLED_FROM, _SETTLED_TO = -0.5, 0.3
_PATIENCE = 3  # misled iterations in a row


def beam_of(model: Cascade) -> float:
    """That of the search which tuning repeats."""
    return (model.word_beam if model.languages else model.beam).width


@dataclass(frozen=True, kw_only=True)
class Loop:
    """`decode` is all that knows what inputs are, and takes their numbers. It runs on `workers`."""

    model: Cascade
    decode: Decode
    method: Method
    folds: int
    pool: Pool
    objective: Objective
    frozen: frozenset[str]
    seed: int
    workers: Workers

    def run(self, lines: list[int], iterations: int, checkpoint: Checkpoint | None) -> Cascade:
        state = (checkpoint and checkpoint.restore(self.pool, iterations)) or self._start(lines)
        while True:
            to_beat = state.best_score
            state, value = self._evaluate(state)
            # The first pool has most gaps, so a small gain from it says little.
            gain = math.inf if value is None or state.iteration < 2 else value - to_beat
            settled = _SETTLED_FROM <= gain < _SETTLED_TO
            if settled or state.iteration >= min(iterations, state.best_iteration + _PATIENCE):
                break
            is_lost = value is None or self._search_errs(state, value)
            weights = self._retreat(state) if is_lost else self._advance(state)
            if weights == state.weights:
                break
            state = replace(state, iteration=state.iteration + 1, weights=weights)
            if checkpoint:
                checkpoint.save(state, self.pool)
        if self.objective.identity == "bleu" and state.best_score == 0:
            log.warning("BLEU is 0 for outputs of under four words; try --metric chrf or wer")
        state, share = self._validated(state) if state.best_iteration and self.folds else (state, 1)
        kept = f"iteration {state.best_iteration}" if state.best_iteration else "the start"
        kept = f"the weights of {kept}" if share == 1 else f"{share:.0%} of the step to {kept}"
        log.info(f"keeping {kept}: {self._describe(state.best_score, state.best_ratio)}")
        return self._weighted(state.best_weights)

    def _validated(self, state: State) -> tuple[State, float]:
        """With the best weights moved back as far as suits new text, and the share that is left."""
        if len(state.lines) < FEWEST_IN_A_FOLD * self.folds:
            log.info(f"with under {FEWEST_IN_A_FOLD * self.folds} inputs, none are held out")
            return state, 1
        origin = list(self.model.weights.values())
        with task("Cross-validating"):
            step, whole = steps(
                self.pool,
                self.objective,
                self._space(),
                np.array(origin),
                np.array(state.best_weights),
                state.lines,
                folds=self.folds,
                beam=beam_of(self.model),
                seed=self.seed,
                jobs=self.workers.threads,
            )
        if 0 < step.share < 1:
            shorter = replace(state, weights=step.weights.tolist())
            value, ratio = -math.inf, 0.0
            with suppress(DataError):  # the search fails with these weights
                value, ratio = self._measure(self._gather(shorter, None))
            if value >= state.start_score:
                self._log_gain(step)
                best = replace(state, best_weights=shorter.weights, best_score=value)
                return replace(best, best_ratio=ratio), step.share
            log.info(f"{step.share:.0%} of the step does worse than the start on these inputs")
        self._log_gain(whole)
        if step.share == 1 or (step.share and whole.gain > whole.margin):
            return state, 1
        start = replace(state, best_weights=origin, best_iteration=0)
        return replace(start, best_score=state.start_score, best_ratio=state.start_ratio), 1

    def _log_gain(self, step: Step) -> None:
        gain, ends = step.gain, [step.gain - step.margin, step.gain + step.margin]
        low, high = ends if self.objective.point > 0 else reversed(ends)
        change = partial(self.objective.number, sign="+")
        log.info(
            f"on held-out folds, {step.share:.0%} of the step changes {self.objective.title} by "
            f"{change(gain)} (95% interval for new text: {change(low)} to {change(high)})"
        )

    def _describe(self, value: float, ratio: float) -> str:
        return f"{self.objective.describe(value)}, length ratio {ratio:.3f}"

    def _measure(self, outputs: dict[int, str]) -> tuple[float, float]:
        lines = [outputs.get(line, "") for line in range(len(self.pool))]
        return self.objective.score(lines), self.pool.length_ratio(lines)

    def _start(self, lines: list[int]) -> State:
        weights = list(self.model.weights.values())
        return State(
            iteration=0,
            weights=weights,
            lines=lines,
            best_weights=weights,
            start_ratio=0,
            start_score=0,
            best_ratio=0,
            best_score=-math.inf,
            best_iteration=0,
        )

    def _evaluate(self, state: State) -> tuple[State, float | None]:
        """Decode with the state's weights. There is no score if they make the search fail."""
        try:
            outputs = self._gather(state, self.method)
        except DataError as error:
            if state.iteration == 0:
                raise
            log.info(f"iteration {state.iteration}: the search fails with these weights ({error})")
            return state, None
        if state.iteration == 0:
            self.pool.check_matches()
            state = replace(state, lines=list(outputs))
        value, ratio = self._measure(outputs)
        log.info(f"iteration {state.iteration}: {self._describe(value, ratio)}")
        if state.iteration == 0:
            state = replace(state, start_score=value, start_ratio=ratio)
        if value > state.best_score:
            state = replace(state, best_weights=state.weights, best_iteration=state.iteration)
            state = replace(state, best_score=value, best_ratio=ratio)
        return state, value

    def _gather(self, state: State, method: Method | None) -> dict[int, str]:
        """Add to the pool, and give the answers. An input that fails at the start is left out."""
        model = self._weighted(state.weights)
        outputs, failures = {}, []
        results = self.workers.map(partial(_attempt, self.decode, method, model), state.lines)
        with task(
            f"Iteration {state.iteration}" if method else "Checking", len(state.lines)
        ) as advance:
            for line, result in zip(state.lines, results, strict=True):
                if isinstance(result, DataError):
                    if state.iteration:
                        results.close()
                        raise result
                    failures.append(f"line {line + 1}: {result}")
                else:
                    outputs[line] = result.text
                    if result.alternatives:
                        self.pool.add(line, result.alternatives)
                advance()
        if not outputs:
            verb = "translated" if model.languages else "recognised"
            raise DataError(f"no input can be {verb}; {failures[0]}")
        if failures:
            log.warning(f"inputs that count as empty output: {len(failures)}; {failures[0]}")
        return outputs

    def _search_errs(self, state: State, value: float) -> bool:
        """Whether the score fell only because the beam lost candidates that the pool holds."""
        if value - state.best_score >= _SETTLED_FROM:
            return False
        pool, weights = self.pool.native, np.array(state.weights)
        pool.add_envelopes(weights, 0 * weights, 1)  # the answers that the search has just given
        return pool.score(weights) > pool.score(np.array(state.best_weights))

    def _advance(self, state: State) -> list[float]:
        with task("Optimising"):
            if state.iteration == 0:
                self.pool.add_extremes()
            seed = self.seed, state.iteration
            start, origin = np.array(state.weights), np.array(list(self.model.weights.values()))
            beam, threads = beam_of(self.model), self.workers.threads
            point = optimize(self.pool, self._space(), start, origin, beam, seed, threads)
        return list(map(float, point.weights))

    def _retreat(self, state: State) -> list[float]:
        """Halfway back to the best weights."""
        weights = self._space().rescaled((np.array(state.weights) + state.best_weights) / 2)
        return state.weights if weights is None else list(map(float, weights))

    def _space(self) -> Space:
        return Space.of(self.model.weights, self.frozen, self.pool.spreads())

    def _weighted(self, weights: Sequence[float]) -> Cascade:
        return self.model.with_weights(dict(zip(self.model.weights, weights, strict=True)))


def _attempt(
    decode: Decode, method: Method | None, model: Cascade, line: int
) -> Decoded | DataError:
    try:
        return decode(method, model, line)
    except DataError as error:
        return error
