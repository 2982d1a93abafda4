"""The decoders of the CTC topic. Each run is a process, which reports on its own work.

The peers need an older NumPy, so they have a Python of their own, where Cascade is not installed.

usage: python -m tools.bench.ctc_programs < CALL
"""

import json
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

Decode: TypeAlias = Callable[..., str]  # of the scores, and perhaps of hotwords
Decoder: TypeAlias = Callable[..., Decode]  # of a setting


def _tokens(corpus: Path) -> list[str]:
    columns = json.loads((corpus / "wav2vec2-vocab.json").read_text(encoding="utf-8"))
    return [each.lower() for each in sorted(columns, key=columns.get)]


def ours(corpus: Path, work: Path) -> Decoder:
    import cascade

    model = cascade.load(work / "model")
    return lambda beam: (
        lambda scores, hotwords=None: (
            model.decode(cascade.Frames(scores), beam=beam, hotwords=hotwords).text
        )
    )


def greedy(corpus: Path, work: Path) -> Decoder:
    tokens = _tokens(corpus)

    def decode(scores: Any) -> str:
        best = scores.argmax(axis=1)
        return "".join(tokens[k] for k in best[np.diff(best, prepend=0) != 0] if k).replace(
            "|", " "
        )

    return lambda: decode


def pyctcdecode(corpus: Path, work: Path) -> Decoder:
    from pyctcdecode import build_ctcdecoder

    decoder = build_ctcdecoder(_tokens(corpus), str(work / "lm.arpa"), alpha=0.7, beta=0)
    return lambda size: (
        lambda scores, hotwords=None: decoder.decode(
            scores, beam_width=size, hotwords=hotwords, hotword_weight=10
        )
    )


def flashlight(corpus: Path, work: Path) -> Decoder:
    from flashlight.lib.text import decoder as library
    from flashlight.lib.text.decoder.kenlm import KenLM
    from flashlight.lib.text.dictionary import Dictionary

    tokens = _tokens(corpus)
    vocabulary = sorted(set((work / "text").read_text(encoding="utf-8").split()))
    words, separator = Dictionary([*vocabulary, "<unk>"]), tokens.index("|")
    lm, trie = KenLM(str(work / "lm.arpa"), words), library.Trie(len(tokens), separator)
    for k, word in enumerate(vocabulary):
        trie.insert([*map(tokens.index, word), separator], k, lm.score(lm.start(False), k)[1])
    trie.smear(library.SmearingMode.MAX)

    def at(size: int, threshold: float) -> Decode:
        options = library.LexiconDecoderOptions(
            size, 8, threshold, 1.15, 0, -np.inf, 0, False, library.CriterionType.CTC
        )
        decoder = library.LexiconDecoder(
            options, trie, lm, separator, 0, len(vocabulary), [], False
        )

        def decode(scores: Any) -> str:
            found = decoder.decode(scores.ctypes.data, *scores.shape)
            return " ".join(vocabulary[k] for k in (found[0].words if found else []) if k >= 0)

        return decode

    return at


def _runs(
    program: str,
    corpus: str,
    work: str,
    runs: Sequence[tuple[str, Sequence[object]]],
    lists: Any = None,
) -> Iterator[tuple[float, dict[str, str]]]:
    """For each set and setting, the seconds and the words. Loading ends with a first few frames."""
    decoder = globals()[program](Path(corpus), Path(work))
    for name, setting in runs:
        with np.load(Path(corpus, name, "wav2vec2.npz")) as arrays:
            scores = {key: np.ascontiguousarray(arrays[key], np.float32) for key in arrays}
        decode = decoder(*setting)
        more = {key: [lists[name][key]] if lists else [] for key in scores}
        decode(next(iter(scores.values()))[:5], *[["first"]] * bool(lists))
        start = time.process_time()
        lines = {key: decode(each, *more[key]) for key, each in scores.items()}
        yield time.process_time() - start, lines


if __name__ == "__main__":
    print(json.dumps(list(_runs(**json.load(sys.stdin)))))
