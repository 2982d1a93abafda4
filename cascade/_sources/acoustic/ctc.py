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
from cascade._sources.acoustic.interface import AcousticModel, Costs, Utterance
from cascade._sources.acoustic.matrices import as_frames, check_values, checked_frame_rate, chunks
from cascade._sources.acoustic.pauses import Pauses
from cascade._sources.acoustic.tokens import Tokens

SEPARATOR = "separator"
"""What H writes for the token between words. Other tokens are marked, as in `a_B`."""

# The cost of a probability of 0. It is finite, so that some path always fits.
_IMPOSSIBLE = 1000
# Of the sum of a frame's probabilities, which may have been kept in 16 bits or compressed.
_TOLERANCE = 0.02
_FEWEST_FRAMES, _SAMPLE = 20, 500  # that show which token is the blank


class CtcScorer(AcousticModel):
    """Takes the scores of a network that is run elsewhere."""

    MARK = "ctc.npz"
    # With 70,000 words and a beam of 16, the search misses the best path of most utterances.
    _beam = Beam(24, 7500)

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
        tokens = self._alphabet
        outputs = [EPSILON, *(f"{name}_{mark}" for name in tokens.columns for mark in "BIES")]
        outputs += [SEPARATOR] * (tokens.separator is not None)
        return (self._component("acoustic", ctc_graph(tokens, outputs)),)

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
        check_values(matrix, frames._name, are_scores=True)
        as_costs = _convention(matrix, frames._name)
        self._check_blank(as_costs(matrix[:_SAMPLE].astype(np.float64)), frames._name)
        yield Utterance(0, (_padded(as_costs(chunk), self.width) for chunk in chunks(matrix)))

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
        if self._has_checked or not (tokens := self._tokens) or len(costs) < _FEWEST_FRAMES:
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
    """How the scores become costs. Log-probabilities are logits that are normalised already."""

    def sums_to_one(probabilities: Callable[[Matrix], Matrix]) -> bool:
        sums = (probabilities(chunk).sum(axis=1) for chunk in chunks(matrix))
        return all(np.abs(each - 1).max() < _TOLERANCE for each in sums)

    if matrix.min() < 0:
        return _from_logits
    if sums_to_one(lambda scores: scores):
        return lambda scores: -np.log(scores, out=np.full_like(scores, -np.inf), where=scores > 0)
    if sums_to_one(lambda scores: np.exp(-scores)):
        return lambda scores: scores
    if matrix.max() <= 1:
        raise DataError(
            f"{name}: the scores lie between 0 and 1, but a frame's do not sum to 1; "
            "give probabilities, their logarithms, or logits"
        )
    return _from_logits


def _from_logits(logits: Matrix) -> Matrix:
    gaps = logits.max(axis=1, keepdims=True) - logits
    costs: Matrix = gaps + np.log(np.exp(-gaps).sum(axis=1, keepdims=True))
    return costs


def _padded(costs: Matrix, width: int) -> Costs:
    """With a column for H's last input label, <phi>, which reads no frame."""
    padded = np.full((len(costs), width + 1), _IMPOSSIBLE, np.float32)
    padded[:, : costs.shape[1]], padded[:, -1] = np.minimum(costs, _IMPOSSIBLE), 0
    return padded


def ctc_graph(tokens: Tokens, outputs: Sequence[str]) -> Graph:
    """H, for the symbols that L reads. Its size is linear in the number of tokens.

    State 0 follows a blank, and state k a frame of the token with label k. There a loop takes the
    token again, and a failure arc to state 0 takes all else, so only a blank can part two alike.
    """
    columns = [
        tokens.separator if each == SEPARATOR else tokens.columns[each[:-2]] for each in outputs[1:]
    ]
    labels, failure = 1 + np.array(columns), len(tokens.names) + 1
    arcs = [(0, 0, tokens.blank + 1, 0)]
    arcs += [(0, k, k, output) for output, k in enumerate(labels, 1)]
    arcs += [arc for k in np.unique(labels) for arc in ((k, k, k, 0), (k, 0, failure, 0))]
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
