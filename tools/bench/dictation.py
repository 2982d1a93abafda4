"""How long a dictation model takes to build the G of a source sentence."""

import time
from collections.abc import Iterator

import numpy as np

import cascade
from cascade._io.text import read_lines
from cascade._systems.dictation.search import DictationMethod, DictationSearch
from tools.bench.results import Fact, Result
from tools.bench.running import Setup

_METHODS: tuple[DictationMethod, ...] = "combined", "interpolation"
_QUICK = 20  # ms


def building_times(model: cascade.Cascade, sources: list[str]) -> str:
    """From a sentence's text until the search can start, each sentence once."""
    decoder, times = model._stages.search, []
    assert isinstance(decoder, DictationSearch)
    decoder.prepare(cascade.Audio.from_samples(np.zeros(0), 16000), None)
    for source in sources:
        before = time.process_time()
        decoder.biased(source).prepare()
        times.append(1000 * (time.process_time() - before))
    return (
        f"mean {np.mean(times):.1f} ms, longest {max(times):.0f} ms; "
        f"{sum(each < _QUICK for each in times)} of {len(times)} under {_QUICK} ms"
    )


def measure(setup: Setup) -> Iterator[Result]:
    raw = setup.data / "multi30k/data/task1/raw"
    for method in _METHODS:
        model = cascade.train_dictation(
            raw / "train.fr.gz", {"en": raw / "train.en.gz"}, method=method, source_language="fr"
        )
        times = building_times(model, read_lines(raw / "val.fr.gz"))
        yield Fact(f"G for a French sentence of Multi30k's val: `--method {method}`", times)
