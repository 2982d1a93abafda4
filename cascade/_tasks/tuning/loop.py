"""Decode, gather candidates, optimise, and again."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from cascade._io.errors import DataError
from cascade._io.progress import log, task
from cascade._model.cascade import Cascade
from cascade._parallel import Workers
from cascade._tasks.tuning.checkpoint import Checkpoint, State
from cascade._tasks.tuning.decoding import Decoded
from cascade._tasks.tuning.objective import Objective
from cascade._tasks.tuning.optimizer import optimize
from cascade._tasks.tuning.pool import Pool
from cascade._tasks.tuning.space import Space

# An iteration that ends this near the best score, in percent, finds only noise. One that ends lower
# was misled by gaps in the pool, which its own candidates then fill.
_SETTLED_FROM, _SETTLED_TO = -0.5, 0.3
_PATIENCE = 3  # misled iterations in a row


def beam_of(model: Cascade) -> float:
    """That of the search which tuning repeats."""
    return (model.word_beam if model.languages else model.beam).width


@dataclass(frozen=True, kw_only=True)
class Loop:
    """`decode` takes a model and the number of an input, and is all that knows what inputs are.

    It runs on the `workers`.
    """

    model: Cascade
    decode: Callable[[Cascade, int], Decoded]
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
            weights = self._retreat(state) if value is None else self._advance(state)
            if weights == state.weights:
                break
            state = replace(state, iteration=state.iteration + 1, weights=weights)
            if checkpoint:
                checkpoint.save(state, self.pool)
        kept = f"iteration {state.best_iteration}" if state.best_iteration else "the start"
        log.info(f"keeping the weights of {kept}: {self.objective.describe(state.best_score)}")
        if self.objective.identity == "bleu" and state.best_score == 0:
            log.warning("BLEU is 0 for outputs of under four words; try --metric chrf or wer")
        return self._weighted(state.best_weights)

    def _start(self, lines: list[int]) -> State:
        weights = list(self.model.weights.values())
        return State(
            iteration=0,
            weights=weights,
            lines=lines,
            best_weights=weights,
            best_score=-math.inf,
            best_iteration=0,
        )

    def _evaluate(self, state: State) -> tuple[State, float | None]:
        """Decode with the state's weights. There is no score if they make the search fail."""
        try:
            outputs = self._gather(state)
        except DataError as error:
            if state.iteration == 0:
                raise
            log.info(f"iteration {state.iteration}: the search fails with these weights ({error})")
            return state, None
        if state.iteration == 0:
            self.pool.check_matches()
            state = replace(state, lines=list(outputs))
        value = self.objective.score([outputs.get(line, "") for line in range(len(self.pool))])
        log.info(f"iteration {state.iteration}: {self.objective.describe(value)}")
        if value > state.best_score:
            state = replace(
                state, best_weights=state.weights, best_score=value, best_iteration=state.iteration
            )
        return state, value

    def _gather(self, state: State) -> dict[int, str]:
        """Add to the pool, and give the answers. An input that fails at the start is left out."""
        model = self._weighted(state.weights)
        outputs, failures = {}, []
        results = self.workers.map(partial(_attempt, self.decode, model), state.lines)
        with task(f"Iteration {state.iteration}", len(state.lines)) as advance:
            for line, result in zip(state.lines, results, strict=True):
                if isinstance(result, DataError):
                    if state.iteration:
                        results.close()
                        raise result
                    failures.append(f"line {line + 1}: {result}")
                else:
                    outputs[line] = result.text
                    self.pool.add(line, result.alternatives)
                advance()
        if not outputs:
            verb = "translated" if model.languages else "recognised"
            raise DataError(f"no input can be {verb}; {failures[0]}")
        if failures:
            log.warning(f"inputs that count as empty output: {len(failures)}; {failures[0]}")
        return outputs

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
    decode: Callable[[Cascade, int], Decoded], model: Cascade, line: int
) -> Decoded | DataError:
    try:
        return decode(model, line)
    except DataError as error:
        return error
