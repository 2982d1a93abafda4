"""Made-up parallel text, and the means to cut even a small one into many shards."""

import random
from itertools import accumulate

from cascade._sources.align import training
from cascade._sources.lm import compiling
from cascade._sources.phrase import extraction


def write_pair(folder, count):
    """Prose with Zipfian words, and a translation that drops some and swaps others."""
    rng = random.Random(count)
    ranks = list(accumulate(1 / (rank + 3) for rank in range(count * 2)))
    sources, targets = [], []
    for _ in range(count):
        words = rng.choices(range(len(ranks)), cum_weights=ranks, k=rng.randint(3, 22))
        sources.append("Then " + " ".join(f"{word}s" for word in words))
        i = rng.randrange(len(words) - 1)
        words[i : i + 2] = words[i + 1], words[i]
        kept = [f"{word}{rng.choice('tttT')}" for word in words if rng.random() > 0.1]
        targets.append(" ".join(["Dann", *kept]))
    paths = folder / "source", folder / "target"
    for path, lines in zip(paths, (sources, targets), strict=True):
        path.write_text("\n".join(lines))
    return paths


def use_small_shards(monkeypatch):
    monkeypatch.setattr(training, "SHARD_CELLS", 10_000)
    monkeypatch.setattr(extraction, "SHARD_SPANS", 3000)
    monkeypatch.setattr(compiling, "SHARD_WORDS", 700)


def files_of(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def saved(model, folder):
    model.save(folder)
    return files_of(folder)
