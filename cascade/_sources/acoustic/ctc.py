"""The outputs of a CTC network as costs, and H as the CTC topology."""

from collections.abc import Callable, Iterator, Sequence
from operator import index
from pathlib import Path

import numpy as np

from cascade._engine.beam import Beam
from cascade._engine.component import Component
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import EPSILON, FAILURE
from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.kaldi_matrix import Matrix
from cascade._io.progress import log
from cascade._io.recording import Recording
from cascade._io.saved_arrays import require, saved_arrays, write_arrays
from cascade._native import _engine
from cascade._sources.acoustic.interface import AcousticModel, Costs, Utterance
from cascade._sources.acoustic.matrices import as_frames, check_values, checked_frame_rate, chunks
from cascade._sources.acoustic.pauses import Pauses
from cascade._sources.acoustic.tokens import Tokens

# Chosen on development speech, against a language model of weight 1.
_ACOUSTIC_WEIGHT = 2.3
_CHUNK = 1 << 18  # in scores
# Of the sum of a frame's probabilities, which may have been kept in 16 bits or compressed.
_TOLERANCE = 0.02
_FEWEST_FRAMES, _SAMPLE = 20, 500  # that show which token is the blank


class CtcScorer(AcousticModel):
    """Takes the scores of a network that is run elsewhere."""

    MARK = "ctc.npz"
    _beam = Beam(24, 64)

    def __init__(self, tokens: Tokens | int, frame_rate: float, language: str | None) -> None:
        """A model of format 1 has only the number of its tokens; their names are in its H."""
        self._tokens = tokens if isinstance(tokens, Tokens) else None
        self.width = tokens if isinstance(tokens, int) else len(tokens.names)
        self.frame_rate, self.language = checked_frame_rate(frame_rate), language
        self._has_checked = False

    @staticmethod
    def read(folder: Path) -> "CtcScorer":
        with saved_arrays(folder / CtcScorer.MARK) as arrays:
            rate = arrays["frame_rate"].item()
            if "tokens" not in arrays:
                return CtcScorer(index(arrays["width"]), rate, None)
            names, language = arrays["tokens"], arrays["language"]
            blank, separator = index(arrays["blank"]), index(arrays["separator"])
            require(names.dtype.kind == language.dtype.kind == "U", names.ndim == 1)
            require(0 <= blank < len(names), -1 <= separator < len(names), blank != separator)
            tokens = Tokens(names.tolist(), blank, None if separator < 0 else separator)
            return CtcScorer(tokens, rate, language.item() or None)

    def save(self, folder: StrPath) -> None:
        arrays: dict[str, object] = {"width": self.width, "frame_rate": self.frame_rate}
        if tokens := self._tokens:
            separator = -1 if tokens.separator is None else tokens.separator
            arrays |= {"tokens": tokens.names, "blank": tokens.blank, "separator": separator}
            arrays |= {"language": self.language or ""}
        write_arrays(Path(folder, CtcScorer.MARK), arrays)

    def _components(self) -> tuple[Component, ...]:
        return (self._component("acoustic", ctc_graph(self._alphabet), _ACOUSTIC_WEIGHT),)

    @property
    def _word(self) -> Callable[[Sequence[str]], str]:
        """The engine keeps it, out of the garbage collector's sight, so it must not hold `self`."""
        return self._tokens.word if self._tokens else "".join

    @property
    def _alphabet(self) -> Tokens:
        if self._tokens is None:
            raise DataError("this model was saved without its tokens; give the list of tokens")
        return self._tokens

    def utterances(self, recording: Recording) -> Iterator[Utterance]:
        frames = as_frames(recording, "a CTC network's scores")
        if not len(matrix := frames._matrix()):
            return
        self._check_width(matrix, frames._name)
        as_logits, step = _convention(matrix, frames._name), 1 + _CHUNK // self.width

        def costs(first: int) -> Costs:
            logits = as_logits(matrix[first : first + step])
            found = _engine.ctc_costs(np.ascontiguousarray(logits, np.float32), self.width)
            if found is None:
                check_values(matrix, frames._name, are_scores=True)
                raise DataError(f"{frames._name}: the scores are too large; check their source")
            return found

        if not self._has_checked:
            self._check_blank(costs(0)[:_SAMPLE, :-1], frames._name)
        yield Utterance(0, map(costs, range(0, len(matrix), step)))

    def _phrases(self, recording: Recording, pause: float) -> Iterator[Utterance]:
        for utterance in self.utterances(recording):
            if self._tokens is None:
                yield utterance
            else:
                yield from Pauses(self._tokens, self.frame_rate).phrases(utterance, pause)

    def _check_width(self, matrix: Matrix, name: str) -> None:
        width, fewest = matrix.shape[1], self._tokens.fewest_columns if self._tokens else self.width
        if fewest <= width <= self.width:
            return
        fix = "transpose it" if len(matrix) == self.width else "use the network's own tokens"
        if width == self.width + 1:
            fix = f"if the blank comes after them all, train again with --blank {self.width}"
        raise DataError(
            f"{name}: {width} scores a frame, but the model has {self.width} tokens with the "
            f"blank; {fix}"
        )

    def _check_blank(self, costs: Matrix, name: str) -> None:
        """The true blank wins a good share of any recording's frames."""
        if not (tokens := self._tokens) or len(costs) < _FEWEST_FRAMES:
            return
        self._has_checked = True
        wins = np.bincount(costs.argmin(axis=1), minlength=self.width)
        best = int(wins.argmax())
        share = 0.5 if best in (*tokens.written, tokens.separator) else 0.25
        if not wins[tokens.blank] and wins[best] > share * len(costs):
            log.warning(
                f"{name}: column {best} ({tokens.names[best]!r}) behaves as the blank, and "
                f"{tokens.names[tokens.blank]!r} does not; train again with --blank {best}",
                extra={"once": "blank"},  # of all a cluster's workers
            )


def _convention(matrix: Matrix, name: str) -> Callable[[Matrix], Matrix]:
    """How the scores become logits. Log-probabilities are logits that are normalised already."""

    def sums_to_one(probabilities: Callable[[Matrix], Matrix]) -> bool:
        sums = (probabilities(chunk).sum(axis=1) for chunk in chunks(matrix))
        return all(np.abs(each - 1).max() < _TOLERANCE for each in sums)

    if matrix[0].min() < 0 or matrix.min() < 0:
        return np.asarray
    check_values(matrix, name, are_scores=True)
    if sums_to_one(lambda scores: scores):
        return lambda p: np.log(p, out=np.full(p.shape, -np.inf), where=p > 0, dtype=float)
    if sums_to_one(lambda scores: np.exp(-scores)):
        return lambda costs: -costs.astype(float)
    if matrix.max() <= 1:
        raise DataError(
            f"{name}: the scores lie between 0 and 1, but a frame's do not sum to 1; "
            "give probabilities, their logarithms, or logits"
        )
    return np.asarray


def ctc_graph(tokens: Tokens) -> Graph:
    """H, which writes each token once. Its size is linear in the number of tokens.

    State 0 follows a blank, and state k a frame of the token with label k. There a loop takes the
    token again, and a failure arc to state 0 takes all else, so only a blank can part two alike.
    """
    outputs = [EPSILON, *dict.fromkeys(tokens.symbols.values())]
    labels, failure = {symbol: k for k, symbol in enumerate(outputs)}, len(tokens.names) + 1
    arcs = [(0, 0, tokens.blank + 1, 0)]
    for column, symbol in tokens.symbols.items():
        k = column + 1
        arcs += [(0, k, k, labels[symbol]), (k, k, k, 0), (k, 0, failure, 0)]
    sources, targets, ilabels, olabels = np.transpose(arcs)
    names = (f"{column}:{name}" for column, name in enumerate(tokens.names))
    return Graph.build(
        sources=sources,
        targets=targets,
        ilabels=ilabels,
        olabels=olabels,
        finals=np.zeros(failure),
        input_symbols=[EPSILON, *names, FAILURE],
        output_symbols=outputs,
    )
