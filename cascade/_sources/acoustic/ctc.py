"""The outputs of a CTC network as costs, and H as the CTC topology."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass
from operator import index
from pathlib import Path
from typing import Self

import numpy as np

from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import EPSILON, FAILURE
from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.kaldi_matrix import Matrix
from cascade._io.recording import Recording
from cascade._io.saved_arrays import saved_arrays, write_arrays
from cascade._sources.acoustic.matrices import as_frames, check_values, checked_frame_rate, chunks
from cascade._sources.acoustic.scorer import Costs, Utterance
from cascade._sources.acoustic.tokens import Tokens

SEPARATOR = "separator"
"""What H writes for the token between words. Other tokens are marked, as in `a_B`."""

# The cost of a probability of 0. It is finite, so that some path always fits.
_IMPOSSIBLE = 1000
# Of the sum of a frame's probabilities, which may have been kept in 16 bits or compressed.
_TOLERANCE = 0.02


@dataclass(frozen=True)
class CtcScorer:
    MARK = "ctc.npz"

    width: int
    frame_rate: float

    @classmethod
    def read(cls, folder: Path) -> Self:
        with saved_arrays(folder / cls.MARK) as arrays:
            return cls(index(arrays["width"]), checked_frame_rate(arrays["frame_rate"].item()))

    def save(self, folder: StrPath) -> None:
        write_arrays(Path(folder, self.MARK), asdict(self))

    def utterances(self, recording: Recording) -> Iterator[Utterance]:
        frames = as_frames(recording, "a CTC network's scores")
        if not len(matrix := frames._matrix()):
            return
        if matrix.shape[1] != self.width:
            fix = "transpose it" if len(matrix) == self.width else "use the network's own tokens"
            raise DataError(
                f"{frames._name}: {matrix.shape[1]} scores a frame, "
                f"but the model has {self.width} tokens with the blank; {fix}"
            )
        check_values(matrix, frames._name, are_scores=True)
        as_costs = _convention(matrix, frames._name)
        yield Utterance(0, (_padded(as_costs(chunk)) for chunk in chunks(matrix)))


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


def _padded(costs: Matrix) -> Costs:
    """With a column for H's last input label, <phi>, which reads no frame."""
    padded = np.zeros((len(costs), costs.shape[1] + 1), np.float32)
    padded[:, :-1] = np.minimum(costs, _IMPOSSIBLE)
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
